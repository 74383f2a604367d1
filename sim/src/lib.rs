//! Runs the cardiosift gateware without a board.
