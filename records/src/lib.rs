//! Reads and writes ECG recordings.
