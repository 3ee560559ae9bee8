//! The API of release 0.2.0, as scripts/record_api.py wrote it. Never edit it.

mod cancellation {
    fn request(this: &scdgen::Cancellation) -> bool {
        scdgen::Cancellation::request(this)
    }
    fn is_requested(this: &scdgen::Cancellation) -> bool {
        scdgen::Cancellation::is_requested(this)
    }
    fn has_traits<
        T: Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Cancellation>()
    }
}

mod cancelled {
    fn has_traits<
        T: Send
            + Sync
            + Unpin
            + std::error::Error
            + std::fmt::Debug
            + std::fmt::Display
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Cancelled>()
    }
}

mod case {
    fn to_tables(this: &scdgen::Case) -> anyhow::Result<Vec<(String, String)>> {
        scdgen::Case::to_tables(this)
    }
    fn save(this: &scdgen::Case, path: impl AsRef<std::path::Path>) -> anyhow::Result<()> {
        scdgen::Case::save(this, path)
    }
    fn load(path: impl AsRef<std::path::Path>) -> anyhow::Result<scdgen::Case> {
        scdgen::Case::load(path)
    }
    fn load_allowing(
        path: impl AsRef<std::path::Path>,
        folders: &[std::path::PathBuf],
    ) -> anyhow::Result<scdgen::Case> {
        scdgen::Case::load_allowing(path, folders)
    }
    fn from_tables<'a>(tables: impl IntoIterator<Item = (&'a str, &'a str)>) -> anyhow::Result<scdgen::Case> {
        scdgen::Case::from_tables(tables)
    }
    fn read(tables: impl IntoIterator<Item = scdgen::TableInput>) -> anyhow::Result<scdgen::Case> {
        scdgen::Case::read(tables)
    }
    fn name<'this>(this: &'this scdgen::Case) -> &'this str {
        scdgen::Case::name(this)
    }
    fn warnings<'this>(this: &'this scdgen::Case) -> &'this [String] {
        scdgen::Case::warnings(this)
    }
    fn notes<'this>(this: &'this scdgen::Case) -> &'this [String] {
        scdgen::Case::notes(this)
    }
    fn what_ifs<'this>(this: &'this scdgen::Case) -> anyhow::Result<&'this [scdgen::WhatIf]> {
        scdgen::Case::what_ifs(this)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Case>()
    }
}

mod cell {
    fn contents(value: scdgen::Cell) {
        match value {
            scdgen::Cell::Blank => {}
            scdgen::Cell::Text { 0: field_0 } => {
                let _: String = field_0;
            }
            scdgen::Cell::Names { 0: field_0 } => {
                let _: Vec<String> = field_0;
            }
            scdgen::Cell::Count { 0: field_0 } => {
                let _: u64 = field_0;
            }
            scdgen::Cell::Amount { 0: field_0 } => {
                let _: f64 = field_0;
            }
            scdgen::Cell::Fraction { 0: field_0 } => {
                let _: f64 = field_0;
            }
            _ => {}
        }
    }
    fn number(this: &scdgen::Cell) -> Option<f64> {
        scdgen::Cell::number(this)
    }
    fn has_traits<
        T: Clone + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Cell>()
    }
}

mod change {
    fn has_traits<
        T: Clone
            + PartialEq
            + Send
            + Sync
            + Unpin
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Change>()
    }
}

mod chosen_design {
    fn opening(facilities: impl IntoIterator<Item = impl Into<String>>) -> scdgen::ChosenDesign {
        scdgen::ChosenDesign::opening(facilities)
    }
    fn of_row(row: &scdgen::Row) -> scdgen::ChosenDesign {
        scdgen::ChosenDesign::of_row(row)
    }
    fn listed_in(table: scdgen::TableInput) -> scdgen::ChosenDesign {
        scdgen::ChosenDesign::listed_in(table)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::ChosenDesign>()
    }
}

mod cluster {
    fn slurm() -> scdgen::Cluster {
        scdgen::Cluster::slurm()
    }
    fn manual() -> scdgen::Cluster {
        scdgen::Cluster::manual()
    }
    fn tasks(this: scdgen::Cluster, count: usize) -> scdgen::Cluster {
        scdgen::Cluster::tasks(this, count)
    }
    fn sbatch(this: scdgen::Cluster, option: &str) -> scdgen::Cluster {
        scdgen::Cluster::sbatch(this, option)
    }
    fn max_running(this: scdgen::Cluster, count: usize) -> scdgen::Cluster {
        scdgen::Cluster::max_running(this, count)
    }
    fn latency_wait(this: scdgen::Cluster, latency: std::time::Duration) -> scdgen::Cluster {
        scdgen::Cluster::latency_wait(this, latency)
    }
    fn detach(this: scdgen::Cluster, detach: bool) -> scdgen::Cluster {
        scdgen::Cluster::detach(this, detach)
    }
    fn command(
        this: scdgen::Cluster,
        words: impl IntoIterator<Item = impl Into<std::ffi::OsString>>,
    ) -> scdgen::Cluster {
        scdgen::Cluster::command(this, words)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Cluster>()
    }
}

mod concession {
    fn by(measure: scdgen::Measure, amount: f64) -> scdgen::Concession {
        scdgen::Concession::by(measure, amount)
    }
    fn by_share(measure: scdgen::Measure, share: f64) -> scdgen::Concession {
        scdgen::Concession::by_share(measure, share)
    }
    fn parse_all(line: &str) -> anyhow::Result<Vec<scdgen::Concession>> {
        scdgen::Concession::parse_all(line)
    }
    fn has_traits<
        T: Clone
            + Copy
            + PartialEq
            + Send
            + Sync
            + Unpin
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Concession>()
    }
}

mod distinction {
    fn contents(value: scdgen::Distinction) {
        match value {
            scdgen::Distinction::Sites => {}
            scdgen::Distinction::Contracts => {}
            scdgen::Distinction::All => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::Distinction::Sites as u8 == 0);
    const _: () = assert!(scdgen::Distinction::Contracts as u8 == 1);
    const _: () = assert!(scdgen::Distinction::All as u8 == 2);
    fn has_traits<
        T: Clone
            + Copy
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Distinction>()
    }
}

mod example {
    fn contents(value: scdgen::Example) {
        match value {
            scdgen::Example::Starter => {}
            scdgen::Example::Depots => {}
            scdgen::Example::Wine => {}
            scdgen::Example::WineSampled => {}
            scdgen::Example::Small => {}
            scdgen::Example::Distribution => {}
            scdgen::Example::Manufacturer => {}
            scdgen::Example::Carbon => {}
            scdgen::Example::Expansion => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::Example::Starter as u8 == 0);
    const _: () = assert!(scdgen::Example::Depots as u8 == 1);
    const _: () = assert!(scdgen::Example::Wine as u8 == 2);
    const _: () = assert!(scdgen::Example::WineSampled as u8 == 3);
    const _: () = assert!(scdgen::Example::Small as u8 == 4);
    const _: () = assert!(scdgen::Example::Distribution as u8 == 5);
    const _: () = assert!(scdgen::Example::Manufacturer as u8 == 6);
    const _: () = assert!(scdgen::Example::Carbon as u8 == 7);
    const _: () = assert!(scdgen::Example::Expansion as u8 == 8);
    fn case(this: scdgen::Example) -> anyhow::Result<scdgen::Case> {
        scdgen::Example::case(this)
    }
    fn save(this: scdgen::Example, path: impl AsRef<std::path::Path>) -> anyhow::Result<()> {
        scdgen::Example::save(this, path)
    }
    fn has_traits<
        T: Clone
            + Copy
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Example>()
    }
}

mod exploration {
    fn give_way<'a>(this: &mut scdgen::Exploration<'a>, concessions: &[scdgen::Concession]) -> anyhow::Result<()> {
        scdgen::Exploration::give_way(this, concessions)
    }
    fn go_back<'a>(this: &mut scdgen::Exploration<'a>) -> bool {
        scdgen::Exploration::go_back(this)
    }
    fn table<'a>(this: &scdgen::Exploration<'a>) -> scdgen::Table {
        scdgen::Exploration::table(this)
    }
    fn table_with_plans<'a>(this: &scdgen::Exploration<'a>) -> anyhow::Result<scdgen::Table> {
        scdgen::Exploration::table_with_plans(this)
    }
    fn goals_csv<'a>(this: &scdgen::Exploration<'a>) -> anyhow::Result<String> {
        scdgen::Exploration::goals_csv(this)
    }
    fn has_traits<T: Send + Sync + Unpin>() {
        has_traits::<scdgen::Exploration>()
    }
}

mod figures {
    fn contents(value: scdgen::Figures) {
        match value {
            scdgen::Figures {
                mean,
                variance,
                risk,
                cvar,
                waste,
                emissions,
                ..
            } => {
                let _: f64 = mean;
                let _: f64 = variance;
                let _: Option<f64> = risk;
                let _: f64 = cvar;
                let _: f64 = waste;
                let _: f64 = emissions;
            }
        }
    }
    fn std_dev(this: &scdgen::Figures) -> f64 {
        scdgen::Figures::std_dev(this)
    }
    fn has_traits<
        T: Clone
            + Copy
            + PartialEq
            + Send
            + Sync
            + Unpin
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Figures>()
    }
}

mod folder_in_use {
    fn has_traits<
        T: Clone
            + Send
            + Sync
            + Unpin
            + std::error::Error
            + std::fmt::Debug
            + std::fmt::Display
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::FolderInUse>()
    }
}

mod folder_mismatch {
    fn has_traits<
        T: Clone
            + Send
            + Sync
            + Unpin
            + std::error::Error
            + std::fmt::Debug
            + std::fmt::Display
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::FolderMismatch>()
    }
}

mod foresight {
    fn contents(value: scdgen::Foresight) {
        match value {
            scdgen::Foresight::Full => {}
            scdgen::Foresight::None => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::Foresight::Full as u8 == 0);
    const _: () = assert!(scdgen::Foresight::None as u8 == 1);
    fn has_traits<
        T: Clone
            + Copy
            + Default
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Foresight>()
    }
}

mod invalid_option {
    fn has_traits<
        T: Clone
            + Send
            + Sync
            + Unpin
            + std::error::Error
            + std::fmt::Debug
            + std::fmt::Display
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::InvalidOption>()
    }
}

mod measure {
    fn contents(value: scdgen::Measure) {
        match value {
            scdgen::Measure::Mean => {}
            scdgen::Measure::StdDev => {}
            scdgen::Measure::Variance => {}
            scdgen::Measure::Cvar => {}
            scdgen::Measure::Risk => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::Measure::Mean as u8 == 0);
    const _: () = assert!(scdgen::Measure::StdDev as u8 == 1);
    const _: () = assert!(scdgen::Measure::Variance as u8 == 2);
    const _: () = assert!(scdgen::Measure::Cvar as u8 == 3);
    const _: () = assert!(scdgen::Measure::Risk as u8 == 4);
    fn has_traits<
        T: Clone
            + Copy
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Measure>()
    }
}

mod message {
    fn contents<'a>(value: scdgen::Message<'a>) {
        match value {
            scdgen::Message::Note { 0: field_0 } => {
                let _: &'a str = field_0;
            }
            scdgen::Message::Warning { 0: field_0 } => {
                let _: &'a str = field_0;
            }
            _ => {}
        }
    }
    fn has_traits<
        T: Clone
            + Copy
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Message>()
    }
}

mod method {
    fn contents(value: scdgen::Method) {
        match value {
            scdgen::Method::Auto => {}
            scdgen::Method::Extensive => {}
            scdgen::Method::Decomposition => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::Method::Auto as u8 == 0);
    const _: () = assert!(scdgen::Method::Extensive as u8 == 1);
    const _: () = assert!(scdgen::Method::Decomposition as u8 == 2);
    fn has_traits<
        T: Clone
            + Copy
            + Default
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Method>()
    }
}

mod mistake {
    fn contents(value: scdgen::Mistake) {
        match value {
            scdgen::Mistake { file, line, cause, .. } => {
                let _: String = file;
                let _: Option<u32> = line;
                let _: String = cause;
            }
        }
    }
    fn has_traits<
        T: Clone
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + std::fmt::Debug
            + std::fmt::Display
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Mistake>()
    }
}

mod mistakes {
    fn list<'this>(this: &'this scdgen::Mistakes) -> &'this [scdgen::Mistake] {
        scdgen::Mistakes::list(this)
    }
    fn has_traits<
        T: Clone
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + std::error::Error
            + std::fmt::Debug
            + std::fmt::Display
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Mistakes>()
    }
}

mod model_format {
    fn contents(value: scdgen::ModelFormat) {
        match value {
            scdgen::ModelFormat::Mps => {}
            scdgen::ModelFormat::Lp => {}
            scdgen::ModelFormat::Nl => {}
            scdgen::ModelFormat::Osil => {}
            scdgen::ModelFormat::Ampl => {}
            scdgen::ModelFormat::Smps => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::ModelFormat::Mps as u8 == 0);
    const _: () = assert!(scdgen::ModelFormat::Lp as u8 == 1);
    const _: () = assert!(scdgen::ModelFormat::Nl as u8 == 2);
    const _: () = assert!(scdgen::ModelFormat::Osil as u8 == 3);
    const _: () = assert!(scdgen::ModelFormat::Ampl as u8 == 4);
    const _: () = assert!(scdgen::ModelFormat::Smps as u8 == 5);
    fn has_traits<
        T: Clone
            + Copy
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::ModelFormat>()
    }
}

mod objective {
    fn contents(value: scdgen::Objective) {
        match value {
            scdgen::Objective::Mean => {}
            scdgen::Objective::Variance => {}
            scdgen::Objective::Risk => {}
            scdgen::Objective::Cvar => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::Objective::Mean as u8 == 0);
    const _: () = assert!(scdgen::Objective::Variance as u8 == 1);
    const _: () = assert!(scdgen::Objective::Risk as u8 == 2);
    const _: () = assert!(scdgen::Objective::Cvar as u8 == 3);
    fn has_traits<
        T: Clone
            + Copy
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Objective>()
    }
}

mod options {
    fn format_to_build(
        this: &scdgen::Options,
        asked: Option<scdgen::ModelFormat>,
    ) -> anyhow::Result<scdgen::ModelFormat> {
        scdgen::Options::format_to_build(this, asked)
    }
    fn goal(this: scdgen::Options, id: &str) -> scdgen::Options {
        scdgen::Options::goal(this, id)
    }
    fn minimize(this: scdgen::Options, objective: scdgen::Objective) -> scdgen::Options {
        scdgen::Options::minimize(this, objective)
    }
    fn budget(this: scdgen::Options, budget: f64) -> scdgen::Options {
        scdgen::Options::budget(this, budget)
    }
    fn alpha(this: scdgen::Options, alpha: f64) -> scdgen::Options {
        scdgen::Options::alpha(this, alpha)
    }
    fn recourse(this: scdgen::Options, recourse: scdgen::Recourse) -> scdgen::Options {
        scdgen::Options::recourse(this, recourse)
    }
    fn within(this: scdgen::Options, share: f64) -> scdgen::Options {
        scdgen::Options::within(this, share)
    }
    fn spread(this: scdgen::Options, spread: scdgen::TradeOff) -> scdgen::Options {
        scdgen::Options::spread(this, spread)
    }
    fn alternatives(this: scdgen::Options, count: usize, distinct: scdgen::Distinction) -> scdgen::Options {
        scdgen::Options::alternatives(this, count, distinct)
    }
    fn bands(this: scdgen::Options, ends: impl IntoIterator<Item = f64>) -> scdgen::Options {
        scdgen::Options::bands(this, ends)
    }
    fn capacities(this: scdgen::Options, most: usize) -> scdgen::Options {
        scdgen::Options::capacities(this, most)
    }
    fn keep_plans(this: scdgen::Options, keeps_plans: bool) -> scdgen::Options {
        scdgen::Options::keep_plans(this, keeps_plans)
    }
    fn foresight(this: scdgen::Options, foresight: scdgen::Foresight) -> scdgen::Options {
        scdgen::Options::foresight(this, foresight)
    }
    fn solver(this: scdgen::Options, name: &str) -> scdgen::Options {
        scdgen::Options::solver(this, name)
    }
    fn method(this: scdgen::Options, method: scdgen::Method) -> scdgen::Options {
        scdgen::Options::method(this, method)
    }
    fn time_limit(this: scdgen::Options, limit: std::time::Duration) -> scdgen::Options {
        scdgen::Options::time_limit(this, limit)
    }
    fn gap(this: scdgen::Options, gap: f64) -> scdgen::Options {
        scdgen::Options::gap(this, gap)
    }
    fn strict(this: scdgen::Options, is_strict: bool) -> scdgen::Options {
        scdgen::Options::strict(this, is_strict)
    }
    fn scalarization(this: scdgen::Options, scalarization: scdgen::Scalarization) -> scdgen::Options {
        scdgen::Options::scalarization(this, scalarization)
    }
    fn jobs(this: scdgen::Options, count: usize) -> scdgen::Options {
        scdgen::Options::jobs(this, count)
    }
    fn threads(this: scdgen::Options, count: usize) -> scdgen::Options {
        scdgen::Options::threads(this, count)
    }
    fn solvers_file(this: scdgen::Options, path: impl AsRef<std::path::Path>) -> scdgen::Options {
        scdgen::Options::solvers_file(this, path)
    }
    fn solver_option(this: scdgen::Options, name: &str, value: &str) -> scdgen::Options {
        scdgen::Options::solver_option(this, name, value)
    }
    fn model_format(this: scdgen::Options, format: scdgen::ModelFormat) -> scdgen::Options {
        scdgen::Options::model_format(this, format)
    }
    fn templates(this: scdgen::Options, folder: impl AsRef<std::path::Path>) -> scdgen::Options {
        scdgen::Options::templates(this, folder)
    }
    fn gzip(this: scdgen::Options, gzip: bool) -> scdgen::Options {
        scdgen::Options::gzip(this, gzip)
    }
    fn prove(this: scdgen::Options, prove: bool) -> scdgen::Options {
        scdgen::Options::prove(this, prove)
    }
    fn allow_dir(this: scdgen::Options, folder: impl AsRef<std::path::Path>) -> scdgen::Options {
        scdgen::Options::allow_dir(this, folder)
    }
    fn out(this: scdgen::Options, folder: impl AsRef<std::path::Path>) -> scdgen::Options {
        scdgen::Options::out(this, folder)
    }
    fn cluster(this: scdgen::Options, cluster: scdgen::Cluster) -> scdgen::Options {
        scdgen::Options::cluster(this, cluster)
    }
    fn cancellation(this: scdgen::Options, cancellation: &scdgen::Cancellation) -> scdgen::Options {
        scdgen::Options::cancellation(this, cancellation)
    }
    fn on_progress(
        this: scdgen::Options,
        tell: impl Fn(scdgen::Progress<'_>) + Send + Sync + 'static,
    ) -> scdgen::Options {
        scdgen::Options::on_progress(this, tell)
    }
    fn on_message(
        this: scdgen::Options,
        tell: impl Fn(scdgen::Message<'_>) + Send + Sync + 'static,
    ) -> scdgen::Options {
        scdgen::Options::on_message(this, tell)
    }
    fn has_traits<
        T: Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Options>()
    }
}

mod parameter {
    fn new(table: &str, column: &str) -> scdgen::Parameter {
        scdgen::Parameter::new(table, column)
    }
    fn site(this: scdgen::Parameter, name: &str) -> scdgen::Parameter {
        scdgen::Parameter::site(this, name)
    }
    fn size(this: scdgen::Parameter, name: &str) -> scdgen::Parameter {
        scdgen::Parameter::size(this, name)
    }
    fn from(this: scdgen::Parameter, name: &str) -> scdgen::Parameter {
        scdgen::Parameter::from(this, name)
    }
    fn to(this: scdgen::Parameter, name: &str) -> scdgen::Parameter {
        scdgen::Parameter::to(this, name)
    }
    fn mode(this: scdgen::Parameter, name: &str) -> scdgen::Parameter {
        scdgen::Parameter::mode(this, name)
    }
    fn recipe(this: scdgen::Parameter, name: &str) -> scdgen::Parameter {
        scdgen::Parameter::recipe(this, name)
    }
    fn product(this: scdgen::Parameter, name: &str) -> scdgen::Parameter {
        scdgen::Parameter::product(this, name)
    }
    fn period(this: scdgen::Parameter, name: &str) -> scdgen::Parameter {
        scdgen::Parameter::period(this, name)
    }
    fn scenario(this: scdgen::Parameter, name: &str) -> scdgen::Parameter {
        scdgen::Parameter::scenario(this, name)
    }
    fn multiply(this: scdgen::Parameter, factor: f64) -> scdgen::Change {
        scdgen::Parameter::multiply(this, factor)
    }
    fn set(this: scdgen::Parameter, value: impl ToString) -> scdgen::Change {
        scdgen::Parameter::set(this, value)
    }
    fn has_traits<
        T: Clone
            + Default
            + PartialEq
            + Send
            + Sync
            + Unpin
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Parameter>()
    }
}

mod plan_table {
    fn csv<'this>(this: &'this scdgen::PlanTable) -> &'this str {
        scdgen::PlanTable::csv(this)
    }
    fn columns<'this>(this: &'this scdgen::PlanTable) -> Vec<&'this str> {
        scdgen::PlanTable::columns(this)
    }
    fn holds_names(column: &str) -> bool {
        scdgen::PlanTable::holds_names(column)
    }
    fn rows(this: &scdgen::PlanTable) -> impl Iterator<Item = anyhow::Result<Vec<scdgen::Cell>>> + use<> {
        scdgen::PlanTable::rows(this)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::PlanTable>()
    }
}

mod progress {
    fn contents<'a>(value: scdgen::Progress<'a>) {
        match value {
            scdgen::Progress::Started { steps } => {
                let _: usize = steps;
            }
            scdgen::Progress::Step { done, label } => {
                let _: usize = done;
                let _: &'a str = label;
            }
            scdgen::Progress::Search { phase, designs_costed } => {
                let _: scdgen::SearchPhase = phase;
                let _: usize = designs_costed;
            }
            scdgen::Progress::Finished => {}
            _ => {}
        }
    }
    fn has_traits<
        T: Clone
            + Copy
            + PartialEq
            + Send
            + Sync
            + Unpin
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Progress>()
    }
}

mod recourse {
    fn contents(value: scdgen::Recourse) {
        match value {
            scdgen::Recourse::Free => {}
            scdgen::Recourse::Optimal => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::Recourse::Free as u8 == 0);
    const _: () = assert!(scdgen::Recourse::Optimal as u8 == 1);
    fn has_traits<
        T: Clone
            + Copy
            + Default
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Recourse>()
    }
}

mod replications {
    fn new(count: usize, scenarios: usize) -> scdgen::Replications {
        scdgen::Replications::new(count, scenarios)
    }
    fn seed(this: scdgen::Replications, seed: u64) -> scdgen::Replications {
        scdgen::Replications::seed(this, seed)
    }
    fn confidence(this: scdgen::Replications, confidence: f64) -> scdgen::Replications {
        scdgen::Replications::confidence(this, confidence)
    }
    fn design(this: scdgen::Replications, design: scdgen::ChosenDesign) -> scdgen::Replications {
        scdgen::Replications::design(this, design)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Replications>()
    }
}

mod report_format {
    fn contents(value: scdgen::ReportFormat) {
        match value {
            scdgen::ReportFormat::Table => {}
            scdgen::ReportFormat::Csv => {}
            scdgen::ReportFormat::Json => {}
            scdgen::ReportFormat::Markdown => {}
            scdgen::ReportFormat::Latex => {}
            scdgen::ReportFormat::Html => {}
            scdgen::ReportFormat::Svg => {}
            scdgen::ReportFormat::Pgfplots => {}
            scdgen::ReportFormat::Xlsx => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::ReportFormat::Table as u8 == 0);
    const _: () = assert!(scdgen::ReportFormat::Csv as u8 == 1);
    const _: () = assert!(scdgen::ReportFormat::Json as u8 == 2);
    const _: () = assert!(scdgen::ReportFormat::Markdown as u8 == 3);
    const _: () = assert!(scdgen::ReportFormat::Latex as u8 == 4);
    const _: () = assert!(scdgen::ReportFormat::Html as u8 == 5);
    const _: () = assert!(scdgen::ReportFormat::Svg as u8 == 6);
    const _: () = assert!(scdgen::ReportFormat::Pgfplots as u8 == 7);
    const _: () = assert!(scdgen::ReportFormat::Xlsx as u8 == 8);
    fn has_traits<
        T: Clone
            + Copy
            + Default
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::ReportFormat>()
    }
}

mod row {
    fn contents(value: scdgen::Row) {
        match value {
            scdgen::Row {
                id,
                status,
                open,
                figures,
                budget,
                emissions_limit,
                alpha,
                w,
                gap,
                seconds,
                message,
                fill_rate,
                dominated_by,
                variation,
                ..
            } => {
                let _: String = id;
                let _: scdgen::Status = status;
                let _: Vec<String> = open;
                let _: Option<scdgen::Figures> = figures;
                let _: Option<f64> = budget;
                let _: Option<f64> = emissions_limit;
                let _: f64 = alpha;
                let _: Option<f64> = w;
                let _: Option<f64> = gap;
                let _: Option<f64> = seconds;
                let _: Option<String> = message;
                let _: Option<f64> = fill_rate;
                let _: Option<String> = dominated_by;
                let _: scdgen::Variation = variation;
            }
        }
    }
    fn design_sheet(this: &scdgen::Row) -> scdgen::Sheet {
        scdgen::Row::design_sheet(this)
    }
    fn has_traits<
        T: Clone
            + PartialEq
            + Send
            + Sync
            + Unpin
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Row>()
    }
}

mod sampler {
    fn save(this: &scdgen::Sampler, path: impl AsRef<std::path::Path>) -> anyhow::Result<()> {
        scdgen::Sampler::save(this, path)
    }
    fn load(
        path: impl AsRef<std::path::Path>,
        allowed_folders: &[std::path::PathBuf],
    ) -> anyhow::Result<scdgen::Sampler> {
        scdgen::Sampler::load(path, allowed_folders)
    }
    fn read(tables: impl IntoIterator<Item = scdgen::TableInput>) -> anyhow::Result<scdgen::Sampler> {
        scdgen::Sampler::read(tables)
    }
    fn of(case: &scdgen::Case) -> scdgen::Sampler {
        scdgen::Sampler::of(case)
    }
    fn warnings<'this>(this: &'this scdgen::Sampler) -> &'this [String] {
        scdgen::Sampler::warnings(this)
    }
    fn draw(this: &scdgen::Sampler, scenarios: usize, seed: u64) -> anyhow::Result<scdgen::Case> {
        scdgen::Sampler::draw(this, scenarios, seed)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Sampler>()
    }
}

mod scalarization {
    fn contents(value: scdgen::Scalarization) {
        match value {
            scdgen::Scalarization::Attainment => {}
            scdgen::Scalarization::Epsilon => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::Scalarization::Attainment as u8 == 0);
    const _: () = assert!(scdgen::Scalarization::Epsilon as u8 == 1);
    fn has_traits<
        T: Clone
            + Copy
            + Default
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + serde::Serialize
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Scalarization>()
    }
}

mod search_phase {
    fn contents(value: scdgen::SearchPhase) {
        match value {
            scdgen::SearchPhase::FindingFirstDesign => {}
            scdgen::SearchPhase::ClosingGap { best, bound_and_gap } => {
                let _: f64 = best;
                let _: Option<(f64, f64)> = bound_and_gap;
            }
            scdgen::SearchPhase::BreakingTies => {}
            scdgen::SearchPhase::ListingFront { 0: field_0 } => {
                let _: usize = field_0;
            }
            _ => {}
        }
    }
    fn has_traits<
        T: Clone
            + Copy
            + PartialEq
            + Send
            + Sync
            + Unpin
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::SearchPhase>()
    }
}

mod sheet {
    fn to_csv(this: &scdgen::Sheet) -> anyhow::Result<String> {
        scdgen::Sheet::to_csv(this)
    }
    fn name<'this>(this: &'this scdgen::Sheet) -> &'this str {
        scdgen::Sheet::name(this)
    }
    fn columns<'this>(this: &'this scdgen::Sheet) -> &'this [&'this str] {
        scdgen::Sheet::columns(this)
    }
    fn rows<'this>(this: &'this scdgen::Sheet) -> &'this [Vec<scdgen::Cell>] {
        scdgen::Sheet::rows(this)
    }
    fn column<'this>(this: &'this scdgen::Sheet, name: &str) -> impl Iterator<Item = &'this scdgen::Cell> + use<'this> {
        scdgen::Sheet::column(this, name)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Sheet>()
    }
}

mod solver_unavailable {
    fn has_traits<
        T: Clone
            + Send
            + Sync
            + Unpin
            + std::error::Error
            + std::fmt::Debug
            + std::fmt::Display
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::SolverUnavailable>()
    }
}

mod status {
    fn contents(value: scdgen::Status) {
        match value {
            scdgen::Status::Optimal => {}
            scdgen::Status::Feasible => {}
            scdgen::Status::Infeasible => {}
            scdgen::Status::NoSolution => {}
            scdgen::Status::Failed => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::Status::Optimal as u8 == 0);
    const _: () = assert!(scdgen::Status::Feasible as u8 == 1);
    const _: () = assert!(scdgen::Status::Infeasible as u8 == 2);
    const _: () = assert!(scdgen::Status::NoSolution as u8 == 3);
    const _: () = assert!(scdgen::Status::Failed as u8 == 4);
    fn name(this: scdgen::Status) -> &'static str {
        scdgen::Status::name(this)
    }
    fn has_traits<
        T: Clone
            + Copy
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Status>()
    }
}

mod style {
    fn standalone(this: scdgen::Style, standalone: bool) -> scdgen::Style {
        scdgen::Style::standalone(this, standalone)
    }
    fn templates(this: scdgen::Style, folder: impl AsRef<std::path::Path>) -> anyhow::Result<scdgen::Style> {
        scdgen::Style::templates(this, folder)
    }
    fn has_traits<
        T: Clone
            + Default
            + From<scdgen::ReportFormat>
            + Send
            + Sync
            + Unpin
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Style>()
    }
}

mod sweep {
    fn setting(parameter: scdgen::Parameter, low: f64, high: f64) -> scdgen::Sweep {
        scdgen::Sweep::setting(parameter, low, high)
    }
    fn multiplying(parameter: scdgen::Parameter, low: f64, high: f64) -> scdgen::Sweep {
        scdgen::Sweep::multiplying(parameter, low, high)
    }
    fn steps(this: scdgen::Sweep, steps: usize) -> scdgen::Sweep {
        scdgen::Sweep::steps(this, steps)
    }
    fn distinct(this: scdgen::Sweep, distinction: scdgen::Distinction) -> scdgen::Sweep {
        scdgen::Sweep::distinct(this, distinction)
    }
    fn has_traits<
        T: Clone
            + PartialEq
            + Send
            + Sync
            + Unpin
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Sweep>()
    }
}

mod table {
    fn rows<'this>(this: &'this scdgen::Table) -> &'this [scdgen::Row] {
        scdgen::Table::rows(this)
    }
    fn row_sheet(this: &scdgen::Table) -> scdgen::Sheet {
        scdgen::Table::row_sheet(this)
    }
    fn main_sheet(this: &scdgen::Table) -> scdgen::Sheet {
        scdgen::Table::main_sheet(this)
    }
    fn facts<'this>(this: &'this scdgen::Table) -> &'this [(&'this str, scdgen::Cell)] {
        scdgen::Table::facts(this)
    }
    fn fact<'this>(this: &'this scdgen::Table, name: &str) -> Option<&'this scdgen::Cell> {
        scdgen::Table::fact(this, name)
    }
    const _: &[&str] = scdgen::Table::PLAN_TABLES;
    fn plan(this: &scdgen::Table, row_id: &str, name: &str) -> anyhow::Result<Option<scdgen::PlanTable>> {
        scdgen::Table::plan(this, row_id, name)
    }
    fn goals_csv(this: &scdgen::Table) -> anyhow::Result<String> {
        scdgen::Table::goals_csv(this)
    }
    fn render(this: &scdgen::Table, format: scdgen::ReportFormat) -> anyhow::Result<String> {
        scdgen::Table::render(this, format)
    }
    fn html_fragment(this: &scdgen::Table) -> anyhow::Result<String> {
        scdgen::Table::html_fragment(this)
    }
    fn to_bytes(this: &scdgen::Table, style: impl Into<scdgen::Style>) -> anyhow::Result<Vec<u8>> {
        scdgen::Table::to_bytes(this, style)
    }
    fn notes(this: &scdgen::Table) -> Vec<String> {
        scdgen::Table::notes(this)
    }
    fn every_row_has_a_plan(this: &scdgen::Table) -> bool {
        scdgen::Table::every_row_has_a_plan(this)
    }
    fn warnings(this: &scdgen::Table) -> Vec<String> {
        scdgen::Table::warnings(this)
    }
    fn sheets<'this>(this: &'this scdgen::Table) -> &'this [scdgen::Sheet] {
        scdgen::Table::sheets(this)
    }
    fn sheet<'this>(this: &'this scdgen::Table, name: &str) -> Option<&'this scdgen::Sheet> {
        scdgen::Table::sheet(this, name)
    }
    fn always_open(this: &scdgen::Table) -> Vec<String> {
        scdgen::Table::always_open(this)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Table>()
    }
}

mod table_input {
    fn cells(
        name: &str,
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = scdgen::Cell>>,
    ) -> scdgen::TableInput {
        scdgen::TableInput::cells(name, columns, rows)
    }
    fn file(path: impl AsRef<std::path::Path>) -> scdgen::TableInput {
        scdgen::TableInput::file(path)
    }
    fn text(name: &str, text: &str) -> scdgen::TableInput {
        scdgen::TableInput::text(name, text)
    }
    fn named(this: scdgen::TableInput, name: &str) -> scdgen::TableInput {
        scdgen::TableInput::named(this, name)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::TableInput>()
    }
}

mod trade_off {
    fn contents(value: scdgen::TradeOff) {
        match value {
            scdgen::TradeOff::Variance => {}
            scdgen::TradeOff::Cvar => {}
            scdgen::TradeOff::Emissions => {}
            _ => {}
        }
    }
    const _: () = assert!(scdgen::TradeOff::Variance as u8 == 0);
    const _: () = assert!(scdgen::TradeOff::Cvar as u8 == 1);
    const _: () = assert!(scdgen::TradeOff::Emissions as u8 == 2);
    fn has_traits<
        T: Clone
            + Copy
            + Default
            + Eq
            + PartialEq
            + Send
            + Sync
            + Unpin
            + clap::ValueEnum
            + serde::Serialize
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::TradeOff>()
    }
}

mod unfinished {
    fn table<'this>(this: &'this scdgen::Unfinished) -> &'this scdgen::Table {
        scdgen::Unfinished::table(this)
    }
    fn has_traits<
        T: Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Unfinished>()
    }
}

mod units {
    fn contents<'a>(value: scdgen::Units<'a>) {
        match value {
            scdgen::Units::OfCase { 0: field_0 } => {
                let _: &'a scdgen::Case = field_0;
            }
            scdgen::Units::Given { 0: field_0 } => {
                let _: &'a [f64] = field_0;
            }
            _ => {}
        }
    }
    fn has_traits<
        T: Clone + Copy + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Units>()
    }
}

mod variation {
    fn contents(value: scdgen::Variation) {
        match value {
            scdgen::Variation {
                opened,
                closed,
                retimed,
                increase,
                base_design_mean,
                regret,
                rank,
                value,
                is_change,
                site,
                relaxed,
                relaxed_mean,
                ..
            } => {
                let _: Vec<String> = opened;
                let _: Vec<String> = closed;
                let _: Vec<String> = retimed;
                let _: Option<f64> = increase;
                let _: Option<f64> = base_design_mean;
                let _: Option<f64> = regret;
                let _: Option<usize> = rank;
                let _: Option<f64> = value;
                let _: bool = is_change;
                let _: Option<String> = site;
                let _: Vec<String> = relaxed;
                let _: Option<f64> = relaxed_mean;
            }
        }
    }
    fn has_traits<
        T: Clone
            + Default
            + PartialEq
            + Send
            + Sync
            + Unpin
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Variation>()
    }
}

mod what_if {
    fn read_all(table: &scdgen::TableInput) -> anyhow::Result<Vec<scdgen::WhatIf>> {
        scdgen::WhatIf::read_all(table)
    }
    fn new(name: &str, changes: impl IntoIterator<Item = scdgen::Change>) -> scdgen::WhatIf {
        scdgen::WhatIf::new(name, changes)
    }
    fn has_traits<
        T: Clone
            + PartialEq
            + Send
            + Sync
            + Unpin
            + serde::Serialize
            + serde::de::DeserializeOwned
            + std::fmt::Debug
            + std::panic::RefUnwindSafe
            + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::WhatIf>()
    }
}

fn analyze(case: &scdgen::Case, options: &scdgen::Options) -> anyhow::Result<scdgen::Table> {
    scdgen::analyze(case, options)
}

fn build(
    case: &scdgen::Case,
    options: &scdgen::Options,
    format: scdgen::ModelFormat,
    folder: impl AsRef<std::path::Path>,
) -> anyhow::Result<Vec<std::path::PathBuf>> {
    scdgen::build(case, options, format, folder)
}

fn check(case: &scdgen::Case, options: &scdgen::Options) -> anyhow::Result<scdgen::Table> {
    scdgen::check(case, options)
}

fn collect(folder: impl AsRef<std::path::Path>, options: &scdgen::Options) -> anyhow::Result<scdgen::Table> {
    scdgen::collect(folder, options)
}

fn compare(
    case: &scdgen::Case,
    what_ifs: &[scdgen::WhatIf],
    options: &scdgen::Options,
) -> anyhow::Result<scdgen::Table> {
    scdgen::compare(case, what_ifs, options)
}

fn evaluate(
    case: &scdgen::Case,
    design: &scdgen::ChosenDesign,
    options: &scdgen::Options,
) -> anyhow::Result<scdgen::Table> {
    scdgen::evaluate(case, design, options)
}

fn explore(
    case: &scdgen::Case,
    options: &scdgen::Options,
    dialogue: impl FnOnce(&mut scdgen::Exploration<'_>) -> anyhow::Result<()> + Send,
) -> anyhow::Result<scdgen::Table> {
    scdgen::explore(case, options, dialogue)
}

fn frontier(case: &scdgen::Case, options: &scdgen::Options, points: usize) -> anyhow::Result<scdgen::Table> {
    scdgen::frontier(case, options, points)
}

fn import(folder: impl AsRef<std::path::Path>) -> anyhow::Result<String> {
    scdgen::import(folder)
}

fn replicate(
    sampler: &scdgen::Sampler,
    replications: &scdgen::Replications,
    options: &scdgen::Options,
) -> anyhow::Result<scdgen::Table> {
    scdgen::replicate(sampler, replications, options)
}

fn report(folder: impl AsRef<std::path::Path>) -> anyhow::Result<scdgen::Table> {
    scdgen::report(folder)
}

fn sample(case: &scdgen::Case, scenarios: usize, seed: u64) -> anyhow::Result<scdgen::Case> {
    scdgen::sample(case, scenarios, seed)
}

fn solve(case: &scdgen::Case, options: &scdgen::Options) -> anyhow::Result<scdgen::Table> {
    scdgen::solve(case, options)
}

fn solvers(options: &scdgen::Options) -> anyhow::Result<scdgen::Table> {
    scdgen::solvers(options)
}

fn stress(
    case: &scdgen::Case,
    design: Option<&scdgen::ChosenDesign>,
    options: &scdgen::Options,
) -> anyhow::Result<scdgen::Table> {
    scdgen::stress(case, design, options)
}

fn sweep(case: &scdgen::Case, sweep: &scdgen::Sweep, options: &scdgen::Options) -> anyhow::Result<scdgen::Table> {
    scdgen::sweep(case, sweep, options)
}

fn task(folder: impl AsRef<std::path::Path>, index: usize, options: &scdgen::Options) -> anyhow::Result<bool> {
    scdgen::task(folder, index, options)
}

fn tasks(folder: impl AsRef<std::path::Path>) -> anyhow::Result<Vec<usize>> {
    scdgen::tasks(folder)
}

fn weights(
    comparisons: &scdgen::TableInput,
    units: scdgen::Units<'_>,
    options: &scdgen::Options,
) -> anyhow::Result<scdgen::Table> {
    scdgen::weights(comparisons, units, options)
}

fn write_templates(folder: impl AsRef<std::path::Path>) -> anyhow::Result<()> {
    scdgen::write_templates(folder)
}
