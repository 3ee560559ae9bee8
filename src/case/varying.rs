//! A number that may differ by product and by economy.

use std::sync::Arc;

use super::ids::{EconomyId, ProductId};

/// Most parameters are one number, and the lanes of a group share their tables.
#[derive(Debug, Clone)]
enum Values {
    One(f64),
    Many(Arc<[f64]>),
}

impl std::ops::Deref for Values {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Many(values) => values,
        }
    }
}

/// Stored only along the keys that it varies by. NaN marks "not stated".
#[derive(Debug, Clone)]
pub struct Varying {
    values: Values,
    product_stride: u32,
    economy_stride: u32,
}

impl Varying {
    /// Tabulates `value`. Pass a count of 1 for a key that it doesn't vary by.
    pub fn tabulate(
        products: usize,
        economies: usize,
        mut value: impl FnMut(ProductId, EconomyId) -> Option<f64>,
    ) -> Self {
        let mut cell = |cell: usize| value(ProductId(cell % products), EconomyId(cell / products)).unwrap_or(f64::NAN);
        Self {
            values: match products * economies {
                1 => Values::One(cell(0)),
                cells => Values::Many((0..cells).map(cell).collect()),
            },
            product_stride: u32::from(products > 1),
            economy_stride: if economies > 1 { products as u32 } else { 0 },
        }
    }

    pub fn constant(value: f64) -> Self {
        Self::tabulate(1, 1, |_, _| Some(value))
    }

    /// The value of a column that has a default, and so is always stated.
    #[inline]
    pub fn at(&self, product: ProductId, economy: EconomyId) -> f64 {
        self.values[product.0 * self.product_stride as usize + economy.0 * self.economy_stride as usize]
    }

    /// The value of a column that doesn't vary by product.
    #[inline]
    pub fn during(&self, economy: EconomyId) -> f64 {
        self.values[economy.0 * self.economy_stride as usize]
    }

    /// The value of a column that varies by nothing.
    pub fn value(&self) -> f64 {
        self.values[0]
    }

    #[inline]
    pub fn stated(&self, product: ProductId, economy: EconomyId) -> Option<f64> {
        Some(self.at(product, economy)).filter(|value| !value.is_nan())
    }

    /// A product's value in each economy, or just once if it is the same in all. NaN where unstated.
    pub fn across_economies(&self, product: ProductId) -> impl Iterator<Item = f64> {
        self.values.iter().copied().skip(product.0 * self.product_stride as usize).step_by(self.products())
    }

    /// How many products it is stored for.
    fn products(&self) -> usize {
        if self.varies_by_economy() { self.economy_stride as usize } else { self.values.len() }
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        (self.product_stride, self.economy_stride, &*self.values)
            == (other.product_stride, other.economy_stride, &*other.values)
    }

    /// 0 wherever it is stated.
    pub fn zeroed(&self) -> Self {
        let values = match self.values {
            Values::One(value) => Values::One(0.0 * value.abs()),
            _ => Values::Many(self.values.iter().map(|value| 0.0 * value.abs()).collect()),
        };
        Self { values, ..*self }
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

    pub fn varies_by_product(&self) -> bool {
        self.product_stride > 0
    }

    /// Whether its values really differ by product, and by economy.
    pub(super) fn differences(&self) -> (bool, bool) {
        let products = self.products();
        let differ = |a: &[f64], b: &[f64]| a.iter().zip(b).any(|(a, b)| a.to_bits() != b.to_bits());
        let by_product = self.values.chunks(products).any(|row| differ(row, &row[1..]));
        (by_product, differ(&self.values, &self.values[products..]))
    }

    /// The largest value stated for a product in any economy.
    pub fn peak(&self, product: ProductId) -> Option<f64> {
        self.across_economies(product).filter(|value| !value.is_nan()).reduce(f64::max)
    }

    /// The largest value stated anywhere.
    pub fn greatest(&self) -> Option<f64> {
        self.values.iter().copied().filter(|value| !value.is_nan()).reduce(f64::max)
    }

    pub fn varies_by_economy(&self) -> bool {
        self.economy_stride > 0
    }
}
