//! The wire protocol between a cardiosift ECG board and its host.
