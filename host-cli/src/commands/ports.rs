//! `cardiosift ports`.

use crate::output;
use cardiosift_driver::Role;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<()> {
    let ports = cardiosift_driver::ports()?;
    if !ports.iter().any(|port| port.role == Role::Board) {
        crate::report::say(
            "No port looks like a board's. Plug one in, or try `cardiosift stream --engine model`.",
        );
    }
    let width = ports.iter().map(|port| port.path.len()).max().unwrap_or(0);
    let lines: String = ports
        .iter()
        .map(|port| format!("{port:width$}\n"))
        .collect();
    output::print(lines)
}
