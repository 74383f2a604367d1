//! Zago's noise monitor.
