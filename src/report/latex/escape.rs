//! Any text as plain ASCII LaTeX, which compiles whatever the document's encodings are.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A word may break after this many characters, so that none overruns a column.
const LONGEST_WORD: usize = 16;
/// `U+5317` in small type is about as wide as this many letters.
const CODE_WIDTH: usize = 5;

pub fn escaped(text: &str) -> String {
    let mut latex = String::new();
    let mut unbroken = 0;
    for glyph in glyphs(text) {
        unbroken = if glyph == " " {
            0
        } else {
            unbroken + glyph_width(&glyph)
        };
        if unbroken > LONGEST_WORD {
            latex.push_str(r"\allowbreak{}");
            unbroken = glyph_width(&glyph);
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
    let mut glyphs: Vec<String> = Vec::new();
    for character in text.nfc() {
        let mut parts = std::iter::once(character).nfd();
        let base = parts.next().unwrap_or(character);
        let accents = parts
            .map(accent)
            .collect::<Option<Vec<_>>>()
            .filter(|accents| can_stack(accents));
        match (symbol(character), accents) {
            (Some(latex), _) => glyphs.push(latex.to_owned()),
            (None, _) if character == ' ' || character.is_ascii_graphic() => glyphs.push(character.to_string()),
            (None, Some(accents)) if base.is_ascii_alphabetic() => {
                glyphs.push(
                    accents
                        .iter()
                        .rfold(base.to_string(), |letter, accent| format!("\\{accent}{{{letter}}}")),
                );
            }
            // Joiners and variation selectors print nothing of their own.
            _ if character == '\u{200d}' || (is_combining_mark(character) && character >= '\u{fe00}') => {}
            _ => glyphs.push(format!(r"\scdchar{{{:04X}}}", u32::from(character))),
        }
    }
    glyphs
}

/// TeX sets one accent above a letter, and a dot below it.
fn can_stack(accents: &[&str]) -> bool {
    matches!(accents, [_] | ["d", _])
}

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
