//! `cardiosift ports`.

use crate::output;
use cardiosift_driver::{Port, Role};
use std::path::Path;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<()> {
    let ports = cardiosift_driver::ports()?;
    if !ports.iter().any(|port| port.role == Role::Board) {
        eprintln!(
            "No port looks like a board's. Plug one in, or try `cardiosift stream --engine model`."
        );
    }
    let width = ports.iter().map(|port| port.path.len()).max().unwrap_or(0);
    let lines: String = ports.iter().map(|port| line(port, width)).collect();
    output::write_file(Path::new("-"), false, lines)
}

fn line(port: &Port, width: usize) -> String {
    let role = match port.role {
        Role::Board => "board",
        Role::Programmer => "programmer",
        _ => "other",
    };
    let id = (port.usb_id).map_or(String::new(), |(maker, kind)| {
        format!("{maker:04x}:{kind:04x}")
    });
    let line = format!(
        "{:width$}  {role:10}  {id}  {}",
        port.path, port.description
    );
    line.trim_end().to_owned() + "\n"
}
