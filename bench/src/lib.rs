//! Benchmarks and soak runs of prove and verify.
