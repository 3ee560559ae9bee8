//! The built-in templates, and a user's folder that overrides them by file name.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior, Value};

use crate::errors::InvalidOption;
use crate::new_file;

include!(concat!(env!("OUT_DIR"), "/templates.rs"));

/// In a filled-in template, `section("rows")` has become the section's name between two of these.
pub const SECTION_MARK: char = '\0';

/// The rules that a family of templates is written to. People's overrides rely on each of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TemplateFamily {
    /// Indentation before a tag is kept, as it has meaning in MPS.
    MatrixFile,
    /// A value that isn't there may be tested for.
    Ampl,
    /// HTML and SVG escape what they print. The others are handed text that is already escaped.
    Report,
}

#[derive(Debug, Clone, Default)]
pub struct Templates {
    /// A flat folder, whose files replace the built-in templates of the same names.
    overrides: Option<PathBuf>,
}

impl Templates {
    pub fn overridden_by(folder: &Path) -> Result<Self> {
        ensure!(
            folder.is_dir(),
            InvalidOption(format!("{}: no such folder of templates", folder.display()))
        );
        Ok(Self {
            overrides: Some(folder.to_owned()),
        })
    }

    pub fn from_option(folder: Option<&Path>) -> Result<Self> {
        match folder {
            Some(folder) => Self::overridden_by(folder),
            None => Ok(Self::default()),
        }
    }

    pub fn fill(&self, name: &str, family: TemplateFamily, context: impl Into<Value>) -> Result<String> {
        let mut environment = Environment::new();
        environment.set_syntax(syntax(name, family)?);
        environment.set_undefined_behavior(match family {
            TemplateFamily::Ampl => UndefinedBehavior::SemiStrict,
            TemplateFamily::MatrixFile | TemplateFamily::Report => UndefinedBehavior::Strict,
        });
        environment.set_auto_escape_callback(auto_escape);
        environment.add_function("section", |name: &str| format!("{SECTION_MARK}{name}{SECTION_MARK}"));
        let templates = self.clone();
        environment.set_loader(move |name| match templates.load(name) {
            Ok(source) => Ok(Some(source)),
            Err(error) => Err(Error::new(ErrorKind::InvalidOperation, format!("{error:#}"))),
        });
        environment
            .get_template(name)
            .and_then(|template| template.render(context.into()))
            .with_context(|| format!("the template {name} can't be filled in"))
    }

    /// The text that is filled in or included under this name.
    fn load(&self, name: &str) -> Result<String> {
        let text = self.read(name)?;
        let text = text.trim_start_matches('\u{feff}');
        if name.ends_with(".js") {
            Ok(as_classic_script(text))
        } else {
            Ok(text.to_owned())
        }
    }

    /// The user's file of this name, or else the built-in one.
    fn read(&self, name: &str) -> Result<String> {
        if let Some(folder) = &self.overrides {
            let path = folder.join(name);
            if path.exists() {
                return fs::read_to_string(&path).with_context(|| format!("{}: can't be read", path.display()));
            }
        }
        let (_, text) = BUILT_IN
            .iter()
            .find(|(known, _)| *known == name)
            .with_context(|| format!("there is no template named {name}"))?;
        Ok((*text).to_owned())
    }
}

fn syntax(name: &str, family: TemplateFamily) -> Result<SyntaxConfig> {
    let mut syntax = SyntaxConfig::builder();
    syntax
        .trim_blocks(true)
        .lstrip_blocks(family != TemplateFamily::MatrixFile)
        .keep_trailing_newline(true);
    if name.ends_with(".tex.j2") {
        // Braces and percent signs are LaTeX's own.
        syntax
            .block_delimiters("<%", "%>")
            .variable_delimiters("<<", ">>")
            .comment_delimiters("<#", "#>");
    }
    Ok(syntax.build()?)
}

fn auto_escape(name: &str) -> AutoEscape {
    if name.ends_with(".html.j2") || name.ends_with(".svg.j2") {
        AutoEscape::Html
    } else {
        AutoEscape::None
    }
}

/// Drops a module's imports and the word `export`, and leaves a classic script as it is.
///
/// A page that is one file can't fetch modules. It includes them into one classic script, where each finds its imports
/// in the scope that they share. A user's classic script can therefore stand in for any of them.
fn as_classic_script(module: &str) -> String {
    let mut script = String::with_capacity(module.len());
    let mut rest = module;
    while let Some(line) = rest.split_inclusive('\n').next() {
        if let Some(import) = leading_import(rest) {
            // Its line ends stay, so that a mistake further down is reported on its own line.
            script.extend(import.matches('\n'));
            rest = &rest[import.len()..];
        } else {
            script.push_str(without_export(line));
            rest = &rest[line.len()..];
        }
    }
    script
}

/// The `import { … } from "./file.js";` or `import "./file.js";` that the text starts with, which may span lines.
fn leading_import(text: &str) -> Option<&str> {
    let mut rest = text.strip_prefix("import ")?;
    if rest.starts_with('{') {
        let (_names, after_names) = rest.split_once('}')?;
        rest = after_names.strip_prefix(" from ")?;
    }
    let (_file, after_file) = rest.strip_prefix(['"', '\''])?.split_once(['"', '\''])?;
    let after_import = after_file.strip_prefix(';').unwrap_or(after_file);
    text.strip_suffix(after_import)
}

/// The word is dropped only before a declaration, as a line of a user's text may start with it too.
fn without_export(line: &str) -> &str {
    const DECLARATIONS: [&str; 5] = ["const ", "let ", "function ", "async function ", "class "];
    match line.strip_prefix("export ") {
        Some(rest) if DECLARATIONS.iter().any(|keyword| rest.starts_with(keyword)) => rest,
        _ => line,
    }
}

/// Writes the built-in templates and solvers.toml into one flat folder for a user to change, and says how many files
/// they are.
pub fn write_built_in(folder: &Path) -> Result<usize> {
    let mut files = Vec::new();
    for &(name, text) in BUILT_IN {
        files.push((folder.join(name), text));
    }
    files.push((folder.join("solvers.toml"), include_str!("../solvers.toml")));
    new_file::create_all(&files)?;
    Ok(files.len())
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn a_module_loses_its_imports_and_exports_but_keeps_its_lines() {
        let module =
            "import {\r\n  a,\r\n} from \"./a.js\";\r\nimport './b.js'\nexport const c = a;\nexport class D {}";
        assert_eq!(as_classic_script(module), "\n\n\r\n\nconst c = a;\nclass D {}");
    }

    #[test]
    fn a_classic_script_stays_as_it_is() {
        let script = "const note = `Our costs include\nimport duties and\nexport fees; see \"terms\".`;\n";
        assert_eq!(as_classic_script(script), script);
    }

    /// The linter sees each module alone, and in the page a second function of one name would replace the first.
    #[test]
    fn no_two_scripts_declare_the_same_name() {
        let mut script_of_name = HashMap::new();
        for (script, module) in BUILT_IN.iter().filter(|(name, _)| name.ends_with(".js")) {
            for line in module.lines() {
                let mut words = without_export(line).split([' ', '(']);
                if let (Some("const" | "let" | "function" | "class"), Some(name)) = (words.next(), words.next()) {
                    assert_eq!(script_of_name.insert(name, script), None, "{script} declares {name}");
                }
            }
        }
        assert_eq!(script_of_name["showNetwork"], &"report.js");
    }
}
