//! Spectra and noise figures of the last seconds, worked out once a second.

use super::recent::Recent;
use cardiosift_dsp::noise::{self, Totals};
use cardiosift_dsp::spectrum::Spectrum;
use serde::Serialize;
use std::collections::VecDeque;

const SPECTRUM_S: f64 = 6.0;
const SEGMENT_S: f64 = 2.0;
/// Takes in the second harmonic of either mains frequency.
const HIGHEST_HZ: f64 = 130.0;
const MONITOR_S: f64 = 10.0;
/// A beat is judged once its ST segment has arrived.
const BEAT_TAIL_S: f64 = 0.35;
/// A mains line lies within this of its frequency, and its background within three times this.
const LINE_HZ: f64 = 1.25;

#[derive(Serialize)]
pub struct Quality {
    /// Where the raw signal had got to.
    sample: u64,
    raw: Option<Levels>,
    clean: Option<Levels>,
    mains: Option<Mains>,
    /// Beats that the noise monitor judged, and those with each kind of noise.
    beats: usize,
    gross: usize,
    baseline: usize,
    pq: usize,
    st: usize,
}

/// A spectrum in dB over 1 µV²/Hz.
#[derive(Serialize)]
struct Levels {
    /// The end of the stretch that it describes.
    until: u64,
    resolution_hz: f64,
    db: Vec<i16>,
}

#[derive(Serialize)]
struct Mains {
    hz: f64,
    rms_uv: f64,
}

pub struct Monitor {
    fs: f64,
    raw: Recent,
    clean: Recent,
    beats: VecDeque<u64>,
    due: u64,
}

impl Monitor {
    pub fn new(fs: f64) -> Self {
        Self {
            fs,
            raw: Recent::new((MONITOR_S * fs) as usize),
            clean: Recent::new((SPECTRUM_S * fs) as usize),
            beats: VecDeque::new(),
            due: 0,
        }
    }

    pub fn push_raw(&mut self, start: u64, raw: &[f64]) {
        self.raw.push(start, raw);
    }

    pub fn push_clean(&mut self, start: u64, clean: &[f64]) {
        self.clean.push(start, clean);
    }

    pub fn push_beat(&mut self, sample: u64) {
        self.beats.push_back(sample);
    }

    /// The figures, if a second of signal has come since the last.
    pub fn poll(&mut self) -> Option<Quality> {
        (self.raw.end() >= self.due).then(|| self.measure())
    }

    pub fn measure(&mut self) -> Quality {
        let sample = self.raw.end();
        self.due = sample + self.fs.ceil() as u64;
        let (raw, clean) = (self.spectrum(&self.raw), self.spectrum(&self.clean));
        let totals = self.judge_beats();
        Quality {
            sample,
            mains: raw.as_ref().and_then(mains),
            raw: raw.as_ref().map(|raw| levels(raw, sample)),
            clean: clean.map(|clean| levels(&clean, self.clean.end())),
            beats: totals.beats,
            gross: totals.gross,
            baseline: totals.baseline,
            pq: totals.pq,
            st: totals.st,
        }
    }

    fn spectrum(&self, trace: &Recent) -> Option<Spectrum> {
        let (_, signal) = trace.unbroken((SPECTRUM_S * self.fs) as usize);
        let segment = (SEGMENT_S * self.fs).round() as usize;
        if signal.len() < segment {
            return None;
        }
        let offset = signal.iter().sum::<f64>() / signal.len() as f64;
        let centred: Vec<f64> = signal.iter().map(|x| x - offset).collect();
        Spectrum::welch(&centred, self.fs, segment).ok()
    }

    fn judge_beats(&mut self) -> Totals {
        let end = self.raw.end();
        let (first, signal) = self
            .raw
            .since(end.saturating_sub((MONITOR_S * self.fs) as u64));
        self.beats.retain(|&beat| beat >= first);
        let whole = |beat: &&u64| **beat + (BEAT_TAIL_S * self.fs) as u64 <= end;
        let beats: Vec<usize> = (self.beats.iter().filter(whole))
            .map(|beat| (beat - first) as usize)
            .collect();
        noise::monitor(signal, &beats, self.fs, &noise::Settings::default())
            .map(|judged| Totals::of(&judged))
            .unwrap_or_default()
    }
}

fn levels(spectrum: &Spectrum, until: u64) -> Levels {
    let shown = spectrum.bins().take_while(|&(hz, _)| hz <= HIGHEST_HZ);
    let db = |(_, density): (f64, f64)| (10.0 * (density * 1e6).max(1e-10).log10()).round() as i16;
    Levels {
        until,
        resolution_hz: spectrum.resolution_hz,
        db: shown.map(db).collect(),
    }
}

/// The stronger mains line, by its power over the background beside it.
fn mains(spectrum: &Spectrum) -> Option<Mains> {
    let line = |hz: f64| {
        let within = |width: f64| {
            let bins = spectrum.bins().filter(|(at, _)| (at - hz).abs() <= width);
            bins.fold((0.0, 0.0), |(sum, count), (_, density)| {
                (sum + density, count + 1.0)
            })
        };
        let ((peak, peak_bins), (all, all_bins)) = (within(LINE_HZ), within(3.0 * LINE_HZ));
        let background = (all - peak) / (all_bins - peak_bins) * peak_bins;
        (peak > 2.0 * background).then(|| Mains {
            hz,
            rms_uv: (1e3 * ((peak - background) * spectrum.resolution_hz).sqrt()).round(),
        })
    };
    let lines = [50.0, 60.0].into_iter().filter_map(line);
    lines.max_by(|a, b| a.rms_uv.total_cmp(&b.rms_uv))
}

#[cfg(test)]
mod tests {
    use super::*;
    use cardiosift_dsp::synthetic::{Noise, Synthetic};

    fn quality(fs: f64, noise: Noise, spoil: impl Fn(&mut [f64])) -> Quality {
        let heart = Synthetic::new(fs).heart_rate(60.0).noise(noise);
        let mut ecg = heart.generate(10 * fs as usize);
        spoil(&mut ecg.noisy);
        let mut monitor = Monitor::new(fs);
        monitor.push_raw(1 << 40, &ecg.noisy);
        for beat in ecg.beats {
            monitor.push_beat((1 << 40) + beat as u64);
        }
        monitor.poll().unwrap()
    }

    #[test]
    fn hum_is_named_and_measured_under_an_electrode_offset() {
        let offset = |signal: &mut [f64]| signal.iter_mut().for_each(|x| *x += 300.0);
        for hz in [50.0, 60.0] {
            let found = quality(1000.0, Noise::NONE.hum(0.2, hz), offset)
                .mains
                .unwrap();
            assert_eq!(found.hz, hz);
            assert!(
                (found.rms_uv - 200.0 / 2f64.sqrt()).abs() < 5.0,
                "{}",
                found.rms_uv
            );
        }
    }

    #[test]
    fn a_quiet_signal_raises_nothing() {
        for fs in [80.0, 360.0, 1000.0] {
            let quiet = quality(fs, Noise::NONE, |_| {});
            assert!(quiet.beats >= 9);
            assert!(quiet.mains.is_none_or(|mains| mains.rms_uv < 5.0));
            assert_eq!(
                [quiet.gross, quiet.baseline, quiet.pq, quiet.st],
                [0; 4],
                "{fs} Hz"
            );
        }
    }

    #[test]
    fn a_step_is_a_baseline_shift() {
        let step = |signal: &mut [f64]| signal[1800..].iter_mut().for_each(|x| *x += 1.5);
        assert!(quality(360.0, Noise::NONE, step).baseline >= 3);
    }

    #[test]
    fn no_spectrum_spans_a_gap() {
        assert!(
            quality(360.0, Noise::NONE, |signal| signal[3400] = f64::NAN)
                .raw
                .is_none()
        );
    }
}
