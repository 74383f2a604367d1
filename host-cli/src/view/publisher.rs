//! Turns the recorder's updates into messages, and adds what only the page needs.

use super::imfs::{self, Imfs, Piece};
use super::journal::Journal;
use super::message::{Message, Trace, unix_ms};
use super::quality::Monitor;
use crate::feed::Update;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::SystemTime;

const IMF_TRACES: [Trace; imfs::COUNT] = [Trace::Imf1, Trace::Imf2, Trace::Imf3];

/// An update, and when the recorder gave it.
pub type Stamped = (Update, SystemTime);

pub struct Publisher {
    journal: Arc<Journal>,
    imfs: Imfs,
    monitor: Monitor,
    /// The number of the next raw sample.
    now: u64,
    messages: Vec<Message>,
}

impl Publisher {
    pub fn new(fs: f64, journal: Arc<Journal>) -> Self {
        Self {
            journal,
            imfs: Imfs::new(fs),
            monitor: Monitor::new(fs),
            now: 0,
            messages: Vec::new(),
        }
    }

    /// Runs until the recorder lets go of the queue.
    pub fn run(mut self, queue: Receiver<Stamped>) {
        for (update, time) in queue {
            let urgent = matches!(
                update,
                Update::Raw { .. } | Update::Status(_) | Update::Marker(_)
            );
            self.take(update, time);
            // The rest rides along with these, which saves the browsers' threads a wake-up each.
            if urgent {
                self.publish();
            }
            self.messages
                .extend(self.monitor.poll().map(Message::Quality));
        }
        let last = self.imfs.finish();
        self.send_imfs(last);
        self.messages.push(Message::Quality(self.monitor.measure()));
        self.messages.push(Message::End);
        self.publish();
    }

    fn publish(&mut self) {
        self.journal.append(&self.messages);
        self.messages.clear();
    }

    fn take(&mut self, update: Update, time: SystemTime) {
        match update {
            Update::Raw {
                start,
                raw,
                causal,
                lead_off,
            } => {
                let (samples, unix_ms) = (raw.len() as u64, unix_ms(time));
                self.now = start + samples;
                self.send(Trace::Raw, start, &raw);
                self.send(Trace::Causal, start, &causal);
                self.messages.push(Message::Arrival { start, unix_ms });
                if lead_off {
                    self.messages.push(Message::LeadOff { start, samples });
                    self.monitor.push_raw(self.now, &[]);
                } else {
                    self.monitor.push_raw(start, &raw);
                }
            }
            Update::Gap {
                start,
                samples,
                exact,
            } => {
                self.now = start + samples;
                self.messages.push(Message::Gap {
                    start,
                    samples,
                    exact,
                });
            }
            Update::Lanes {
                start,
                filtered,
                upper,
                lower,
                mean,
            } => {
                self.send(Trace::Filtered, start, &filtered);
                self.send(Trace::Upper, start, &upper);
                self.send(Trace::Lower, start, &lower);
                self.send(Trace::Mean, start, &mean);
                if let Some(piece) = self.imfs.push(start, &filtered, &mean) {
                    self.send_imfs(piece);
                }
            }
            Update::Clean { start, clean } => {
                self.monitor.push_clean(start, &clean);
                self.send(Trace::Clean, start, &clean);
            }
            Update::Beat { sample } => {
                self.monitor.push_beat(sample);
                self.messages.push(Message::Beat { sample });
            }
            Update::Marker(marker) => self.messages.push(Message::Marker {
                sample: marker.sample.unwrap_or(self.now),
                text: marker.text,
            }),
            Update::Notice(text) => self.messages.push(Message::Notice {
                sample: self.now,
                text,
            }),
            Update::Status(status) => self.messages.push(Message::status(&status)),
        }
    }

    fn send(&mut self, trace: Trace, start: u64, millivolts: &[f64]) {
        if !millivolts.is_empty() {
            self.messages
                .push(Message::samples(trace, start, millivolts));
        }
    }

    fn send_imfs(&mut self, piece: Piece) {
        for (trace, imf) in IMF_TRACES.into_iter().zip(&piece.imfs) {
            self.send(trace, piece.start, imf);
        }
    }
}
