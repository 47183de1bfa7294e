//! The mathematics, each part under its textbook name. Nothing here chooses what to do next.

pub(crate) mod affine;
pub(crate) mod class_field;
pub(crate) mod class_numbers;
pub(crate) mod cornacchia;
pub(crate) mod discriminants;
pub(crate) mod factoring;
pub(crate) mod jacobian;
pub(crate) mod lucas_parts;
pub(crate) mod modular;
pub(crate) mod pocklington;
mod polynomial;
pub(crate) mod prime_tests;
pub(crate) mod screening;
pub(crate) mod shanks;
pub(crate) mod signed_primes;
pub(crate) mod small_primes;
pub(crate) mod square_root;
pub(crate) mod trial_division;
pub(crate) mod witness;
