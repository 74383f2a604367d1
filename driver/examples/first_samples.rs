//! Prints five seconds of ECG from the port that is named, or from the one board that is plugged in.

use cardiosift_driver::dsp::denoise::Method;
use cardiosift_driver::protocol::{AdcSettings, BAUD};
use cardiosift_driver::{Board, Result, Setup, find_board};

fn main() -> Result<()> {
    let board = match std::env::args().nth(1) {
        Some(port) => Board::open(&port, BAUD)?,
        None => find_board(BAUD)?,
    };
    let setup = Setup::plan(board.hello(), AdcSettings::default(), Method::Hybrid, BAUD)?;
    let samples = board.acquire(&setup)?.millivolts();
    for (number, sample) in samples.take(5 * setup.fs as usize).enumerate() {
        // A sample that was lost is NaN, so the number always tells the time.
        println!("{:.3} s {:8.3} mV", number as f64 / setup.fs, sample?);
    }
    Ok(())
}
