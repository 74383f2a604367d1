//! The flags that choose a board, and the way to it.

use anyhow::Result;
use cardiosift_driver::{Board, Scale};
use cardiosift_protocol::{Adc, BAUD, Hello};
use cardiosift_records::Channel;
use cardiosift_sim::{Engine, Wire};
use clap::builder::{PossibleValuesParser, TypedValueParser};

const BOARD: &str = "Board";

#[derive(clap::Args, Clone, Debug)]
pub struct BoardArgs {
    /// Serial port of a board, or of `cardiosift board`
    #[arg(help_heading = BOARD, long, value_name = "PORT", conflicts_with = "engine")]
    pub port: Option<String>,
    /// Simulate the board with this engine
    #[arg(help_heading = BOARD, long, value_parser = engine_parser())]
    pub engine: Option<Engine>,
    /// Speed of the serial port
    #[arg(help_heading = BOARD, long, default_value_t = BAUD, value_parser = clap::value_parser!(u32).range(1200..))]
    pub baud: u32,
}

impl BoardArgs {
    /// Whether a port or an engine is named.
    pub fn is_given(&self) -> bool {
        self.port.is_some() || self.engine.is_some()
    }

    /// The board that the flags name, if they name one.
    pub fn open(&self) -> Result<Option<Board>> {
        match &self.port {
            Some(port) => Ok(Some(Board::open(port, self.baud)?)),
            None => self.engine.map(simulate).transpose(),
        }
    }
}

/// Accepts the engines' names, and lists them in the help.
pub fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name()))
        .try_map(|name| name.parse::<Engine>())
}

/// A full-sized board in `engine`, for injected samples.
pub fn simulate(engine: Engine) -> Result<Board> {
    let hello = Hello::new(engine.name(), Adc::Playback);
    let name = format!("the {engine} engine");
    Ok(Board::new(&name, Wire::new(engine.start(&hello)?))?)
}

/// The scale on which a channel goes to a board. Its least and greatest value are enough.
pub fn scale(channel: &Channel, signal: &[f64]) -> Scale {
    if channel.unit == "mV" {
        Scale::for_millivolts(signal)
    } else {
        Scale::fit(signal)
    }
}
