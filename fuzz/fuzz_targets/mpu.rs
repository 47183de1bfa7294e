//! The reader of Math::Prime::Util's format.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    ecpp_fuzz::check_reader_under(b"[MPU - Primality Certificate]\n", data);
});
