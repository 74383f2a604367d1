//! Choosing a board: a serial port or a simulation engine.
