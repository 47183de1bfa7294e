//! End-to-end tests of prove and verify.
