//! What the server tells the page. `page/messages.d.ts` is the other side, and both ship together.

use super::journal::HISTORY;
use super::quality::Quality;
use crate::feed::{Source, Status};
use serde::Serialize;
use serde_json::{Value, json};
use std::time::{SystemTime, UNIX_EPOCH};

/// Samples travel as whole numbers of 0.1 µV, which are short and quick to write.
const STEPS_PER_MV: f64 = 10_000.0;

#[derive(Serialize, Clone, Copy, Debug, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Trace {
    Raw,
    Causal,
    Filtered,
    Upper,
    Lower,
    Mean,
    Clean,
    Imf1,
    Imf2,
    Imf3,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Message {
    /// Opens every connection.
    Hello {
        /// Tells one `stream` from the next on the same port.
        run: u64,
        source: Value,
        history_s: u64,
        steps_per_mv: f64,
    },
    Samples {
        trace: Trace,
        start: u64,
        steps: Vec<Option<i64>>,
    },
    /// When the raw samples from `start` on reached the host.
    Arrival {
        start: u64,
        unix_ms: u64,
    },
    Gap {
        start: u64,
        samples: u64,
        exact: bool,
    },
    LeadOff {
        start: u64,
        samples: u64,
    },
    Beat {
        sample: u64,
    },
    Marker {
        sample: u64,
        text: String,
    },
    Notice {
        sample: u64,
        text: String,
    },
    Status(Value),
    Quality(Quality),
    End,
}

impl Message {
    pub fn hello(run: u64, source: &Source) -> Self {
        Self::Hello {
            run,
            source: json!({
                "board": source.board,
                "link": source.link,
                "adc": source.adc,
                "method": source.method,
                "fs": source.fs,
                "output": source.output,
                "filtered_delay": source.filtered_delay,
                "clean_delay": source.clean_delay,
            }),
            history_s: HISTORY.as_secs(),
            steps_per_mv: STEPS_PER_MV,
        }
    }

    pub fn samples(trace: Trace, start: u64, millivolts: &[f64]) -> Self {
        let step = |mv: &f64| mv.is_finite().then(|| (mv * STEPS_PER_MV).round() as i64);
        let steps = millivolts.iter().map(step).collect();
        Self::Samples {
            trace,
            start,
            steps,
        }
    }

    pub fn status(status: &Status) -> Self {
        Self::Status(json!({
            "link": status.link.to_string(),
            "measured_fs": status.measured_fs,
            "heart_rate": status.heart_rate,
            "lost_samples": status.lost_samples,
            "gaps": status.gaps,
            "damaged_frames": status.damaged_frames,
            "dropped_frames": status.dropped_frames,
            "restarts": status.restarts,
            "checked": status.checked,
            "mismatches": status.mismatches,
            "lead_off": status.lead_off,
            "adc_fault": status.adc_fault,
            "saturated": status.saturated,
        }))
    }

    /// One line: JSON escapes the line breaks that would end an event.
    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("every message is a map with names for keys")
    }
}

pub fn unix_ms(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH)
        .unwrap_or_default()
        .as_millis() as u64
}
