//! Any text as plain ASCII LaTeX, which compiles whatever the document's encodings are.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A word may break after this many characters, so that none overruns a column.
const LONGEST_WORD: usize = 16;
/// `U+5317` in small type is about as wide as this many letters.
const CODE_WIDTH: usize = 5;

pub fn escaped(text: &str) -> String {
    let mut latex = String::new();
    let mut word_width = 0;
    for glyph in glyphs(text) {
        let width = glyph_width(&glyph);
        if glyph == " " {
            word_width = 0;
        } else if word_width + width > LONGEST_WORD {
            latex.push_str(r"\allowbreak{}");
            word_width = width;
        } else {
            word_width += width;
        }
        // Two hyphens would join into a dash.
        if glyph == "-" && latex.ends_with('-') {
            latex.push_str("{}");
        }
        latex.push_str(&glyph);
    }
    latex
}

/// About how many letters wide the text comes out.
pub fn printed_width(text: &str) -> usize {
    glyphs(text).iter().map(|glyph| glyph_width(glyph)).sum()
}

/// A number from `Digits::show`, with a true minus sign and power of ten.
pub fn number(text: &str) -> String {
    match text.split_once('e') {
        Some((mantissa, exponent)) => format!(r"${mantissa}{{\cdot}}10^{{{exponent}}}$"),
        None => text.replace('-', "$-$").replace('<', "$<$").replace('%', r"\%"),
    }
}

fn glyph_width(glyph: &str) -> usize {
    if glyph.starts_with(r"\scdchar") { CODE_WIDTH } else { 1 }
}

/// The LaTeX for each printed character.
fn glyphs(text: &str) -> Vec<String> {
    text.nfc()
        .filter(|&character| !is_invisible(character))
        .map(glyph)
        .collect()
}

/// Joiners and variation selectors print nothing of their own.
fn is_invisible(character: char) -> bool {
    character == '\u{200d}' || (is_combining_mark(character) && character >= '\u{fe00}')
}

fn glyph(character: char) -> String {
    if let Some(latex) = symbol(character) {
        latex.to_owned()
    } else if character == ' ' || character.is_ascii_graphic() {
        character.to_string()
    } else if let Some(latex) = accented_letter(character) {
        latex
    } else {
        // characters.tex.j2 defines this command.
        format!(r"\scdchar{{{:04X}}}", u32::from(character))
    }
}

/// The LaTeX for a character that is a Latin letter with accents that TeX can set.
fn accented_letter(character: char) -> Option<String> {
    let mut parts = std::iter::once(character).nfd();
    let letter = parts.next().filter(char::is_ascii_alphabetic)?;
    let accents: Vec<&str> = parts.map(accent).collect::<Option<_>>()?;
    if !can_stack(&accents) {
        return None;
    }
    let mut latex = letter.to_string();
    for accent in accents.iter().rev() {
        latex = format!("\\{accent}{{{latex}}}");
    }
    Some(latex)
}

/// TeX sets one accent above a letter, and a dot below it.
fn can_stack(accents: &[&str]) -> bool {
    matches!(accents, [_] | ["d", _])
}

/// The name of LaTeX's command for a combining mark.
fn accent(mark: char) -> Option<&'static str> {
    Some(match mark {
        '\u{300}' => "`",
        '\u{301}' => "'",
        '\u{302}' => "^",
        '\u{303}' => "~",
        '\u{304}' => "=",
        '\u{306}' => "u",
        '\u{307}' => ".",
        '\u{308}' => "\"",
        '\u{30a}' => "r",
        '\u{30b}' => "H",
        '\u{30c}' => "v",
        '\u{323}' => "d",
        '\u{326}' | '\u{327}' => "c",
        '\u{328}' => "k",
        _ => return None,
    })
}

/// The LaTeX for a character that has a special meaning in it, or a command of its own.
fn symbol(character: char) -> Option<&'static str> {
    Some(match character {
        '#' => r"\#",
        '$' => r"$\$$",
        '%' => r"\%",
        '&' => r"\&",
        '_' => r"\_",
        '{' => r"$\{$",
        '}' => r"$\}$",
        '\\' => r"\textbackslash{}",
        '^' => r"\textasciicircum{}",
        '~' => r"\textasciitilde{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        // At the start of a row, these would be read as arguments of the `\\` or the rule before.
        '[' => "{[}",
        ']' => "{]}",
        '*' => "{*}",
        '(' => "{(}",
        '`' | '‘' => "{}`{}",
        '’' => "{}'{}",
        '“' => "{}``{}",
        '"' | '”' => "{}''{}",
        '–' => r"\textendash{}",
        '—' => r"\textemdash{}",
        '…' => r"\dots{}",
        '\u{a0}' => "~",
        '\u{fffd}' => "?",
        'ß' => r"\ss{}",
        'æ' => r"\ae{}",
        'Æ' => r"\AE{}",
        'œ' => r"\oe{}",
        'Œ' => r"\OE{}",
        'ø' => r"\o{}",
        'Ø' => r"\O{}",
        'ł' => r"\l{}",
        'Ł' => r"\L{}",
        'ı' => r"\i{}",
        '£' => r"$\mathsterling$",
        '€' => "EUR",
        '°' => r"$^\circ$",
        '−' => "$-$",
        '×' => r"$\times$",
        '±' => r"$\pm$",
        '≤' => r"$\leq$",
        '≥' => r"$\geq$",
        '→' => r"$\rightarrow$",
        'α' => r"$\alpha$",
        'ε' => r"$\varepsilon$",
        _ => return None,
    })
}
