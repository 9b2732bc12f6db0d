//! Floats that are not negative, with an exponent so wide that nothing underflows or overflows.
//! Each operation is as exact as one on ordinary floats.

use super::Interval;
use crate::answer::linear::{Field, Plain};
use crate::base::{Rational, number};
use dashu_int::UBig;
use dashu_int::ops::BitTest;

const BITS: i64 = 256;
const BASE: f64 = f64::from_bits((1023 + BITS as u64) << 52);

/// `mantissa · BASE^exponent`. The mantissa is zero, or from 1 / BASE up to BASE.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wide {
    mantissa: f64,
    exponent: i64,
}

impl Wide {
    /// `value` is finite and not negative.
    #[inline]
    pub(super) fn new(value: f64) -> Self {
        Self::scaled(value, 0)
    }

    #[inline]
    fn scaled(mut mantissa: f64, mut exponent: i64) -> Self {
        debug_assert!(mantissa.is_finite() && mantissa >= 0.0);
        while mantissa >= BASE {
            (mantissa, exponent) = (mantissa / BASE, exponent + 1);
        }
        while mantissa < 1.0 / BASE {
            if mantissa == 0.0 {
                return Self::ZERO;
            }
            (mantissa, exponent) = (mantissa * BASE, exponent - 1);
        }
        Self { mantissa, exponent }
    }

    /// A fraction that is not negative, rounded.
    pub(super) fn nearest(value: &Rational) -> Self {
        let bits = value.numerator().bit_len() as i64 - value.denominator().bit_len() as i64;
        let exponent = bits / BITS;
        let power = || Rational::from(UBig::ONE << (exponent * BITS).unsigned_abs() as usize);
        let mantissa = match exponent {
            0 => number::nearest(value),
            1.. => number::nearest(&(value / power())),
            _ => number::nearest(&(value * power())),
        };
        Self::scaled(mantissa, exponent)
    }

    /// Exact unless it underflows or overflows.
    fn float(self) -> f64 {
        let factor = if self.exponent > 0 { BASE } else { 1.0 / BASE };
        (0..self.exponent.abs().min(6)).fold(self.mantissa, |value, _| value * factor)
    }

    /// The bounds on a value that was computed as this one, with this relative error.
    pub(super) fn bounds(self, relative: f64) -> Interval {
        let value = self.float();
        let underflow = value < f64::MIN_POSITIVE && self.mantissa > 0.0;
        Interval::point(value).widened(relative, if underflow { f64::MIN_POSITIVE } else { 0.0 })
    }
}

impl Field for Wide {
    const ZERO: Self = Self { mantissa: 0.0, exponent: i64::MIN / 4 };
    const PLAIN: Option<Plain<Self>> = Some(Plain {
        to_float: |wide| {
            Some(wide.float()).filter(|float| float.is_normal() || wide.mantissa == 0.0)
        },
        from_float: Self::new,
    });

    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) =
            if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let aligned = match large.exponent - small.exponent {
            0 => small.mantissa,
            1 => small.mantissa / BASE,
            2 => small.mantissa / (BASE * BASE),
            _ => return large,
        };
        Self::scaled(large.mantissa + aligned, large.exponent)
    }

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::scaled(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }

    fn inverse(self) -> Option<Self> {
        (self.mantissa > 0.0).then(|| Self::scaled(1.0 / self.mantissa, -self.exponent))
    }
}
