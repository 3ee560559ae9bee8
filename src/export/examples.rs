//! The example cases that are compiled into the binary.

use super::CaseFiles;

macro_rules! bundled {
    ($case:literal: $($file:literal),*) => {
        &[$(($file, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/cases/", $case, "/", $file)))),*]
    };
}

/// The cases that come with scdgen, as `scdgen init` writes them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Example {
    /// Four possible plants, with goals, a budget, what-ifs and distributions: a case to make your own
    Starter,
    /// The tutorial's wholesaler: depots from coordinates, two of them existing, and some what-ifs
    Depots,
    /// The wine company of Azaron et al. (2008), with the paper's 55 goals
    Wine,
    /// The wine company with continuous distributions, for `scdgen sample`
    WineSampled,
    /// Two echelons and two products
    Small,
    /// Distribution centres from coordinates, with sizes, existing sites and service levels
    Distribution,
    /// An e-bike maker with recipes, prices and a second source for its battery cells
    Manufacturer,
    /// Cost against CO2 for a cement maker, with cleaner kilns and rail contracts
    Carbon,
    /// What to open in which of five years, with stock and a supplier that may not last
    Expansion,
    /// Carriers' rates, duty that may rise, and a port that may close for a while
    Importer,
    /// Gate fees, by-products and disposal, for a shredder of old appliances
    Recycler,
    /// The tutorial's bakery: order lines, towns without coordinates, a carrier's tariff and a ledger
    Bakery,
}

impl Example {
    pub(crate) fn files(self) -> CaseFiles {
        let files: &[(&str, &str)] = match self {
            Self::Starter => bundled!("starter":
                "suppliers.csv", "facilities.csv", "customers.csv", "arcs.csv", "scenarios.csv", "goals.csv",
                "whatifs.csv", "case.toml"),
            Self::Depots => bundled!("depots":
                "suppliers.csv", "facilities.csv", "customers.csv", "arcs.csv", "scenarios.csv", "whatifs.csv",
                "case.toml"),
            Self::Wine => bundled!("wine":
                "suppliers.csv", "facilities.csv", "customers.csv", "arcs.csv", "scenarios.csv", "goals.csv"),
            Self::WineSampled => bundled!("wine-sampled":
                "suppliers.csv", "facilities.csv", "customers.csv", "arcs.csv", "goals.csv", "case.toml"),
            Self::Small => bundled!("small":
                "suppliers.csv", "facilities.csv", "customers.csv", "arcs.csv", "scenarios.csv", "goals.csv"),
            Self::Distribution => bundled!("distribution":
                "suppliers.csv", "facilities.csv", "customers.csv", "arcs.csv", "scenarios.csv", "service.csv",
                "case.toml"),
            Self::Manufacturer => bundled!("manufacturer":
                "suppliers.csv", "facilities.csv", "production.csv", "bom.csv", "customers.csv", "arcs.csv",
                "scenarios.csv", "case.toml"),
            Self::Carbon => bundled!("carbon":
                "facilities.csv", "customers.csv", "arcs.csv", "scenarios.csv", "case.toml"),
            Self::Expansion => bundled!("expansion":
                "periods.csv", "suppliers.csv", "facilities.csv", "production.csv", "bom.csv", "customers.csv",
                "arcs.csv", "scenarios.csv", "case.toml"),
            Self::Importer => bundled!("importer":
                "periods.csv", "products.csv", "suppliers.csv", "facilities.csv", "customers.csv", "arcs.csv",
                "rates.csv", "scenarios.csv", "service.csv", "whatifs.csv", "case.toml"),
            Self::Recycler => bundled!("recycler":
                "suppliers.csv", "facilities.csv", "production.csv", "bom.csv", "customers.csv", "arcs.csv",
                "scenarios.csv", "case.toml"),
            Self::Bakery => bundled!("bakery":
                "products.csv", "sites.csv", "orders.csv", "transfers.csv", "tariff.csv", "ledger.csv", "case.toml"),
        };
        let owned = files.iter().map(|&(name, text)| (name.to_owned(), text.to_owned()));
        CaseFiles(owned.collect())
    }
}
