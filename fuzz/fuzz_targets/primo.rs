//! The reader of Primo's formats.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    ecpp_fuzz::check_reader_under(b"[PRIMO - Primality Certificate]\n", data);
});
