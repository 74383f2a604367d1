//! When the faults strike, and what they do to the bytes.

use super::{Fault, Incident};
use fastrand::Rng;

/// What a stalled board keeps for the host.
const STALL_BYTES: usize = 4096;

/// The faults between a board and its host.
pub(super) struct Cable {
    planned: Vec<Planned>,
    noise: f64,
    random: Rng,
    /// Seconds since the host first spoke, once it has.
    time: Option<f64>,
    held_for_board: Vec<u8>,
    held_for_host: Vec<u8>,
}

struct Planned {
    incident: Incident,
    start: f64,
    end: f64,
    struck: bool,
}

impl Cable {
    pub fn new(faults: &[Fault], seed: u64) -> Self {
        let mut cable = Self {
            planned: Vec::new(),
            noise: 0.0,
            random: Rng::with_seed(seed),
            time: None,
            held_for_board: Vec::new(),
            held_for_host: Vec::new(),
        };
        for fault in faults {
            match *fault {
                Fault::At {
                    incident,
                    start,
                    seconds,
                } => cable.planned.push(Planned {
                    incident,
                    start,
                    end: start + seconds,
                    struck: false,
                }),
                Fault::Noise(chance) => cable.noise = chance,
                _ => {}
            }
        }
        cable
    }

    pub fn advance(&mut self, seconds: f64, host_spoke: bool) {
        let running = self.time.map(|time| time + seconds);
        self.time = running.or(host_spoke.then_some(0.0));
    }

    /// Whether `incident` lasts now.
    pub fn is_in(&self, incident: Incident) -> bool {
        let now = self.time.unwrap_or(f64::NAN);
        let lasts = |planned: &Planned| (planned.start..planned.end).contains(&now);
        (self.planned.iter()).any(|planned| planned.incident == incident && lasts(planned))
    }

    /// Whether `incident` lasts now, or is due and has not struck yet.
    pub fn strikes(&mut self, incident: Incident) -> bool {
        let now = self.time.unwrap_or(f64::NAN);
        let mut due = self.is_in(incident);
        for planned in &mut self.planned {
            if planned.incident == incident && planned.start <= now {
                due |= !std::mem::replace(&mut planned.struck, true);
            }
        }
        due
    }

    pub fn is_plugged(&self) -> bool {
        !self.is_in(Incident::Unplug) && !self.is_in(Incident::Disconnect)
    }

    /// What reaches the board now.
    pub fn towards_board(&mut self, bytes: &[u8]) -> Vec<u8> {
        let noisy = self.add_noise(bytes.to_vec());
        self.held_for_board.extend(noisy);
        if !self.is_plugged() {
            self.held_for_board.clear();
        }
        if self.is_in(Incident::Stall) {
            self.held_for_board.truncate(STALL_BYTES);
            return Vec::new();
        }
        std::mem::take(&mut self.held_for_board)
    }

    /// What reaches the host now, of the whole frames in `bytes` and earlier ones.
    pub fn towards_host(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        if !self.is_plugged() {
            self.held_for_host.clear();
            return Vec::new();
        }
        if self.is_in(Incident::Stall) {
            for frame in bytes.split_inclusive(|&byte| byte == 0) {
                if self.held_for_host.len() + frame.len() <= STALL_BYTES {
                    self.held_for_host.extend(frame);
                }
            }
            return Vec::new();
        }
        let mut burst = std::mem::take(&mut self.held_for_host);
        burst.extend(bytes);
        if !burst.is_empty() {
            self.damage(&mut burst);
        }
        self.add_noise(burst)
    }

    fn damage(&mut self, burst: &mut Vec<u8>) {
        let place = self.random.usize(..burst.len());
        if self.strikes(Incident::Flip) {
            burst[place] ^= 1 << self.random.u8(..8);
        }
        if self.strikes(Incident::Repeat) {
            burst.extend_from_within(place / 2..);
        }
        if self.strikes(Incident::Drop) {
            burst.remove(place);
        }
        if self.is_in(Incident::Drop) {
            burst.clear();
        }
    }

    fn add_noise(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        if self.noise == 0.0 {
            return bytes;
        }
        let mut noisy = Vec::with_capacity(bytes.len());
        for byte in bytes {
            match (self.random.f64() < self.noise).then(|| self.random.u8(..3)) {
                None => noisy.push(byte),
                Some(0) => noisy.push(byte ^ 1 << self.random.u8(..8)),
                Some(1) => noisy.extend([byte, byte]),
                Some(_) => {}
            }
        }
        noisy
    }
}
