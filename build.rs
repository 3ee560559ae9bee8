//! Lists the templates in the folders of `templates/` as a constant, so that each is compiled into the binary.
//!
//! A template's name is its file name alone, whichever folder it lies in. Users override and include it by that name.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

/// Other files there, such as the linter's settings, are not templates.
const TEMPLATE_ENDINGS: [&str; 3] = [".j2", ".js", ".css"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=templates");
    let mut paths_by_name = BTreeMap::new();
    find_templates("templates", &mut paths_by_name)?;

    let mut code = String::new();
    writeln!(code, "/// Each built-in template's file name and text.")?;
    writeln!(code, "const BUILT_IN: &[(&str, &str)] = &[")?;
    for (name, path) in paths_by_name {
        let text = format!(r#"include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?}))"#);
        writeln!(code, "({name:?}, {text}),")?;
    }
    writeln!(code, "];")?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("templates.rs"), code)?;
    Ok(())
}

fn find_templates(folder: &str, paths_by_name: &mut BTreeMap<String, String>) -> Result<(), Box<dyn Error>> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        }
        let path = format!("{folder}/{name}");
        if entry.file_type()?.is_dir() {
            find_templates(&path, paths_by_name)?;
        } else if TEMPLATE_ENDINGS.iter().any(|ending| name.ends_with(ending))
            && let Some(other) = paths_by_name.insert(name, path.clone())
        {
            return Err(format!("the templates {path} and {other} have the same name").into());
        }
    }
    Ok(())
}
