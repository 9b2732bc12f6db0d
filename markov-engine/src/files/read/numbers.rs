//! The numbers of a file, read exactly. Few are distinct as a rule, so each text is parsed once.

use super::lines::{Line, shown};
use crate::base::{Interner, Rational, Result, number};
use crate::files::MAX_EXPONENT;
use hashbrown::HashMap;

/// The most texts that are remembered; a file with more gains little from it.
const MAX_TEXTS: usize = 1 << 18;

/// The position of the number 0.
pub(super) const ZERO: u32 = 0;

/// Distinct values, by their positions.
pub(super) struct Numbers {
    texts: HashMap<Box<str>, u32>,
    values: Interner<Rational>,
    floats: Vec<f64>,
}

impl Default for Numbers {
    fn default() -> Self {
        let mut values = Interner::default();
        values.intern(Rational::ZERO);
        Self { texts: HashMap::new(), values, floats: vec![0.0] }
    }
}

impl Numbers {
    /// The position of the number `text`; `what` names it in the error.
    #[inline]
    pub(super) fn read(&mut self, line: &Line<'_>, text: &str, what: &str) -> Result<u32> {
        if let Some(&position) = self.texts.get(text) {
            return Ok(position);
        }
        let value = parse(text);
        let value = value.map_err(|cause| line.fault(format!("{what} {} {cause}", shown(text))))?;
        let position = self.add(value);
        if self.texts.len() < MAX_TEXTS {
            self.texts.insert(text.into(), position);
        }
        Ok(position)
    }

    pub(super) fn add(&mut self, value: Rational) -> u32 {
        let position = self.values.intern(value);
        if position as usize == self.floats.len() {
            self.floats.push(number::nearest(&self.values[position]));
        }
        position
    }

    pub(super) fn len(&self) -> usize {
        self.floats.len()
    }

    #[inline]
    pub(super) fn exact(&self, position: u32) -> &Rational {
        &self.values[position]
    }

    #[inline]
    pub(super) fn float(&self, position: u32) -> f64 {
        self.floats[position as usize]
    }

    pub(super) fn into_values(self) -> Vec<Rational> {
        self.values.into_values()
    }
}

fn parse(text: &str) -> Result<Rational, String> {
    let mut exponents = text.split('/').filter_map(|part| part.split_once(['e', 'E']));
    let too_large = |size: f64| size.is_finite() && size.abs() > MAX_EXPONENT as f64;
    if exponents.any(|(_, exponent)| exponent.trim().parse().is_ok_and(too_large)) {
        return Err(format!("has an exponent beyond {MAX_EXPONENT}"));
    }
    number::parse(text).map_err(|cause| match text.as_bytes() {
        [b'[', ..] => "is an interval; only a chain with plain numbers can be read".to_owned(),
        _ if text.contains(',') => format!("{cause}; write decimals with a point"),
        _ => cause.to_owned(),
    })
}
