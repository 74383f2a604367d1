//! Annotation files, in WFDB's format and as CSV.
#![no_main]

use cardiosift_fuzz::files;
use cardiosift_records::read_annotations;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for name in ["r.atr", "r.csv"] {
        if let Ok(annotations) = read_annotations(files(&[name], input), 360.0) {
            assert!(annotations.is_sorted_by_key(|annotation| annotation.sample));
        }
    }
});
