//! The API of release 0.1.0, as scripts/record_api.py wrote it. Never edit it.

mod case {
    fn load(path: impl AsRef<std::path::Path>) -> anyhow::Result<scdgen::Case> {
        scdgen::Case::load(path)
    }
    fn from_tables<'a>(tables: impl IntoIterator<Item = (&'a str, &'a str)>) -> anyhow::Result<scdgen::Case> {
        scdgen::Case::from_tables(tables)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Case>()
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
                ..
            } => {
                let _: f64 = mean;
                let _: f64 = variance;
                let _: Option<f64> = risk;
                let _: f64 = cvar;
                let _: f64 = waste;
            }
        }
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
    fn has_traits<
        T: Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Options>()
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
                alpha,
                w,
                gap,
                seconds,
                message,
                ..
            } => {
                let _: String = id;
                let _: scdgen::Status = status;
                let _: Vec<String> = open;
                let _: Option<scdgen::Figures> = figures;
                let _: Option<f64> = budget;
                let _: f64 = alpha;
                let _: Option<f64> = w;
                let _: Option<f64> = gap;
                let _: Option<f64> = seconds;
                let _: Option<String> = message;
            }
        }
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

mod table {
    fn rows<'this>(this: &'this scdgen::Table) -> &'this [scdgen::Row] {
        scdgen::Table::rows(this)
    }
    fn render(this: &scdgen::Table, format: scdgen::ReportFormat) -> anyhow::Result<String> {
        scdgen::Table::render(this, format)
    }
    fn has_traits<
        T: Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe,
    >() {
        has_traits::<scdgen::Table>()
    }
}

fn build(
    case: &scdgen::Case,
    options: &scdgen::Options,
    format: scdgen::ModelFormat,
    folder: impl AsRef<std::path::Path>,
) -> anyhow::Result<Vec<std::path::PathBuf>> {
    scdgen::build(case, options, format, folder)
}

fn frontier(case: &scdgen::Case, options: &scdgen::Options, points: usize) -> anyhow::Result<scdgen::Table> {
    scdgen::frontier(case, options, points)
}

fn solve(case: &scdgen::Case, options: &scdgen::Options) -> anyhow::Result<scdgen::Table> {
    scdgen::solve(case, options)
}
