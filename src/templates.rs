//! The built-in templates, and a user's folder that overrides them by file name.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior, Value};

use crate::errors::InvalidOption;

include!(concat!(env!("OUT_DIR"), "/templates.rs"));

/// Stands on both sides of the name in a call of `section`, once a template is filled in.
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
        folder.map_or_else(|| Ok(Self::default()), Self::overridden_by)
    }

    /// The text of the template with this file name.
    fn source(&self, name: &str) -> Result<String> {
        if let Some(path) = self
            .overrides
            .as_ref()
            .map(|folder| folder.join(name))
            .filter(|path| path.exists())
        {
            return std::fs::read_to_string(&path).with_context(|| format!("{}: can't be read", path.display()));
        }
        let built_in = BUILT_IN.iter().find(|(known, _)| *known == name);
        Ok(built_in
            .with_context(|| format!("there is no template named {name}"))?
            .1
            .to_owned())
    }

    pub fn fill(&self, name: &str, family: TemplateFamily, context: impl Into<Value>) -> Result<String> {
        let mut environment = Environment::new();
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
        environment.set_syntax(syntax.build()?);
        let is_lenient = family == TemplateFamily::Ampl;
        environment.set_undefined_behavior(if is_lenient {
            UndefinedBehavior::SemiStrict
        } else {
            UndefinedBehavior::Strict
        });
        environment.set_auto_escape_callback(|name| {
            if name.ends_with(".html.j2") || name.ends_with(".svg.j2") {
                AutoEscape::Html
            } else {
                AutoEscape::None
            }
        });
        environment.add_function("section", |name: &str| format!("{SECTION_MARK}{name}{SECTION_MARK}"));
        let templates = self.clone();
        environment.set_loader(move |name| match templates.source(name) {
            Ok(source) => Ok(Some(source.trim_start_matches('\u{feff}').to_owned())),
            Err(error) => Err(Error::new(ErrorKind::InvalidOperation, format!("{error:#}"))),
        });
        let filled = environment
            .get_template(name)
            .and_then(|template| template.render(context.into()));
        filled.with_context(|| format!("the template {name} can't be filled in"))
    }
}

/// Writes the built-in templates and solvers.toml for a user to change, and says how many files they are.
pub fn write_built_in(folder: &Path) -> Result<usize> {
    let texts = BUILT_IN
        .iter()
        .copied()
        .chain([("solvers.toml", include_str!("../solvers.toml"))]);
    let files = Vec::from_iter(texts.map(|(name, text)| (folder.join(name), text)));
    crate::new_file::create_all(&files).map(|()| files.len())
}
