//! A number that may differ by product, period and economy.

use std::sync::Arc;

use super::ids::{EconomyId, PeriodId, ProductId, When};

/// Most parameters are one number, and the lanes of a group share their tables.
#[derive(Debug, Clone)]
enum Values {
    One(f64),
    Many(Arc<ValueTable>),
}

/// It lies behind one pointer, as a case may have millions of lanes with nine parameters each.
#[derive(Debug)]
struct ValueTable {
    values: Box<[f64]>,
    /// Of products, periods and economies. It is 0 for a key that the values aren't stored along.
    strides: [usize; 3],
}

impl std::ops::Deref for Values {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Many(table) => &table.values,
        }
    }
}

/// How many of each key a number is stored for: 1 for a key that it doesn't vary by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Extent {
    pub products: usize,
    pub periods: usize,
    pub economies: usize,
}

impl Extent {
    pub const ONE: Self = Self {
        products: 1,
        periods: 1,
        economies: 1,
    };

    /// Of products, periods and economies.
    pub fn counts(self) -> [usize; 3] {
        [self.products, self.periods, self.economies]
    }

    pub fn size(self) -> usize {
        self.products
            .saturating_mul(self.periods)
            .saturating_mul(self.economies)
    }

    /// Wide enough for both.
    pub fn union(self, other: Self) -> Self {
        Self {
            products: self.products.max(other.products),
            periods: self.periods.max(other.periods),
            economies: self.economies.max(other.economies),
        }
    }

    /// In the order of storage.
    pub fn cells(self) -> impl Iterator<Item = (ProductId, When)> + Clone {
        (0..self.size()).map(move |cell| {
            let product = cell % self.products;
            let when = cell / self.products;
            let period = PeriodId(when % self.periods);
            let economy = EconomyId(when / self.periods);
            (ProductId(product), When { economy, period })
        })
    }
}

/// Stored only along the keys that it varies by. NaN marks "not stated".
#[derive(Debug, Clone)]
pub struct Varying {
    values: Values,
}

impl Varying {
    pub const UNSTATED: Self = Self {
        values: Values::One(f64::NAN),
    };

    pub fn tabulate(extent: Extent, mut value: impl FnMut(ProductId, When) -> Option<f64>) -> Self {
        let mut values = extent
            .cells()
            .map(|(product, when)| value(product, when).unwrap_or(f64::NAN));
        if extent.size() == 1 {
            return Self {
                values: Values::One(values.next().unwrap_or(f64::NAN)),
            };
        }
        let stride = |count: usize, stride: usize| if count > 1 { stride } else { 0 };
        let strides = [
            stride(extent.products, 1),
            stride(extent.periods, extent.products),
            stride(extent.economies, extent.products * extent.periods),
        ];
        Self {
            values: Values::Many(Arc::new(ValueTable {
                values: values.collect(),
                strides,
            })),
        }
    }

    #[inline]
    fn strides(&self) -> [usize; 3] {
        match &self.values {
            Values::One(_) => [0; 3],
            Values::Many(table) => table.strides,
        }
    }

    pub fn constant(value: f64) -> Self {
        Self::tabulate(Extent::ONE, |_, _| Some(value))
    }

    pub fn extent(&self) -> Extent {
        let [_, period_stride, economy_stride] = self.strides();
        let or = |stride: usize, wider: usize| if stride > 0 { stride } else { wider };
        let per_economy = or(economy_stride, self.values.len());
        let products = or(period_stride, per_economy);
        Extent {
            products,
            periods: per_economy / products,
            economies: self.values.len() / per_economy,
        }
    }

    /// The value of a column that has a default, and so is always stated.
    #[inline]
    pub fn at(&self, product: ProductId, When { economy, period }: When) -> f64 {
        match &self.values {
            Values::One(value) => *value,
            Values::Many(table) => {
                let [product_stride, period_stride, economy_stride] = table.strides;
                table.values[product.0 * product_stride + period.0 * period_stride + economy.0 * economy_stride]
            }
        }
    }

    /// The value of a column that doesn't vary by product.
    #[inline]
    pub fn during(&self, when: When) -> f64 {
        self.at(ProductId(0), when)
    }

    /// The value of a column that varies by period alone, and 0 where it isn't stated.
    pub fn in_period(&self, period: PeriodId) -> f64 {
        self.stated(
            ProductId(0),
            When {
                period,
                ..When::default()
            },
        )
        .unwrap_or(0.0)
    }

    #[inline]
    pub fn stated(&self, product: ProductId, when: When) -> Option<f64> {
        Some(self.at(product, when)).filter(|value| !value.is_nan())
    }

    /// Each value that is stored for a product, over periods and economies. NaN where unstated.
    pub fn of_product(&self, product: ProductId) -> impl Iterator<Item = f64> {
        let [product_stride, period_stride, economy_stride] = self.strides();
        let step = [period_stride, economy_stride]
            .into_iter()
            .find(|&stride| stride > 0)
            .unwrap_or(usize::MAX);
        let values: &[f64] = &self.values;
        let first = Some(product.0 * product_stride).filter(|&first| first < values.len());
        let next = move |&at: &usize| Some(at.saturating_add(step)).filter(|&next| next < values.len());
        std::iter::successors(first, next).map(|at| values[at])
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        (self.extent(), &*self.values) == (other.extent(), &*other.values)
    }

    /// Whether the two agree in every cell, however each is stored.
    pub fn has_values_of(&self, other: &Self) -> bool {
        let mut cells = self.extent().union(other.extent()).cells();
        self.address() == other.address()
            || cells.all(|(product, when)| self.stated(product, when) == other.stated(product, when))
    }

    /// Where its table lies, which is the same for the lanes of a group.
    pub(crate) fn address(&self) -> usize {
        self.values.as_ptr() as usize
    }

    /// 0 wherever it is stated.
    pub fn zeroed(&self) -> Self {
        Self::tabulate(self.extent(), |product, when| Some(0.0 * self.at(product, when).abs()))
    }

    pub fn is_ever_positive(&self) -> bool {
        self.any(|value| value > 0.0)
    }

    pub fn is_ever_stated(&self) -> bool {
        self.any(|value| !value.is_nan())
    }

    /// Whether any of its values passes a test.
    pub fn any(&self, test: impl Fn(f64) -> bool) -> bool {
        self.values.iter().copied().any(test)
    }

    /// Its extent along the keys that its values really differ by.
    pub(crate) fn differences(&self) -> Extent {
        let extent = self.extent();
        let kept = |count: usize, at_first: fn(ProductId, When) -> (ProductId, When)| {
            let differs = |(product, when)| {
                let (first_product, first) = at_first(product, when);
                self.at(product, when).to_bits() != self.at(first_product, first).to_bits()
            };
            if count > 1 && extent.cells().any(differs) {
                count
            } else {
                1
            }
        };
        Extent {
            products: kept(extent.products, |_, when| (ProductId(0), when)),
            periods: kept(extent.periods, |product, when| {
                (
                    product,
                    When {
                        period: PeriodId::FIRST,
                        ..when
                    },
                )
            }),
            economies: kept(extent.economies, |product, when| {
                (
                    product,
                    When {
                        economy: EconomyId(0),
                        ..when
                    },
                )
            }),
        }
    }

    /// The largest value stated for a product in any period and economy.
    pub fn peak(&self, product: ProductId) -> Option<f64> {
        self.of_product(product)
            .filter(|value| !value.is_nan())
            .reduce(f64::max)
    }

    /// The largest value stated anywhere.
    pub fn greatest(&self) -> Option<f64> {
        self.values
            .iter()
            .copied()
            .filter(|value| !value.is_nan())
            .reduce(f64::max)
    }

    /// The least and the greatest of the values that are stated and aren't 0.
    pub fn nonzero_range(&self) -> Option<(f64, f64)> {
        let values = self
            .values
            .iter()
            .filter(|value| value.abs() > 0.0)
            .map(|&value| (value, value));
        values.reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
    }

    pub fn varies_by_economy(&self) -> bool {
        self.strides()[2] > 0
    }

    pub fn varies_by_period_or_economy(&self) -> bool {
        self.strides()[1..] != [0, 0]
    }
}
