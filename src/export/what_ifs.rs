//! What-ifs → whatifs.csv.

use anyhow::Result;

use crate::case::{Edit, Parameter, WhatIf, defused};

/// The table has a column for each key that some change states.
pub fn csv(what_ifs: &[WhatIf]) -> Result<String> {
    let key_names = Parameter::default().keys().map(|(key, _)| key);
    let mut is_used = key_names.map(|_| false);
    for change in what_ifs.iter().flat_map(|what_if| &what_if.changes) {
        for (is_used, (_, name)) in is_used.iter_mut().zip(change.parameter.keys()) {
            *is_used |= !name.is_empty();
        }
    }
    let used_keys: Vec<usize> = (0..key_names.len()).filter(|&key| is_used[key]).collect();

    let mut header = vec!["name", "table", "column"];
    header.extend(used_keys.iter().map(|&key| key_names[key]));
    header.extend(["multiply", "set"]);
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header)?;

    for what_if in what_ifs {
        for change in &what_if.changes {
            let parameter = &change.parameter;
            for name in [&what_if.name, &parameter.table, &parameter.column] {
                writer.write_field(&*defused(name))?;
            }
            let keys = parameter.keys();
            for &key in &used_keys {
                let (_, name) = keys[key];
                writer.write_field(&*defused(name))?;
            }
            match &change.edit {
                Edit::Multiply(factor) => writer.write_record([factor, ""])?,
                Edit::Set(value) => writer.write_record(["", value])?,
            }
        }
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}
