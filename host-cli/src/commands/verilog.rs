//! `cardiosift verilog`.

use crate::gateware::{BoardParser, GatewareArgs};
use crate::output;
use cardiosift_constraints::Board;
use cardiosift_hdl::Module;
use std::path::PathBuf;

#[derive(clap::ValueEnum, Clone, Copy)]
enum Block {
    /// The whole board, from pin to pin
    Top,
    /// The board without UART and ADC front end
    Core,
    /// The wavelet filter bank alone
    FilterBank,
    /// The extrema and envelope unit alone
    EnvelopeUnit,
}

#[derive(clap::Args)]
pub struct Args {
    /// What to export
    #[arg(long, value_enum, default_value = "top")]
    block: Block,
    /// The board, which sets the clock and the sizes of the memories
    #[arg(long, value_parser = BoardParser, default_value = "icebreaker")]
    board: &'static Board,
    /// File to write, or - for stdout
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Overwrite an existing file
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    gateware: GatewareArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    crate::protect::Inputs::new(&args.gateware.pins).spare(&args.output)?;
    output::check_file(&args.output, args.force)?;
    let top = args.gateware.for_board(args.board)?;
    let module = match args.block {
        Block::Top => top.module,
        Block::Core => Module::core(&top.design.hello(), top.design.queue_bits)?,
        Block::FilterBank => Module::filter_bank(&top.design.hello())?,
        Block::EnvelopeUnit => Module::envelope_unit(),
    };
    output::write_file(&args.output, args.force, module.verilog)
}
