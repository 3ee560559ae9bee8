//! Text from a case or a solver, made harmless to print.

use unicode_width::UnicodeWidthStr;

/// The text on one line, without the characters that steer a terminal, reverse the text after them, or are illegal
/// in XML.
pub fn printable(text: &str) -> String {
    let harmless = |character: char| match character {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(harmless).collect()
}

/// A message of many lines as one printable line.
pub fn one_line(message: &str) -> String {
    let words: Vec<&str> = message.split_whitespace().collect();
    printable(&words.join(" "))
}

/// The text cut to `most` characters, for a label on a plot.
pub fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        text.to_owned()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}

pub fn left_aligned(text: &str, width: usize) -> String {
    text.to_owned() + &padding(text, width)
}

pub fn right_aligned(text: &str, width: usize) -> String {
    padding(text, width) + text
}

/// The spaces that fill the text to a width on the screen, where some characters take two places and some none.
fn padding(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.width()))
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    match characters.next() {
        Some(first) => first.to_uppercase().chain(characters).collect(),
        None => String::new(),
    }
}

/// A key in snake case as a heading.
pub fn heading(key: &str) -> String {
    let mut words = Vec::new();
    for (index, word) in key.split('_').enumerate() {
        words.push(match word {
            "cvar" => "CVaR".to_owned(),
            "evpi" | "vss" | "id" => word.to_uppercase(),
            "whatifs" => "What-ifs".to_owned(),
            "w" => word.to_owned(),
            _ if index == 0 => capitalised(word),
            _ => word.to_owned(),
        });
    }
    words.join(" ")
}
