//! Text from a case or a solver, made harmless to print.

use unicode_width::UnicodeWidthStr;

/// On one line, without the characters that steer a terminal, reverse the text after them, or are illegal in XML.
pub fn printable(text: &str) -> String {
    let tamed = |character: char| match character {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(tamed).collect()
}

/// A message of many lines as one.
pub fn one_line(message: &str) -> String {
    printable(&message.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Cut to `most` characters, for a label on a plot.
pub fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        text.to_owned()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}

/// Filled with spaces to a display width.
pub fn padded(text: &str, width: usize, to_the_right: bool) -> String {
    let fill = " ".repeat(width.saturating_sub(text.width()));
    if to_the_right {
        fill + text
    } else {
        text.to_owned() + &fill
    }
}

/// A key in snake case as a heading.
pub fn heading(key: &str) -> String {
    let word = |(place, word): (usize, &str)| match word {
        "cvar" => "CVaR".to_owned(),
        "evpi" | "vss" | "id" => word.to_uppercase(),
        "whatifs" => "What-ifs".to_owned(),
        "w" => word.to_owned(),
        _ if place > 0 => word.to_owned(),
        _ => word
            .chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(word.chars().skip(1))
            .collect(),
    };
    key.split('_').enumerate().map(word).collect::<Vec<_>>().join(" ")
}
