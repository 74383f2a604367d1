//! Runs a cardiosift ECG board behind any byte stream.
