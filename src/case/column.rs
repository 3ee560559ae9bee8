//! What there is to know of an input column.

/// What a column's cells hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    /// A name that says what the row is about.
    Key,
    Label,
    /// `candidate`, `open` or `closed`.
    Status,
    /// Yes or no.
    Flag,
    /// Finite, and at least 0.
    Amount,
    /// Finite, and of either sign.
    SignedAmount,
    /// At least 0, or `inf`.
    Limit,
    /// At least 0, and may be written `125%` or `1/3`.
    Ratio,
    /// From 0 to 1, and may be written `90%` or `1/3`.
    Chance,
    /// Of either sign, and may be written `10%`.
    Target,
    /// Degrees, up to this many either way.
    Angle(u16),
}

impl Holds {
    /// Whether it may be written as a percentage or a fraction.
    pub fn is_relative(self) -> bool {
        matches!(self, Self::Ratio | Self::Chance | Self::Target)
    }
}

/// What a parameter is where no row states it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unstated {
    Default(f64),
    /// 0, with a warning where that looks like an oversight.
    Zero,
    /// A mistake.
    Refused,
    /// It has no value, which the model gives a meaning.
    Absent,
}

#[derive(Debug)]
pub struct InputColumn {
    pub name: &'static str,
    pub holds: Holds,
    /// Separated by spaces, in lower case and without punctuation.
    pub synonyms: &'static str,
    pub by_product: bool,
    pub by_period: bool,
    pub by_scenario: bool,
    pub by_size: bool,
    /// It is about the whole site, whichever of the site's rows it stands on.
    pub describes_site: bool,
    /// The table must have the column or its `alternative`, though not each row a value.
    pub required: bool,
    pub unstated: Unstated,
    /// Another column, and this one's value for a site or lane that states only that.
    pub alternative: Option<(&'static str, Option<f64>)>,
    /// The earliest case format that has it.
    pub first_format: u8,
    /// It is a cost or a price.
    pub is_money: bool,
    /// What that money is for, as `check` says it.
    pub charged: &'static str,
    /// It is an amount of goods, so that two rows of it might be meant to add up.
    pub is_quantity: bool,
    /// What a distribution in case.toml calls it, if it can be sampled.
    pub sampled_as: Option<&'static str>,
    /// It counts as 0 where its site has failed.
    pub is_lost_on_failure: bool,
    /// Its name in the AMPL models.
    pub ampl_name: Option<&'static str>,
}

pub const fn column(name: &'static str, holds: Holds, synonyms: &'static str) -> InputColumn {
    InputColumn {
        name,
        holds,
        synonyms,
        by_product: false,
        by_period: false,
        by_scenario: false,
        by_size: false,
        describes_site: false,
        required: false,
        unstated: Unstated::Absent,
        alternative: None,
        first_format: 1,
        is_money: false,
        charged: "",
        is_quantity: false,
        sampled_as: None,
        is_lost_on_failure: false,
        ampl_name: None,
    }
}

impl InputColumn {
    pub const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub const fn by_product(self) -> Self {
        Self {
            by_product: true,
            ..self
        }
    }

    pub const fn by_period(self) -> Self {
        Self {
            by_period: true,
            ..self
        }
    }

    /// Whatever varies by scenario may vary by period too.
    pub const fn by_scenario(self) -> Self {
        Self {
            by_scenario: true,
            ..self.by_period()
        }
    }

    pub const fn by_both(self) -> Self {
        self.by_product().by_scenario()
    }

    pub const fn by_size(self) -> Self {
        Self { by_size: true, ..self }
    }

    pub const fn describes_site(self) -> Self {
        Self {
            describes_site: true,
            ..self
        }
    }

    pub const fn or(self, alternative: &'static str, value: Option<f64>) -> Self {
        Self {
            alternative: Some((alternative, value)),
            ..self
        }
    }

    pub const fn format_2(self) -> Self {
        Self {
            first_format: 2,
            ..self
        }
    }

    pub const fn format_3(self) -> Self {
        Self {
            first_format: 3,
            ..self
        }
    }

    pub const fn money(self, charged: &'static str) -> Self {
        Self {
            is_money: true,
            charged,
            ..self
        }
    }

    pub const fn quantity(self) -> Self {
        Self {
            is_quantity: true,
            ..self
        }
    }

    pub const fn unstated(self, unstated: Unstated) -> Self {
        Self { unstated, ..self }
    }

    pub const fn default(self, value: f64) -> Self {
        self.unstated(Unstated::Default(value))
    }

    pub const fn sampled_as(self, name: &'static str) -> Self {
        Self {
            sampled_as: Some(name),
            ..self
        }
    }

    pub const fn lost_on_failure(self) -> Self {
        Self {
            is_lost_on_failure: true,
            ..self
        }
    }

    pub const fn in_ampl(self, name: &'static str) -> Self {
        Self {
            ampl_name: Some(name),
            ..self
        }
    }

    /// By product, by period and by scenario.
    pub fn varies_by(&self) -> [bool; 3] {
        [self.by_product, self.by_period, self.by_scenario]
    }

    pub fn is_numeric(&self) -> bool {
        !matches!(self.holds, Holds::Key | Holds::Label | Holds::Status | Holds::Flag)
    }

    /// Whether a table with these columns lacks this one, and may not.
    pub fn is_missing(&self, has: impl Fn(&str) -> bool) -> bool {
        self.required && !has(self.name) && !self.alternative.is_some_and(|(other, _)| has(other))
    }

    /// The value that goes without saying.
    pub fn default_value(&self) -> Option<f64> {
        if let Unstated::Default(value) = self.unstated {
            Some(value)
        } else {
            None
        }
    }
}
