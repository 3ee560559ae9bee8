//! The manual's commands, run as it gives them. pytest runs its Python.
//!
//! A page's `sh` blocks run in order, in one folder. A `text` block that comes next shows what the last command printed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::excerpts::is_excerpt;
use crate::support::{Desk, ROOT, installed};

/// `.ci/run` itself runs these, and they take minutes.
const BUILDING: [&str; 4] = ["make ", "cargo ", "pip ", ".ci/run"];

/// No test can have the reader's cluster. This Slurm does each task at once, and so does this HyperQueue.
const STAND_INS: [(&str, &str); 4] = [
    (
        "sbatch",
        r#"while :; do case $1 in --array=0-*) last=${1#*0-};; -*) ;; *) break;; esac; shift; done
for index in $(seq 0 "$last"); do SLURM_ARRAY_TASK_ID=$index sh "$@" >&2; done; echo 7"#,
    ),
    ("squeue", ""),
    ("scontrol", "echo 'MaxArraySize = 1001'"),
    (
        "hq",
        r#"ids=$(echo "$4" | tr , ' '); shift 4; for id in $ids; do HQ_TASK_ID=$id "$@" || exit; done"#,
    ),
];

fn pages() -> Vec<PathBuf> {
    let in_folder = |folder| {
        std::fs::read_dir(Path::new(ROOT).join(folder))
            .unwrap()
            .map(|it| it.unwrap().path())
    };
    let all = in_folder("")
        .chain(in_folder("docs"))
        .filter(|path| path.extension().is_some_and(|it| it == "md"));
    BTreeSet::from_iter(all).into_iter().collect()
}

fn read(page: &Path) -> String {
    std::fs::read_to_string(page).unwrap()
}

/// Each fenced block's language and text.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("\n```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap())
}

fn prose(text: &str) -> String {
    text.split("\n```").step_by(2).collect()
}

/// `my-files` stands for the reader's own.
fn readers_desk() -> Desk {
    let desk = Desk::new();
    desk.shell(
        "mkdir bin my-files && cp cases/own-files/*.csv my-files && ln -s \"$SCDGEN\" bin && ln -s \"$ROOT/docs\" .",
    )
    .exits(0);
    STAND_INS
        .iter()
        .for_each(|(name, body)| desk.script(&format!("bin/{name}"), body));
    desk
}

/// How many commands were run, and how many figures were found in what they printed.
fn run_page(page: &Path) -> (usize, usize) {
    let desk = readers_desk();
    let text = read(page);
    let mut counts = (0, 0);
    let mut printed = None;
    for (language, block) in blocks(&text) {
        match (language, printed.take()) {
            ("sh", _) => {
                let joined = block.replace("\\\n", " ");
                for line in joined
                    .lines()
                    .filter(|line| !BUILDING.iter().any(|start| line.starts_with(start)))
                {
                    let ran = desk.shell(&format!("set -o pipefail; PATH=$PWD/bin:$PATH\n{line}"));
                    assert_eq!(ran.code, 0, "{}: {line}\n{}", page.display(), ran.err);
                    printed = Some(ran.out);
                    counts.0 += 1;
                }
            }
            ("text", Some(printed)) => {
                assert!(
                    is_excerpt(block, &printed),
                    "{} shows\n{block}\nof\n{printed}",
                    page.display()
                );
                let is_figure = |word: &&str| word.starts_with(|it: char| it.is_ascii_digit());
                counts.1 += block.split_whitespace().filter(is_figure).count();
            }
            _ => assert!(!language.is_empty(), "{}: a block has no language", page.display()),
        }
    }
    if page.ends_with("tutorial.md") {
        let advice = "Keep Northampton; open Warrington and Motherwell; close Swindon";
        assert!(desk.read("recommendation.html").contains(advice));
    }
    counts
}

#[test]
fn each_command_works_and_prints_the_figures_that_are_shown() {
    if installed(&["pdflatex", "snakemake", "highs", "scip"]) {
        let (commands, figures): (Vec<_>, Vec<_>) = pages().iter().map(|page| run_page(page)).unzip();
        assert!(commands.iter().sum::<usize>() > 50 && figures.iter().sum::<usize>() > 70);
    }
}

#[test]
fn no_command_hides_from_that_test_and_each_target_exists() {
    let makefile = read(&Path::new(ROOT).join("Makefile"));
    for page in pages() {
        let text = read(&page);
        assert!(
            !prose(&text).contains("\n\n    "),
            "{}: put indented code in a fenced block",
            page.display()
        );
        for rest in ["`make ", "\nmake "].iter().flat_map(|start| text.split(start).skip(1)) {
            let target = rest.split([' ', '`', '\n']).next().unwrap();
            assert!(
                makefile.contains(&format!("\n{target}:")),
                "{}: make {target}",
                page.display()
            );
        }
    }
}

#[test]
fn each_option_that_the_prose_names_exists() {
    const OF_OTHER_PROGRAMS: &str =
        "cores snakefile solution_file no-default-features open git path locked earlier public limit unit";
    let manual = Desk::new().scdgen("man").exits(0).out.replace("\\-", "-");
    for page in pages() {
        for code in prose(&read(&page)).split('`').skip(1).step_by(2) {
            for option in code.split([' ', '[']).filter_map(|word| word.strip_prefix("--")) {
                let name = option.split(['=', ']', '"']).next().unwrap();
                let is_known =
                    manual.contains(&format!("--{name}\\f")) || OF_OTHER_PROGRAMS.split(' ').any(|it| it == name);
                assert!(is_known, "{}: --{name}", page.display());
            }
        }
    }
}

/// As GitHub makes them.
fn anchors(text: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let kept = heading
            .trim()
            .chars()
            .filter(|it| it.is_alphanumeric() || " -_".contains(*it));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    prose(text)
        .lines()
        .filter(|line| line.starts_with('#'))
        .map(|line| anchor(line.trim_start_matches('#')))
        .collect()
}

#[test]
fn each_link_leads_somewhere() {
    for page in pages() {
        for rest in prose(&read(&page))
            .split("](")
            .skip(1)
            .filter(|rest| !rest.starts_with("http"))
        {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let is_there =
                target.exists() && (anchor.is_empty() || anchors(&read(&target)).contains(&anchor.to_owned()));
            assert!(is_there, "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_readmes_picture_can_be_made_again() {
    if installed(&["chromium"]) {
        let desk = Desk::new();
        desk.shell("TMPDIR=/tmp \"$ROOT/scripts/make-picture.sh\" \"$SCDGEN\" \"$PWD/report.png\"")
            .exits(0);
        // A PNG's signature, width and height.
        let header = |path: PathBuf| std::fs::read(path).unwrap()[..24].to_vec();
        assert_eq!(
            header(desk.path("report.png")),
            header(Path::new(ROOT).join("docs/report.png"))
        );
    }
}
