//! What the writers refuse and promise. Real solvers read their files in the tests of `solver::external`.

use std::{fs, io::Read, sync::Arc};

use anyhow::Result;

use super::{files_of, write_model};
use crate::{
    formats::{Format, faintest_coefficient, is_plainly_infeasible, samples},
    program::{Block, Model, Sense},
    templates::Templates,
};

const FORMATS: [Format; 5] = [Format::Mps, Format::Lp, Format::Nl, Format::Osil, Format::Smps];

/// Each file's bytes. A failure must leave no file behind.
fn write_with(model: &Model, format: Format, templates: &Templates, gzip: bool) -> Result<Vec<Vec<u8>>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join(format!("goal-1.5.{format}"));
    let outcome = write_model(model, format, &path, templates, gzip, &Default::default());
    assert_eq!(fs::read_dir(&folder)?.count(), outcome.as_ref().map_or(0, Vec::len));
    let paths = outcome?;
    assert_eq!(paths, files_of(format, &path, gzip));
    Ok(paths.iter().map(fs::read).collect::<Result<_, _>>()?)
}

fn text_of(model: &Model, format: Format) -> String {
    let files = write_with(model, format, &Templates::default(), false).unwrap();
    String::from_utf8(files.concat()).unwrap()
}

fn refusal(model: &Model, format: Format) -> String {
    let error = write_with(model, format, &Templates::default(), false).unwrap_err();
    format!("{error:#}")
}

/// The sample of least mean, with its blocks repeated up to `count` and each changed.
fn with_blocks(count: usize, change: impl Fn(usize, &mut Block) + Send + Sync + 'static) -> Model<'static> {
    let Model { block, core, .. } = samples::least_mean();
    let blocks = [block(0), block(1), block(2)];
    let block = move |index: usize| {
        let mut block = blocks[index % 3].clone();
        change(index, &mut block);
        block
    };
    Model {
        block_count: count,
        block: Box::new(block),
        ..Model::plain("changed", core)
    }
}

#[test]
fn files_do_not_depend_on_the_thread_count_and_hold_every_block_in_order() {
    const BLOCKS: usize = 6_000;
    let model = with_blocks(BLOCKS, |index, block| block.cost[1] = index as f64 / 7.0);
    for (format, gzip) in [
        (Format::Mps, false),
        (Format::Lp, true),
        (Format::Nl, false),
        (Format::Smps, false),
    ] {
        let with_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| write_with(&model, format, &Templates::default(), gzip).unwrap())
        };
        assert!(with_threads(1) == with_threads(3), "{format}");
    }
    let text = text_of(&model, Format::Lp);
    let block_number = |line: &str| {
        let (number, _) = line.strip_prefix(" capacity_s")?.split_once(':')?;
        number.parse::<usize>().ok()
    };
    assert!(text.lines().filter_map(block_number).eq(1..=BLOCKS));
}

#[test]
fn gzip_holds_the_same_text() {
    let model = samples::least_mean();
    for format in [Format::Mps, Format::Lp, Format::Nl, Format::Osil] {
        let mut text = String::new();
        for file in write_with(&model, format, &Templates::default(), true).unwrap() {
            flate2::read::GzDecoder::new(file.as_slice())
                .read_to_string(&mut text)
                .unwrap();
        }
        assert_eq!(text, text_of(&model, format));
    }
}

#[test]
fn data_that_is_not_finite_is_refused_by_name() {
    type Change = fn(&mut Block);
    let changes: [(Change, &str); 5] = [
        (|block| block.cost[1] = f64::NAN, "cost of ship_s3"),
        (|block| block.upper[1] = f64::NAN, "bounds of ship_s3"),
        (|block| block.upper[1] = -1.0, "bounds of ship_s3"),
        (|block| block.rhs[1] = f64::INFINITY, "side of capacity_s3"),
        (
            |block| Arc::make_mut(&mut block.layout).rows[1].terms[0].1 = f64::NAN,
            "coefficient in capacity_s3",
        ),
    ];
    for (change, cause) in changes {
        let model = with_blocks(3, move |index, block| {
            if index == 2 {
                change(block);
            }
        });
        for format in FORMATS {
            let error = refusal(&model, format);
            assert!(error.contains(cause), "{error}");
        }
    }
}

#[test]
fn names_that_a_reader_would_misread_are_refused() {
    let long = "n".repeat(101);
    for name in [
        "inflow", "Nancy", "e1", "st", "bin", "free", "2nd", "a-b", "a[1]", "é", "", "obj", &long, "ship_s2",
    ] {
        let mut model = samples::least_mean();
        model.core.columns[0].name = name.to_owned();
        let error = refusal(&model, Format::Lp);
        assert!(
            error.contains("not safe") || error.contains("two columns are named ship_s2"),
            "{error}"
        );
    }
}

#[test]
fn comments_cannot_become_data() {
    let comments = vec!["one\nENDATA\0".to_owned(), "x".repeat(1000)];
    let model = Model {
        comments,
        name: "two words".to_owned(),
        ..samples::least_mean()
    };
    let text = text_of(&model, Format::Mps);
    let header: Vec<&str> = text.lines().take_while(|&line| line != "NAME two_words FREE").collect();
    assert!(
        header.len() > 2 && header.iter().all(|line| line.starts_with("* ") && line.len() < 255),
        "{text}"
    );
}

#[test]
fn a_users_template_lays_out_the_file_but_cannot_lose_a_section() {
    let folder = tempfile::tempdir().unwrap();
    let built_in = include_str!("../../../templates/models/model.lp.j2").to_owned();
    let write = |template: String| {
        fs::write(folder.path().join("model.lp.j2"), template).unwrap();
        let templates = Templates::overridden_by(folder.path()).unwrap();
        write_with(&samples::least_mean(), Format::Lp, &templates, false)
    };
    assert!(write(format!("\\ {{{{ columns }}}} columns\n{built_in}")).unwrap()[0].starts_with(b"\\ 16 columns\n"));
    for (template, cause) in [
        (
            built_in.replace("{{ section(\"bounds\") }}", ""),
            "section(\"bounds\") once",
        ),
        (format!("{built_in}{{{{ section('extra') }}}}"), "unknown section"),
        (format!("{built_in}{{{{ nonesuch }}}}"), "undefined"),
    ] {
        let error = format!("{:#}", write(template).unwrap_err());
        assert!(error.contains("model.lp.j2") && error.contains(cause), "{error}");
    }
}

#[test]
fn smps_takes_only_a_two_stage_expected_cost() {
    assert!(refusal(&samples::totals(), Format::Smps).contains("expected cost"));
    assert!(refusal(&samples::quadratic(1).0, Format::Smps).contains("quadratic"));
    assert!(refusal(&samples::bounds(), Format::Smps).contains("second stage"));
}

#[test]
fn empty_rows_are_decided() {
    assert!(!is_plainly_infeasible(&samples::least_mean()));
    assert!(is_plainly_infeasible(
        &with_blocks(3, |index, block| block.rhs[2] = 1.0 - index as f64)
    ));
}

#[test]
fn the_faintest_coefficient_is_found_in_the_core_and_in_a_block() {
    let mut model = with_blocks(3, |_, block| {
        for link in &mut block.links {
            link.coefficient = -1e-10;
        }
    });
    assert_eq!(faintest_coefficient(&model), 1e-10);
    model
        .core
        .add_row("faint", [(crate::program::ColumnId(0), 1e-12)], Sense::AtMost, 1.0);
    assert_eq!(faintest_coefficient(&model), 1e-12);
}
