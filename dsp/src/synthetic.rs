//! A synthetic ECG with known beats and noise.
