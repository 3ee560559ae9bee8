//! What-ifs → whatifs.csv.

use anyhow::Result;

use crate::case::{Change, Edit, Parameter, WhatIf, defused};

pub fn csv(what_ifs: &[WhatIf]) -> Result<String> {
    let changes = || {
        what_ifs
            .iter()
            .flat_map(|it| it.changes.iter().map(move |change| (&it.name, change)))
    };
    let is_used = |&(at, _): &(usize, _)| changes().any(|(_, change)| !change.parameter.keys()[at].1.is_empty());
    let keys = Vec::from_iter(
        Parameter::default()
            .keys()
            .map(|key| key.0)
            .into_iter()
            .enumerate()
            .filter(is_used),
    );
    let mut writer = csv::Writer::from_writer(Vec::new());
    let key_names = keys.iter().map(|key| key.1);
    writer.write_record(
        ["name", "table", "column"]
            .into_iter()
            .chain(key_names)
            .chain(["multiply", "set"]),
    )?;
    for (name, Change { parameter, edit, .. }) in changes() {
        let names = [name, &parameter.table, &parameter.column]
            .map(String::as_str)
            .into_iter();
        for name in names.chain(keys.iter().map(|key| parameter.keys()[key.0].1)) {
            writer.write_field(&*defused(name))?;
        }
        writer.write_record(match edit {
            Edit::Multiply(factor) => [factor, ""],
            Edit::Set(value) => ["", value],
        })?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}
