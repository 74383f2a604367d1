//! FIR and IIR filters.
