//! The reader of PARI's formats and, since they have no header, decoding and detection.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    ecpp_fuzz::check_reader(data);
});
