//! Products and remainders of long integers, each spread across the lanes of its transforms.

mod division;
mod product;
#[cfg(test)]
mod tests;

pub use division::Divisor;
pub use product::{Factors, long_product};
