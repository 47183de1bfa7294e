//! Modular arithmetic on many numbers at once.
