//! The kinds of model file that a user may ask for.

use serde::{Deserialize, Serialize};

use crate::formats::Format;

/// A kind of model file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ModelFormat {
    /// Free MPS
    Mps,
    /// CPLEX LP
    Lp,
    /// AMPL's NL, with .row and .col
    Nl,
    /// OSiL, an XML format
    Osil,
    /// An AMPL .mod with its .dat
    Ampl,
    /// SMPS, for the least mean alone
    Smps,
}

impl ModelFormat {
    /// `None` for AMPL, which is written from the case and not from a program.
    pub(crate) fn matrix_format(self) -> Option<Format> {
        match self {
            Self::Mps => Some(Format::Mps),
            Self::Lp => Some(Format::Lp),
            Self::Nl => Some(Format::Nl),
            Self::Osil => Some(Format::Osil),
            Self::Smps => Some(Format::Smps),
            Self::Ampl => None,
        }
    }
}
