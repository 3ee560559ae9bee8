//! The tutorial's commands, run as it gives them.

use crate::support::Desk;

#[test]
fn each_command_works_and_prints_the_figures_that_are_shown() {
    let (desk, mut printed, mut figures) = (Desk::new(), String::new(), 0);
    for line in include_str!("../../docs/tutorial.md").lines().filter_map(|line| line.strip_prefix("    ")) {
        if let Some(arguments) = line.strip_prefix("scdgen ") {
            printed = desk.shell(&format!("\"$SCDGEN\" {arguments}")).exits(0).out;
        } else if line.contains("  ") {
            for word in line.split_whitespace().filter(|word| word.starts_with(|it: char| it.is_ascii_digit())) {
                assert!(printed.split_whitespace().any(|it| it == word), "{word} isn't in\n{printed}");
                figures += 1;
            }
        }
    }
    assert!(figures > 40);
    assert!(
        desk.read("recommendation.html").contains("Keep Northampton; open Warrington and Motherwell; close Swindon")
    );
}
