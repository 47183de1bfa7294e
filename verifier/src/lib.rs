//! Checks primality certificates.
