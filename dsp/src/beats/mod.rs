//! QRS detection.
