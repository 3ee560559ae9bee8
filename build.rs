//! Lists `templates/` as a constant, so that every file there is compiled into the binary.

use std::{env, error::Error, fmt::Write, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=templates");
    let mut names = Vec::new();
    for entry in fs::read_dir("templates")? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.sort();
    let mut code =
        String::from("/// Each built-in template's file name and text.\npub const BUILT_IN: &[(&str, &str)] = &[\n");
    for name in names.iter().filter(|name| !name.starts_with('.')) {
        let path = format!("/templates/{name}");
        writeln!(
            code,
            "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),"
        )?;
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("templates.rs"), code + "];\n")?;
    Ok(())
}
