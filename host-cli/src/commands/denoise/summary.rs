//! What is printed about a recording that has been cleaned.

use cardiosift_dsp::denoise::{Findings, Method};
use cardiosift_records::Channel;
use serde_json::{Value, json};
use std::ops::Range;
use std::path::PathBuf;

/// The text names this many untrusted stretches; the JSON has them all.
const MOST_LISTED: usize = 6;

pub struct Summary {
    pub input: PathBuf,
    pub output: PathBuf,
    pub method: Method,
    pub fs: f64,
    /// The first sample that was read.
    pub start: u64,
    pub samples: u64,
    pub missing: u64,
    /// Words on a board's share, to follow the method's name.
    pub share: String,
    pub channels: Vec<(Channel, Option<Findings>)>,
}

impl Summary {
    pub fn as_text(&self) -> String {
        let names = Vec::from_iter(self.channels.iter().map(|(c, _)| c.name.as_str()));
        let gaps = match self.missing {
            0 => String::new(),
            count => format!(" ({count} missing, left as gaps)"),
        };
        let mut text = format!(
            "{} -> {}: {}, {} samples{gaps} at {} Hz, cleaned by {}{}",
            self.input.display(),
            self.output.display(),
            names.join(", "),
            self.samples,
            (self.fs * 1e3).round() / 1e3,
            self.method,
            self.share,
        );
        for (channel, findings) in &self.channels {
            if let Some(findings) = findings {
                text += &format!("\n  {}: {}", channel.name, levels(findings, &channel.unit));
                text.extend(
                    self.untrusted(findings)
                        .map(|words| format!("\n    {words}")),
                );
            }
        }
        text
    }

    pub fn as_json(&self) -> String {
        let channel = |(channel, findings): &(Channel, Option<Findings>)| {
            let findings = findings.as_ref().map(|f| self.findings_as_json(f));
            json!({"name": channel.name, "unit": channel.unit, "findings": findings})
        };
        let object = json!({
            "input": self.input.to_string_lossy(),
            "output": self.output.to_string_lossy(),
            "method": self.method.name(),
            "fs": self.fs,
            "samples": self.samples,
            "missing": self.missing,
            "channels": Vec::from_iter(self.channels.iter().map(channel)),
        });
        object.to_string()
    }

    fn findings_as_json(&self, findings: &Findings) -> Value {
        json!({
            "mains_hz": findings.mains_hz,
            "hum_rms": findings.hum_rms,
            "noise_rms": findings.noise_rms,
            "signal_rms": findings.signal_rms,
            "untrusted_s": Vec::from_iter(findings.untrusted.iter().map(|s| self.seconds(s))),
        })
    }

    /// From the start of the whole recording, like the time column of the output.
    fn seconds(&self, stretch: &Range<u64>) -> [f64; 2] {
        [stretch.start, stretch.end].map(|sample| (self.start + sample) as f64 / self.fs)
    }

    fn untrusted(&self, findings: &Findings) -> Option<String> {
        let stretches = Vec::from_iter(findings.untrusted.iter().map(|s| self.seconds(s)));
        let total = stretches
            .iter()
            .map(|[from, to]| to - from)
            .reduce(|a, b| a + b)?;
        let listed = stretches.iter().take(MOST_LISTED);
        let listed = Vec::from_iter(listed.map(|[from, to]| format!("{from:.1}-{to:.1}")));
        let rest = match stretches.len() - listed.len() {
            0 => String::new(),
            more => format!(" and {more} more, which --json lists"),
        };
        let listed = listed.join(", ");
        Some(format!(
            "too noisy to trust for {total:.1} s: {listed} s{rest}"
        ))
    }
}

fn levels(findings: &Findings, unit: &str) -> String {
    if findings.signal_rms == 0.0 {
        return "a flat line".into();
    }
    let level = |rms: f64| {
        let decimals = (1.0 - rms.log10().floor()).clamp(0.0, 9.0) as usize;
        format!("{rms:.decimals$} {unit}").trim_end().to_owned()
    };
    let hum = match findings.mains_hz {
        Some(hz) => format!("hum {} at {hz:.1} Hz", level(findings.hum_rms)),
        None => "no hum".into(),
    };
    let (signal, noise) = (level(findings.signal_rms), level(findings.noise_rms));
    format!("signal {signal} RMS, noise {noise}, {hum}")
}
