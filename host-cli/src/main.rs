//! The `cardiosift` command line.

mod capture;
mod commands;
mod connect;
mod gateware;
mod input;
mod output;
mod playback;
mod plot;
mod reference;
mod report;
mod view;

use clap::Parser;
use std::process::ExitCode;

/// Acquire, decompose and denoise ECG, with or without an FPGA board.
#[derive(Parser)]
#[command(name = "cardiosift", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(if error.is::<report::UsageError>() {
                2
            } else {
                1
            })
        }
    }
}
