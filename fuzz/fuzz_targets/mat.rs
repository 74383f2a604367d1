//! MATLAB files, and the `.info` file beside them.
#![no_main]

use cardiosift_fuzz::{files, read};

libfuzzer_sys::fuzz_target!(|input: &[u8]| read(&files(&["r.mat", "r.info"], input), input.len()));
