//! Readers and writers for primality certificates.
