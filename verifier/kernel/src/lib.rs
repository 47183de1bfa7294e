//! The trusted kernel of the primality certificate verifier.
