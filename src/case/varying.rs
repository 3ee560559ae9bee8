//! A number that may differ by product, period and economy.

use std::sync::Arc;

use super::column::InputColumn;
use super::ids::{EconomyId, PeriodId, ProductId, When};

/// Most parameters are one number, and the lanes of a group share their tables.
#[derive(Debug, Clone)]
enum Values {
    One(f64),
    Many(Arc<ValueTable>),
}

/// The values of a number that varies. They lie behind one pointer, as a case may have millions of lanes with nine
/// parameters each.
#[derive(Debug)]
struct ValueTable {
    values: Box<[f64]>,
    /// The strides of products, periods and economies. A stride is 0 for a key that the values aren't stored along.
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

    /// The numbers of products, periods and economies.
    pub fn counts(self) -> [usize; 3] {
        [self.products, self.periods, self.economies]
    }

    pub fn size(self) -> usize {
        self.products
            .saturating_mul(self.periods)
            .saturating_mul(self.economies)
    }

    /// The least extent that is wide enough for both.
    pub fn union(self, other: Self) -> Self {
        Self {
            products: self.products.max(other.products),
            periods: self.periods.max(other.periods),
            economies: self.economies.max(other.economies),
        }
    }

    /// Each product at each time, in the order of storage.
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

/// A number for each product, period and economy. It is stored only along the keys that it varies by, and is NaN
/// where it isn't stated.
#[derive(Debug, Clone)]
pub struct Varying {
    values: Values,
}

impl Varying {
    pub const UNSTATED: Self = Self {
        values: Values::One(f64::NAN),
    };

    /// Asks `value` for each cell of the extent, in the order of storage.
    pub fn tabulate(extent: Extent, mut value: impl FnMut(ProductId, When) -> Option<f64>) -> Self {
        let mut values = extent
            .cells()
            .map(|(product, when)| value(product, when).unwrap_or(f64::NAN));
        if extent.size() == 1 {
            return Self::constant(values.next().unwrap_or(f64::NAN));
        }
        let stride = |count: usize, stride: usize| if count > 1 { stride } else { 0 };
        let strides = [
            stride(extent.products, 1),
            stride(extent.periods, extent.products),
            stride(extent.economies, extent.products * extent.periods),
        ];
        let table = ValueTable {
            values: values.collect(),
            strides,
        };
        Self {
            values: Values::Many(Arc::new(table)),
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
        Self {
            values: Values::One(value),
        }
    }

    /// What a parameter is where no row states it.
    pub fn default_of(column: &InputColumn) -> Self {
        column.default_value().map_or(Self::UNSTATED, Self::constant)
    }

    /// The same number over other economies, each of which has the values of one of these.
    pub fn over_economies(&self, count: usize, original: impl Fn(EconomyId) -> EconomyId) -> Self {
        if !self.varies_by_economy() {
            return self.clone();
        }
        let extent = Extent {
            economies: count,
            ..self.extent()
        };
        Self::tabulate(extent, |product, when| {
            let economy = original(when.economy);
            self.stated(product, When { economy, ..when })
        })
    }

    pub fn extent(&self) -> Extent {
        let [_, period_stride, economy_stride] = self.strides();
        let per_economy = if economy_stride > 0 {
            economy_stride
        } else {
            self.values.len()
        };
        let products = if period_stride > 0 { period_stride } else { per_economy };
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
        self.stated(ProductId(0), When::in_period(period)).unwrap_or(0.0)
    }

    #[inline]
    pub fn stated(&self, product: ProductId, when: When) -> Option<f64> {
        Some(self.at(product, when)).filter(|value| !value.is_nan())
    }

    /// Each value that is stored for a product, over periods and economies. NaN where unstated.
    pub fn of_product(&self, product: ProductId) -> impl Iterator<Item = f64> {
        let [product_stride, period_stride, economy_stride] = self.strides();
        let step = match (period_stride, economy_stride) {
            // The product has just one value.
            (0, 0) => usize::MAX,
            (0, stride) | (stride, _) => stride,
        };
        let values: &[f64] = &self.values;
        let if_inside = move |index: usize| (index < values.len()).then_some(index);
        let first = if_inside(product.0 * product_stride);
        let indices = std::iter::successors(first, move |index| if_inside(index.saturating_add(step)));
        indices.map(|index| values[index])
    }

    /// Whether the two are stored alike and are equal. One with an unstated cell equals nothing.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.extent() == other.extent() && *self.values == *other.values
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

    /// A copy that is 0 wherever this is stated and finite.
    pub fn zeroed(&self) -> Self {
        Self::tabulate(self.extent(), |product, when| Some(0.0 * self.at(product, when).abs()))
    }

    pub fn is_ever_positive(&self) -> bool {
        self.any(|value| value > 0.0)
    }

    pub fn is_ever_negative(&self) -> bool {
        self.any(|value| value < 0.0)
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
        let mut extent = self.extent();
        if extent.products > 1 && !self.differs_from(|_, when| self.at(ProductId(0), when)) {
            extent.products = 1;
        }
        let in_first_period = |product, when| {
            self.at(
                product,
                When {
                    period: PeriodId::FIRST,
                    ..when
                },
            )
        };
        if extent.periods > 1 && !self.differs_from(in_first_period) {
            extent.periods = 1;
        }
        let in_first_economy = |product, when| {
            self.at(
                product,
                When {
                    economy: EconomyId(0),
                    ..when
                },
            )
        };
        if extent.economies > 1 && !self.differs_from(in_first_economy) {
            extent.economies = 1;
        }
        extent
    }

    /// Whether any cell differs from what `other` gives for it. Bits are compared, so that NaN equals NaN.
    fn differs_from(&self, other: impl Fn(ProductId, When) -> f64) -> bool {
        let mut cells = self.extent().cells();
        cells.any(|(product, when)| self.at(product, when).to_bits() != other(product, when).to_bits())
    }

    /// The largest value stated for a product in any period and economy.
    pub fn peak(&self, product: ProductId) -> Option<f64> {
        self.of_product(product)
            .filter(|value| !value.is_nan())
            .reduce(f64::max)
    }

    /// Each value that is stored and stated.
    pub fn stated_values(&self) -> impl Iterator<Item = f64> {
        self.values.iter().copied().filter(|value| !value.is_nan())
    }

    /// The largest value stated anywhere.
    pub fn greatest(&self) -> Option<f64> {
        self.stated_values().reduce(f64::max)
    }

    /// The least and the greatest of the values that are stated and aren't 0.
    pub fn nonzero_range(&self) -> Option<(f64, f64)> {
        let mut nonzero = self.values.iter().copied().filter(|value| value.abs() > 0.0);
        let first = nonzero.next()?;
        Some(nonzero.fold((first, first), |(low, high), value| (low.min(value), high.max(value))))
    }

    pub fn varies_by_economy(&self) -> bool {
        let [_, _, economy_stride] = self.strides();
        economy_stride > 0
    }

    pub fn varies_by_period_or_economy(&self) -> bool {
        let [_, period_stride, economy_stride] = self.strides();
        period_stride > 0 || economy_stride > 0
    }
}
