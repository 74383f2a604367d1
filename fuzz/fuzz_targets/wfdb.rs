//! A WFDB header, a signal file (FLAC too) and a segment's header.
#![no_main]

use cardiosift_fuzz::{files, read};

libfuzzer_sys::fuzz_target!(|input: &[u8]| read(
    &files(&["r.hea", "r.dat", "s.hea"], input),
    input.len()
));
