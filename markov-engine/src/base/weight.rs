//! Weights as users write them: exact, with arithmetic that never panics.

use super::number::{self, Rational};
use super::{Error, Result};
use num_bigint::BigInt;
use num_rational::Ratio;
use std::{fmt, ops, str::FromStr};

/// An exact weight or reward.
///
/// It converts from any integer, from a fraction of num-rational, and from a float, which stands
/// for the decimal that it prints as (`0.1` is 1/10). It parses from `"1/3"` or `"1e-17"`.
/// Arithmetic never panics: a division by zero comes out as an error of the model that uses it.
///
/// ```
/// use markov_algebra::Weight;
///
/// let loss: Weight = "1/3".parse()?;
/// assert_eq!((Weight::from(1) - &loss).to_string(), "2/3");
/// assert_eq!(Weight::from(0.1) + 0.2, Weight::from(0.3));
/// # Ok::<(), markov_algebra::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Weight(Result<Rational, &'static str>);

impl Weight {
    pub(crate) fn new(value: Rational) -> Self {
        Self(Ok(value))
    }

    /// The value, of either sign; `what` names it in the error.
    #[inline]
    pub(crate) fn signed(self, what: impl fmt::Display) -> Result<Rational> {
        self.0.map_err(|fault| Error::model(format!("{what} {fault}")))
    }

    /// The value, which must not be negative.
    #[inline]
    pub(crate) fn unsigned(self, what: &str) -> Result<Rational> {
        let value = self.signed(what)?;
        if number::is_negative(&value) {
            return Err(Error::model(format!("{what} is {value}; it must not be negative")));
        }
        Ok(value)
    }
}

macro_rules! from_integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Weight {
            #[inline]
            fn from(value: $integer) -> Self {
                Self::new(value.into())
            }
        }
    )*};
}
from_integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

macro_rules! from_floats {
    ($($float:ty)*) => {$(
        impl From<$float> for Weight {
            fn from(value: $float) -> Self {
                Self(number::parse(&format!("{value:e}")).map_err(|_| "is not a finite number"))
            }
        }
    )*};
}
from_floats!(f32 f64);

impl<T: Into<BigInt>> From<Ratio<T>> for Weight {
    fn from(value: Ratio<T>) -> Self {
        let (numerator, denominator) = value.into_raw();
        let exact = |part: T| Self::new(number::from_public_integer(&part.into()));
        exact(numerator) / exact(denominator)
    }
}

impl<T: Clone + Into<Self>> From<&T> for Weight {
    #[inline]
    fn from(value: &T) -> Self {
        value.clone().into()
    }
}

impl FromStr for Weight {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let fault = |fault: &str| Error::model(format!("the weight \"{text}\" {fault}"));
        number::parse(text.trim()).map(Self::new).map_err(fault)
    }
}

macro_rules! operator {
    ($name:ident $method:ident |$a:ident, $b:ident| $value:expr) => {
        impl<T: Into<Weight>> ops::$name<T> for Weight {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                Self(self.0.and_then(|$a| other.into().0.and_then(|$b| $value)))
            }
        }

        impl<T: Into<Weight>> ops::$name<T> for &Weight {
            type Output = Weight;

            fn $method(self, other: T) -> Weight {
                ops::$name::$method(self.clone(), other)
            }
        }
    };
}
operator!(Add add |a, b| Ok(a + b));
operator!(Sub sub |a, b| Ok(a - b));
operator!(Mul mul |a, b| Ok(a * b));
operator!(Div div |a, b| if b.is_zero() { Err("divides by zero") } else { Ok(a / b) });

impl<T: Into<Self>> std::iter::Sum<T> for Weight {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::from(0), |sum, term| sum + term)
    }
}

impl ops::Neg for Weight {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.map(|value| -value))
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Ok(value) => write!(f, "{value}"),
            Err(fault) => write!(f, "a weight that {fault}"),
        }
    }
}

impl fmt::Debug for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
