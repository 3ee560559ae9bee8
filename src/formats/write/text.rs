//! A byte buffer that prints numbers quickly and exactly.

use std::cell::RefCell;

/// The most bytes that ryu prints for a positive number.
const LONGEST_NUMBER: usize = 23;
const CACHE_BITS: u32 = 14;
/// 2⁶⁴ over the golden ratio, which spreads numbers evenly over the cache.
const HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

/// An entry of the cache, which holds the bits of a number and its text.
#[derive(Clone, Copy, Default)]
struct Printed {
    bits: u64,
    digits: [u8; LONGEST_NUMBER],
    length: u8,
}

thread_local! {
    /// Blocks repeat most of their numbers, and printing one costs far more than copying it.
    static PRINTED: RefCell<Vec<Printed>> = RefCell::new(vec![Printed::default(); 1 << CACHE_BITS]);
}

#[derive(Clone, Default)]
pub struct Text {
    pub bytes: Vec<u8>,
}

impl Text {
    #[inline]
    pub fn put(&mut self, text: &str) -> &mut Self {
        self.bytes.extend_from_slice(text.as_bytes());
        self
    }

    #[inline]
    pub fn count(&mut self, count: usize) -> &mut Self {
        self.put(itoa::Buffer::new().format(count))
    }

    /// The shortest text that reads back as this finite number. Small numbers get an exponent, which CBC needs.
    #[inline]
    pub fn number(&mut self, value: f64) -> &mut Self {
        if value < 0.0 {
            self.put("-");
        }
        if value.abs() == 1.0 {
            self.put("1")
        } else {
            self.magnitude(value.abs())
        }
    }

    fn magnitude(&mut self, value: f64) -> &mut Self {
        let whole = value as u32;
        if f64::from(whole) == value {
            return self.put(itoa::Buffer::new().format(whole));
        }

        let bits = value.to_bits();
        PRINTED.with_borrow_mut(|cache| {
            let hash = bits.wrapping_mul(HASH_FACTOR) >> (64 - CACHE_BITS);
            let slot = &mut cache[hash as usize];
            if slot.bits != bits {
                let mut buffer = ryu::Buffer::new();
                let digits = buffer.format(value).as_bytes();
                slot.digits[..digits.len()].copy_from_slice(digits);
                slot.bits = bits;
                slot.length = digits.len() as u8;
            }

            // Copying the whole array and cutting it back takes a few instructions, where a copy of varying length is
            // a call.
            let end = self.bytes.len() + usize::from(slot.length);
            self.bytes.extend_from_slice(&slot.digits);
            self.bytes.truncate(end);
        });
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn numbers_read_back_exactly_and_suit_cbc(bits: u64, fraction in 0.0..1.0, exponent in -12..20) {
            let values = [f64::from_bits(bits), fraction * 10f64.powi(exponent), f64::from(exponent), f64::MIN_POSITIVE];
            for value in values.repeat(2).into_iter().filter(|value| value.is_finite()) {
                let mut text = Text::default();
                let printed = std::str::from_utf8(&text.number(value).bytes).unwrap();
                assert_eq!(printed.parse::<f64>().unwrap(), value);
                assert!(printed.rsplit('.').next().unwrap().len() < 24, "{printed}");
            }
        }
    }
}
