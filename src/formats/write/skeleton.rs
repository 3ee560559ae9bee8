//! A template's layout of a file: its own text, and where it calls `section("name")` for the bulk.

use anyhow::{Result, bail, ensure};
use minijinja::{Value, context};

use super::sink::Sink;
use crate::{
    formats::view::ModelView,
    templates::{SECTION_MARK, TemplateFamily, Templates},
};

/// Old MPS readers cut longer lines, and take the rest for data.
const COMMENT_WIDTH: usize = 200;

/// A section's name, and what writes its whole lines.
pub type Section<'a> = (&'static str, &'a dyn Fn(&mut Sink) -> Result<()>);

/// Writes the template `file`, which sees `facts` beside what every model's template sees.
pub fn fill(
    sink: &mut Sink,
    templates: &Templates,
    file: &str,
    view: &ModelView,
    facts: Value,
    sections: &[Section],
) -> Result<()> {
    let skeleton = render(templates, file, view, facts)?;
    // The pieces are the template's own text and the names of sections, by turns.
    let pieces: Vec<&str> = skeleton.split(SECTION_MARK).collect();
    let called: Vec<&str> = pieces.iter().copied().skip(1).step_by(2).collect();
    let texts_after = pieces.iter().skip(2).step_by(2);
    // A file that lacks a section is often still valid, and would be read as another model.
    for (name, _) in sections {
        let calls = called.iter().filter(|&called| called == name).count();
        ensure!(
            calls == 1,
            "the template {file} must call section({name:?}) once, not {calls} times"
        );
    }
    sink.put(pieces[0])?;
    for (name, after) in called.iter().zip(texts_after) {
        let Some((_, write_section)) = sections.iter().find(|(known, _)| known == name) else {
            bail!("the template {file} calls the unknown section {name:?}");
        };
        write_section(sink)?;
        // A section ends its own last line.
        let without_line_end = after.strip_prefix("\r\n").or(after.strip_prefix('\n'));
        sink.put(without_line_end.unwrap_or(after))?;
    }
    Ok(())
}

fn render(templates: &Templates, file: &str, view: &ModelView, facts: Value) -> Result<String> {
    let context = context! {
        name => plain_name(view),
        comments => comments(view),
        columns => view.column_count(),
        rows => view.row_count(),
        has_integers => view.has_integers(),
        ..facts
    };
    templates.fill(file, TemplateFamily::MatrixFile, context)
}

/// The model's name as one short word of ASCII.
pub fn plain_name(view: &ModelView) -> String {
    let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '_' };
    let name: String = view.model.name.chars().take(60).map(plain).collect();
    if name.is_empty() { "model".to_owned() } else { name }
}

/// The model's comments as short lines of printable ASCII.
pub fn comments(view: &ModelView) -> Vec<String> {
    let mut lines = Vec::new();
    for comment in &view.model.comments {
        let printable = |letter: char| if matches!(letter, ' '..='~') { letter } else { '?' };
        let letters: Vec<char> = comment.chars().map(printable).collect();
        lines.extend(letters.chunks(COMMENT_WIDTH).map(String::from_iter));
    }
    lines
}
