//! Empirical mode decomposition.
