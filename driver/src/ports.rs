//! Finding boards among the serial ports.

use crate::{Board, Error, Result};
use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};
use std::fmt;

/// On the iCEBreaker, Arty and Tang Nano 9K. Its first interface is the programmer.
const FT2232: (u16, u16) = (0x0403, 0x6010);
/// On the ULX3S.
const FT231X: (u16, u16) = (0x0403, 0x6015);

/// What a port is likely to be, going by its USB bridge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// The UART of a bridge that the supported boards have.
    Board,
    /// The other half of such a bridge.
    Programmer,
    /// Another USB port.
    OtherUsb,
    /// A port that is not on USB.
    Other,
}

/// A serial port of this computer.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// What [`Board::open`] takes.
    pub path: String,
    /// What it is likely to be.
    pub role: Role,
    /// Its USB vendor and product numbers.
    pub usb_id: Option<(u16, u16)>,
    /// Its maker, product and serial number, as far as it tells them.
    pub description: String,
}

impl fmt::Display for Port {
    /// One line of a table. A width applies to the path.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.path)?;
        let role = match self.role {
            Role::Board => "board",
            Role::Programmer => "programmer",
            Role::OtherUsb | Role::Other => "other",
        };
        match self.usb_id {
            Some((maker, kind)) => {
                write!(
                    f,
                    "  {role:10}  {maker:04x}:{kind:04x}  {}",
                    self.description
                )
            }
            None => write!(f, "  {role}"),
        }
    }
}

/// The serial ports, likely boards first. None of them is opened.
pub fn ports() -> Result<Vec<Port>> {
    listed().map(ranked)
}

pub(crate) fn listed() -> Result<Vec<SerialPortInfo>> {
    // serialport panics where the system has no list of terminals, as in some containers.
    if cfg!(target_os = "linux") && std::fs::read_dir("/sys/class/tty").is_err() {
        return Ok(Vec::new());
    }
    serialport::available_ports()
        .map_err(|error| Error::NotFound(format!("the serial ports cannot be listed: {error}")))
}

/// Opens the one board that is plugged in. Only ports with the role [`Role::Board`] are greeted.
pub fn find_board(baud: u32) -> Result<Board> {
    choose(&ports()?, |path| Board::open(path, baud))
}

fn choose<T>(ports: &[Port], open: impl Fn(&str) -> Result<T>) -> Result<T> {
    let (mut boards, mut failures) = (Vec::new(), String::new());
    for port in ports.iter().filter(|port| port.role == Role::Board) {
        match open(&port.path) {
            Ok(board) => boards.push((port.path.as_str(), board)),
            Err(error) => failures += &format!("\n  {error}"),
        }
    }
    let problem = match boards.len() {
        1 => return Ok(boards.remove(0).1),
        0 if failures.is_empty() => {
            "no board is plugged in; see `cardiosift ports`, and name any other port with --port"
                .to_owned()
        }
        0 => format!("no board answers:{failures}"),
        _ => {
            let paths: Vec<&str> = boards.iter().map(|board| board.0).collect();
            format!(
                "there are boards on {}; choose one with --port",
                paths.join(" and ")
            )
        }
    };
    Err(Error::NotFound(problem))
}

fn ranked(listed: Vec<SerialPortInfo>) -> Vec<Port> {
    let mut ports: Vec<Port> = listed.into_iter().filter(is_usable).map(describe).collect();
    ports.sort_by_key(|port| (port.role, port.path.len(), port.path.clone()));
    ports
}

/// macOS lists each port twice, and opening its `tty.` name can wait for a carrier.
pub(crate) fn is_usable(port: &SerialPortInfo) -> bool {
    !port.port_name.starts_with("/dev/tty.")
}

fn describe(port: SerialPortInfo) -> Port {
    let usb = usb(&port);
    let usb_id = usb.map(|usb| (usb.vid, usb.pid));
    let role = match (usb_id, usb.is_some_and(is_first_interface)) {
        (Some(FT2232), true) => Role::Programmer,
        (Some(FT2232 | FT231X), _) => Role::Board,
        (Some(_), _) => Role::OtherUsb,
        (None, _) => Role::Other,
    };
    let texts = usb.map(|usb| [&usb.manufacturer, &usb.product, &usb.serial_number]);
    let texts: Vec<&str> = (texts.into_iter().flatten().flatten().map(String::as_str)).collect();
    Port {
        role,
        usb_id,
        // A device chooses these texts, and they end up on a terminal.
        description: texts.join(" ").replace(char::is_control, "?"),
        path: port.port_name,
    }
}

/// FTDI's driver for Windows tells no interface, but ends the serial number with its letter.
fn is_first_interface(usb: &UsbPortInfo) -> bool {
    match usb.interface {
        Some(interface) => interface == 0,
        None => (usb.serial_number.as_ref()).is_some_and(|serial| serial.ends_with('A')),
    }
}

pub(crate) fn usb(port: &SerialPortInfo) -> Option<&UsbPortInfo> {
    match &port.port_type {
        SerialPortType::UsbPort(usb) => Some(usb),
        _ => None,
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub fn bridge(name: &str, (vid, pid): (u16, u16), interface: u8) -> SerialPortInfo {
        SerialPortInfo {
            port_name: name.to_owned(),
            port_type: SerialPortType::UsbPort(UsbPortInfo {
                vid,
                pid,
                serial_number: None,
                manufacturer: Some("Maker".into()),
                product: Some("Bridge\x1b[2J".into()),
                interface: Some(interface),
            }),
        }
    }

    fn bench() -> Vec<Port> {
        ranked(vec![
            SerialPortInfo {
                port_name: "built-in".into(),
                port_type: SerialPortType::Unknown,
            },
            bridge("arduino", (0x2341, 0x0043), 0),
            bridge("jtag", FT2232, 0),
            bridge("uart", FT2232, 1),
            bridge("/dev/tty.usbserial-1", FT231X, 0),
            bridge("ulx3s", FT231X, 0),
        ])
    }

    #[test]
    fn boards_come_first_and_their_texts_are_harmless() {
        let ports = bench();
        let paths: Vec<&str> = ports.iter().map(|port| port.path.as_str()).collect();
        assert_eq!(paths, ["uart", "ulx3s", "jtag", "arduino", "built-in"]);
        let lines = [0, 2, 4].map(|place| format!("{:8}", ports[place]));
        let table = [
            "uart      board       0403:6010  Maker Bridge?[2J",
            "jtag      programmer  0403:6010  Maker Bridge?[2J",
            "built-in  other",
        ];
        assert_eq!(lines, table);
    }

    #[test]
    fn without_an_interface_the_serial_number_tells_the_programmer() {
        let role = |id, serial: &str| {
            let mut port = bridge("COM4", id, 0);
            if let SerialPortType::UsbPort(usb) = &mut port.port_type {
                (usb.interface, usb.serial_number) = (None, Some(serial.into()));
            }
            describe(port).role
        };
        assert_eq!(role(FT2232, "ib5RA1A"), Role::Programmer);
        assert_eq!(role(FT2232, "ib5RA1B"), Role::Board);
        assert_eq!(role(FT231X, "K00042A"), Role::Board);
    }

    #[test]
    fn only_a_lone_board_that_answers_is_chosen() {
        let with = |answering: &[&str], ports: &[Port]| {
            let open = |path: &str| {
                assert!(["uart", "ulx3s"].contains(&path), "{path} was opened");
                let board = answering.contains(&path).then(|| path.to_owned());
                board.ok_or_else(|| Error::NoAnswer(path.to_owned()))
            };
            choose(ports, open).unwrap_or_else(|error| error.to_string())
        };
        assert_eq!(with(&["ulx3s"], &bench()), "ulx3s");
        assert!(with(&["uart", "ulx3s"], &bench()).contains("uart and ulx3s; choose one"));
        assert!(with(&[], &bench()).contains("uart: nothing answers"));
        assert!(with(&[], &bench()[2..]).starts_with("no board is plugged in"));
    }
}
