//! JSON values that respect the limits while they are read.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::number::Radix;
use crate::{Number, limits};

/// An integer in a string, where no JSON library will round it.
pub(super) struct Decimal(pub(super) Number);

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(DecimalVisitor)
    }
}

struct DecimalVisitor;

impl Visitor<'_> for DecimalVisitor {
    type Value = Decimal;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a decimal integer in quotes")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Decimal, E> {
        let text: String = text.split_whitespace().collect();
        let magnitude = text.strip_prefix('-');
        let number = Radix::Decimal
            .parse(magnitude.unwrap_or(&text))
            .map_err(E::custom)?;
        Ok(Decimal(number.negated_if(magnitude.is_some())))
    }
}

/// A list that is refused as soon as it has more than `LIMIT` items.
#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct Bounded<T, const LIMIT: usize>(pub(super) Vec<T>);

impl<'de, T: Deserialize<'de>, const LIMIT: usize> Deserialize<'de> for Bounded<T, LIMIT> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(BoundedVisitor(PhantomData))
    }
}

struct BoundedVisitor<T, const LIMIT: usize>(PhantomData<T>);

impl<'de, T: Deserialize<'de>, const LIMIT: usize> Visitor<'de> for BoundedVisitor<T, LIMIT> {
    type Value = Bounded<T, LIMIT>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            if items.len() == LIMIT {
                return Err(A::Error::custom(limits::exceeded(
                    LIMIT,
                    "steps or factors",
                )));
            }
            items.push(item);
        }
        Ok(Bounded(items))
    }
}
