//! Generates the types of the keyword arguments that Python's functions share, from their declarations.

use std::any::TypeId;
use std::path::PathBuf;

use clap::{Arg, ArgAction, Args, Command};

use super::declared::{Measures, Solving};
use crate::generated::assert_up_to_date;

const HEADER: &str = r#""""The types of the options in src/options/declared.rs. `make generate` writes this file."""

from __future__ import annotations

import os
from typing import Literal, TypedDict
"#;

fn annotation(flag: &Arg) -> String {
    let words: Vec<String> = flag
        .get_possible_values()
        .iter()
        .map(|word| format!("{:?}", word.get_name()))
        .collect();
    let parsed = flag.get_value_parser().type_id();
    if parsed == TypeId::of::<bool>() {
        "bool".to_owned()
    } else if !words.is_empty() {
        format!("Literal[{}]", words.join(", "))
    } else if parsed == TypeId::of::<f64>() {
        "float".to_owned()
    } else if parsed == TypeId::of::<usize>() {
        "int".to_owned()
    } else if parsed == TypeId::of::<PathBuf>() {
        "str | os.PathLike[str]".to_owned()
    } else {
        "str".to_owned()
    }
}

/// A flag that may be repeated is left out, as Python takes each of those in a way of its own.
fn class<Group: Args>(name: &str) -> String {
    let mut text = format!("\n\nclass {name}(TypedDict, total=False):\n");
    for flag in Group::augment_args(Command::new("")).get_arguments() {
        if !matches!(flag.get_action(), ArgAction::Append) {
            let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
            text += &format!("    {}: {} | None\n", flag.get_id(), annotation(flag));
            text += &format!("    \"\"\"{}.\"\"\"\n", help.replace("--", ""));
        }
    }
    text
}

#[test]
fn generated_python_types_are_up_to_date() {
    let classes = [class::<Solving>("SolvingFlags"), class::<Measures>("MeasuringFlags")];
    assert_up_to_date("python/scdgen/_declared.py", &format!("{HEADER}{}", classes.concat()));
}
