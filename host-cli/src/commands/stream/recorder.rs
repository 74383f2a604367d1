//! Writes the raw signal as it comes, and tells everyone else.

use super::console::Console;
use super::heart::Heart;
use super::reader::{Message, Pulse, Reader};
use super::workers::{Finding, Workers};
use crate::feed::{LinkState, Marker, Source, Status, Update};
use crate::output::is_closed_pipe;
use crate::view::View;
use anyhow::{Result, bail};
use cardiosift_driver::{Block, Event, Gap, Mismatch, Samples, Scale, Setup};
use cardiosift_dsp::filter::{LiveFilter, LiveSettings};
use cardiosift_protocol::Lane;
use cardiosift_records::{Annotation, Writer};
use std::fmt::Display;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, SystemTime};

const POLL: Duration = Duration::from_millis(20);
/// The host's time is noted in the file this often, as the board's clock drifts from it.
const CLOCK_NOTES: Duration = Duration::from_secs(600);
/// A wrong board is wrong at length, so it is noted once in this many seconds.
const MISMATCH_NOTES_S: f64 = 10.0;

pub struct Recorder {
    file: Option<Writer>,
    workers: Workers,
    console: Console,
    view: Option<View>,
    causal: LiveFilter,
    heart: Heart,
    source: Source,
    scale: Scale,
    length: u64,
    status: Status,
    started: SystemTime,
    clock_note_due: Duration,
    mismatch_note_due: u64,
    first_mismatch: Option<Mismatch>,
    overloaded: bool,
}

impl Recorder {
    pub fn new(
        setup: &Setup,
        source: Source,
        file: Option<Writer>,
        workers: Workers,
        view: Option<View>,
    ) -> Result<Self> {
        Ok(Self {
            file,
            workers,
            console: Console::new(&source),
            view,
            causal: LiveFilter::new(setup.fs, LiveSettings::default())?,
            heart: Heart::new(setup.fs)?,
            source,
            scale: setup.scale,
            length: setup.length.unwrap_or(u64::MAX),
            status: Status::default(),
            started: SystemTime::now(),
            clock_note_due: Duration::ZERO,
            mismatch_note_due: 0,
            first_mismatch: None,
            overloaded: false,
        })
    }

    /// Runs until the reader ends, or the file fails.
    pub fn record(&mut self, reader: &Reader) -> Result<()> {
        loop {
            match reader.messages.recv_timeout(POLL) {
                Ok(Message::Event(event)) => {
                    self.take(&event)?;
                    if !self.workers.give(&event) && !std::mem::replace(&mut self.overloaded, true)
                    {
                        self.warn(
                            "cleaning cannot keep up and leaves gaps; the raw signal is whole",
                        );
                    }
                }
                Ok(Message::Pulse(pulse)) => self.take_pulse(&pulse)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            self.take_findings()?;
            self.markers()
                .into_iter()
                .try_for_each(|marker| self.mark(marker))?;
        }
    }

    /// Completes the files whatever the `outcome` of recording was, and gives the first failure.
    pub fn finish(mut self, outcome: Result<()>) -> Result<()> {
        let worked = self.workers.finish();
        let noted = self.take_findings();
        let finished = self.file.take().map(Writer::finish).transpose();
        for notice in finished.iter().flatten().flatten() {
            self.warn(notice);
        }
        self.publish_status();
        self.console.finish(&self.status);
        match outcome.and(noted).and(finished.map_err(Into::into)) {
            // Whoever read the pipe has had enough.
            Err(error) if is_closed_pipe(&error) => {}
            other => drop(other?),
        }
        worked?;
        match self.first_mismatch {
            Some(first) => bail!("{}: {first}; the raw signal is kept", self.source.link),
            None => Ok(()),
        }
    }

    fn publish(&self, update: Update) {
        if let Some(view) = &self.view {
            view.show(update);
        }
    }

    fn markers(&self) -> Vec<Marker> {
        self.view.as_ref().map(View::markers).unwrap_or_default()
    }

    fn take(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Samples(samples) if samples.start < self.length => self.take_samples(samples)?,
            Event::Gap(gap) if gap.start < self.length => self.take_gap(gap)?,
            Event::Lanes(block) => self.take_lanes(block),
            &Event::Link(link) => {
                let (name, before) = (self.source.link.clone(), self.status.link);
                self.status.link = link;
                match link {
                    LinkState::Up => self.tell(format_args!("{name}: the board is back")),
                    LinkState::Unplugged => self.warn(format_args!(
                        "{name}: the connection is lost; waiting for the port to come back"
                    )),
                    _ if before == LinkState::Unplugged => {}
                    _ => self.warn(format_args!("{name}: the board is silent; waiting for it")),
                }
                self.publish_status();
            }
            _ => {}
        }
        Ok(())
    }

    fn take_samples(&mut self, samples: &Samples) -> Result<()> {
        let Samples {
            start, lead_off, ..
        } = *samples;
        let count = (samples.millivolts.len() as u64).min(self.length - start);
        let raw = samples.millivolts[..count as usize].to_vec();
        if let Some(file) = &mut self.file {
            file.write(&[&raw])?;
        }
        self.status.samples = start + count;
        let (mut causal, beats) = match lead_off {
            true => (vec![f64::NAN; raw.len()], self.heart.skip(count)),
            false => (raw.clone(), self.heart.push(&raw)),
        };
        self.causal.process(&mut causal);
        self.publish(Update::Raw {
            start,
            raw,
            causal,
            lead_off,
        });
        self.publish_beats(beats);
        if std::mem::replace(&mut self.status.lead_off, lead_off) != lead_off {
            let text = if lead_off {
                Annotation::LEAD_OFF
            } else {
                Annotation::LEAD_ON
            };
            self.annotate(Annotation::note(start, text))?;
            self.console
                .say(format_args!("{}: {text}", self.console.time(start)));
            self.publish_status();
        }
        Ok(())
    }

    fn take_gap(&mut self, gap: &Gap) -> Result<()> {
        let Gap { start, exact, .. } = *gap;
        let samples = gap.samples.min(self.length - start);
        let text = match exact {
            true => format!("gap of {samples} samples"),
            false => format!(
                "gap of unknown length after a restart; {samples} samples by the host's clock"
            ),
        };
        let mut note = Annotation::note(start, &text);
        note.duration = samples;
        self.annotate(note)?;
        let mut missing = vec![f64::NAN; samples.min(1 << 14) as usize];
        if let Some(file) = &mut self.file {
            for written in (0..samples).step_by(missing.len()) {
                file.write(&[&missing[..missing.len().min((samples - written) as usize)]])?;
            }
        }
        self.causal.process(&mut missing);
        self.status.samples = start + samples;
        self.status.lost_samples += samples;
        self.status.gaps += 1;
        self.status.restarts += u64::from(!exact);
        self.console.say(format_args!(
            "warning: {}: {text}",
            self.console.time(start)
        ));
        self.publish(Update::Gap {
            start,
            samples,
            exact,
        });
        let beats = self.heart.skip(samples);
        self.publish_beats(beats);
        Ok(())
    }

    fn take_lanes(&mut self, block: &Block) {
        let lanes = [Lane::Filtered, Lane::Upper, Lane::Lower, Lane::Mean];
        let [filtered, upper, lower, mean] = lanes.map(|lane| block.values(lane, self.scale));
        let start = block.start();
        self.publish(Update::Lanes {
            start,
            filtered,
            upper,
            lower,
            mean,
        });
    }

    fn take_pulse(&mut self, pulse: &Pulse) -> Result<()> {
        let (board, status) = (pulse.health.status, &mut self.status);
        status.damaged_frames = pulse.health.damaged_frames;
        status.dropped_frames = pulse.health.dropped_frames;
        status.measured_fs = pulse.measured_fs.or(status.measured_fs);
        status.saturated = board.bank_saturated || board.envelope_saturated;
        let is_flowing = status.link == LinkState::Up && status.samples > 0 && !board.adc_fault;
        if !std::mem::replace(&mut status.adc_fault, board.adc_fault) && board.adc_fault {
            let adc = self.source.adc.clone();
            self.warn(format_args!(
                "the board cannot reach its {adc}; check its wiring and power"
            ));
        }
        if is_flowing && pulse.elapsed >= self.clock_note_due && self.status.samples < self.length {
            self.clock_note_due = pulse.elapsed + CLOCK_NOTES;
            let time = humantime::format_rfc3339_millis(self.started + pulse.elapsed);
            self.annotate(Annotation::note(
                self.status.samples - 1,
                format!("host clock {time}"),
            ))?;
        }
        self.publish_status();
        Ok(())
    }

    fn take_findings(&mut self) -> Result<()> {
        while let Ok(finding) = self.workers.findings.try_recv() {
            match finding {
                Finding::Clean { start, clean } => self.publish(Update::Clean { start, clean }),
                Finding::Checked {
                    samples,
                    mismatches,
                } => {
                    (self.status.checked, self.status.mismatches) = (samples, mismatches);
                }
                Finding::Mismatch(found) => self.take_mismatch(found)?,
                Finding::Notice(notice) => self.warn(notice),
            }
        }
        Ok(())
    }

    fn take_mismatch(&mut self, found: Mismatch) -> Result<()> {
        let nearer = self
            .first_mismatch
            .is_none_or(|first| found.lane < first.lane);
        if nearer {
            self.first_mismatch = Some(found);
        }
        if nearer || found.index >= self.mismatch_note_due {
            self.mismatch_note_due = found.index + (MISMATCH_NOTES_S * self.source.fs) as u64;
            self.warn(found);
            let sample = found.index.min(self.status.samples.saturating_sub(1));
            self.annotate(Annotation::note(sample, found.to_string()))?;
        }
        Ok(())
    }

    fn mark(&mut self, marker: Marker) -> Result<()> {
        let newest = self.status.samples.saturating_sub(1);
        let sample = marker.sample.map_or(newest, |sample| sample.min(newest));
        // What a user types must not make a gap for the commands that read the file.
        let text = match marker.text.trim() {
            text @ (Annotation::LEAD_OFF | Annotation::LEAD_ON) => format!("marker: {text}"),
            _ => marker.text.clone(),
        };
        self.annotate(Annotation::note(sample, text))?;
        let sample = Some(sample);
        self.publish(Update::Marker(Marker { sample, ..marker }));
        Ok(())
    }

    fn annotate(&mut self, note: Annotation) -> Result<()> {
        Ok(self
            .file
            .as_mut()
            .map_or(Ok(()), |file| file.annotate(note))?)
    }

    fn publish_beats(&mut self, beats: Vec<usize>) {
        for beat in beats {
            self.publish(Update::Beat {
                sample: beat as u64,
            });
        }
    }

    fn publish_status(&mut self) {
        self.status.heart_rate = self
            .heart
            .rate()
            .filter(|_| self.status.link == LinkState::Up);
        self.console.show(&self.status);
        self.publish(Update::Status(self.status.clone()));
    }

    fn warn(&mut self, message: impl Display) {
        self.console.say(format_args!("warning: {message}"));
        self.publish(Update::Notice(message.to_string()));
    }

    fn tell(&mut self, message: impl Display) {
        self.console.say(&message);
        self.publish(Update::Notice(message.to_string()));
    }
}
