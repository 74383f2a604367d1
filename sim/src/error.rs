//! Why a simulation could not start or go on.

/// Why a simulation could not start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No engine has this name.
    #[error("there is no engine `{0}`; choose model, cycle, verilog or netlist")]
    UnknownEngine(String),
    /// The circuit did not come to rest.
    #[error("the simulated circuit is stuck: {0}")]
    Stuck(&'static str),
    /// A file, pipe or terminal failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// The result of a simulation step.
pub type Result<T> = std::result::Result<T, Error>;
