//! Why a simulation could not start or go on.

/// Why a simulation could not start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No engine has this name.
    #[error("there is no engine `{0}`; choose model, cycle, verilog or netlist")]
    UnknownEngine(String),
    /// A text names no fault.
    #[error(
        "`{0}` is no fault; give drop, flip, repeat, stall, reset, unplug, disconnect or lead-off \
         as KIND@SECOND or KIND@SECOND+DURATION, or clock=PPM, noise=CHANCE or arithmetic=SAMPLE:BIT"
    )]
    UnknownFault(String),
    /// Only the model's arithmetic can be made faulty.
    #[error("the `arithmetic` fault needs the model engine")]
    FaultNeedsModel,
    /// The circuit did not come to rest.
    #[error("the simulated circuit is stuck: {0}")]
    Stuck(&'static str),
    /// A file, pipe or terminal failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// The result of a simulation step.
pub type Result<T> = std::result::Result<T, Error>;
