//! Writing a command's results.
