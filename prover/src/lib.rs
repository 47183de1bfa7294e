//! A fast Atkin-Morain ECPP primality prover.
