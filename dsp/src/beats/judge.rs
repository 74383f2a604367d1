//! Decides which candidates are beats, from the seconds before and after each.
//!
//! A candidate must stand out of the noise and reach a share of the height of recent beats. The
//! share is small where the rhythm lacks a beat, and large where it has no room for one.

use super::candidates::{Candidate, Step};
use crate::robust::{median, quantile, quantile_is_under};
use std::collections::VecDeque;

const LOOK_AHEAD_S: f64 = 2.0;
const MEMORY_S: f64 = 10.0;
/// With fewer recent beats than this, there is no rhythm or level to rely on.
const SETTLED_BEATS: usize = 3;
/// No two beats are closer.
const REFRACTORY_S: f64 = 0.21;
/// A P wave comes at most this long before its beat.
const P_WAVE_S: f64 = 0.32;
/// A T wave comes at most this long after its beat.
const T_WAVE_S: f64 = 0.42;
/// One that rivals its beat in height comes sooner.
const TALL_T_WAVE_S: f64 = 0.36;
/// A peak from which the signal returns by less than this share is a step of the baseline.
const STEP_RETURN: f64 = 0.1;
/// No beat is lower than this share of the expected height.
const LEAST_SHARE: f64 = 0.12;

#[derive(Clone, Debug, Default)]
pub(super) struct Judge {
    /// Time and value of the envelope, gaps left out.
    envelope: VecDeque<(f64, f64)>,
    waiting: VecDeque<Candidate>,
    beats: VecDeque<Candidate>,
}

/// How a candidate sits between the last beat and the next likely one.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// They are one usual interval apart without it.
    Intrudes,
    /// Without it a beat would be missing, and nothing nearby fills the place better.
    Fills,
    Open,
}

impl Judge {
    #[inline]
    pub fn advance(&mut self, step: Step<'_>, beats: &mut Vec<usize>) {
        let now = step.time;
        if let Some(envelope) = step.envelope {
            self.envelope.push_back((now, envelope));
        }
        let stale = |point: &mut (f64, f64)| point.0 < now - 2.0 * LOOK_AHEAD_S;
        self.envelope.pop_front_if(stale);
        if let Some(candidate) = step.candidate {
            self.waiting.push_back(*candidate);
        }
        let due = now - LOOK_AHEAD_S;
        if self.waiting.front().is_some_and(|first| first.time <= due) {
            self.decide_until(due, beats);
        }
    }

    pub fn finish(mut self, beats: &mut Vec<usize>) {
        self.decide_until(f64::INFINITY, beats);
    }

    fn decide_until(&mut self, time: f64, beats: &mut Vec<usize>) {
        while let Some(candidate) = self.waiting.pop_front_if(|c| c.time <= time) {
            self.beats.retain(|b| b.time > candidate.time - MEMORY_S);
            if self.is_beat(&candidate) {
                beats.push(candidate.index);
                self.beats.push_back(candidate);
            }
        }
    }

    fn is_beat(&self, c: &Candidate) -> bool {
        if c.return_share < STEP_RETURN || self.trails_last_beat(c) {
            return false;
        }
        let level = self.level(c);
        // Most candidates are noise, and this spares comparing their shapes.
        if c.height <= LEAST_SHARE * level {
            return false;
        }
        let weight = self.weight(c);
        if self.leads_next_beat(c, weight) {
            return false;
        }
        let (share, contrast) = match self.fit(c, weight, level) {
            // In a fast rhythm the envelope has no time to fall, and only the shape tells.
            _ if c.height > 0.7 * level && self.twins(c) >= 3 => (0.4, 1.2),
            _ if self.beats.len() < SETTLED_BEATS => (0.3, 4.5),
            Fit::Intrudes => (0.4, 4.5),
            Fit::Open => (0.25, 2.2),
            Fit::Fills => (LEAST_SHARE, 1.5),
        };
        // The weight must exceed the root of the squares of both demands.
        let spare = (weight.powi(2) - (share * level).powi(2)).max(0.0).sqrt();
        spare > 0.0 && self.floor_is_under(spare / contrast)
    }

    /// The height of `c`, lowered by as much as its shape is unlike those of recent beats.
    fn weight(&self, c: &Candidate) -> f64 {
        let mut likeness: Vec<f64> = self.beats.iter().map(|b| b.likeness(c)).collect();
        let likeness = quantile(&mut likeness, 0.8).unwrap_or(1.0);
        c.height * (1.0 - 0.3 * ((0.95 - likeness) / 0.4).clamp(0.0, 1.0))
    }

    /// How many candidates close to `c` have its shape and height.
    fn twins(&self, c: &Candidate) -> usize {
        let near = self.beats.iter().rev().take(2).chain(&self.waiting);
        near.filter(|b| b.likeness(c) > 0.93 && (b.height / c.height).ln().abs() < 0.3)
            .count()
    }

    /// Whether the envelope between beats is under `limit`.
    fn floor_is_under(&self, limit: f64) -> bool {
        quantile_is_under(self.envelope.iter().map(|point| point.1), 0.25, limit)
    }

    /// The height that a beat is expected to have.
    fn level(&self, c: &Candidate) -> f64 {
        let ahead = self.waiting.iter().map(|w| w.height);
        let ahead = ahead.fold(c.height, f64::max);
        let level = if self.beats.len() >= SETTLED_BEATS {
            median(self.beats.iter().map(|b| b.height))
        } else {
            // A height that does not recur may be an artefact's.
            let all = || self.beats.iter().chain([c]).chain(&self.waiting);
            let recurs = |a: &&Candidate| {
                all().any(|b| (a.time - b.time).abs() > 0.6 && b.height > 0.3 * a.height)
            };
            all().filter(recurs).map(|a| a.height).reduce(f64::max)
        };
        level.map_or(ahead, |level| ahead.clamp(0.5 * level, level))
    }

    fn fit(&self, c: &Candidate, weight: f64, level: f64) -> Fit {
        let pairs = self.beats.iter().zip(self.beats.iter().skip(1));
        let usual = median(pairs.map(|(a, b)| b.time - a.time));
        let (Some(usual), Some(last)) = (usual, self.beats.back()) else {
            return Fit::Open;
        };
        let rival = (0.6 * level).min(weight);
        let next = self
            .waiting
            .iter()
            .find(|w| w.time - c.time > REFRACTORY_S && self.weight(w) > rival);
        let until = next.map_or(LOOK_AHEAD_S, |next| next.time - c.time);
        let since = c.time - last.time;
        if since + until < 1.25 * usual {
            Fit::Intrudes
        } else if since.min(until) > 0.6 * usual && since + until > 1.5 * usual {
            Fit::Fills
        } else {
            Fit::Open
        }
    }

    fn trails_last_beat(&self, c: &Candidate) -> bool {
        self.beats.back().is_some_and(|beat| {
            let since = c.time - beat.time;
            let (height, sharpness) = (c.height / beat.height, c.sharpness / beat.sharpness);
            let tall = since < TALL_T_WAVE_S && height < 1.0 && sharpness < 0.62;
            let blunt = tall || height < 0.6 && sharpness < 0.7;
            since < REFRACTORY_S || c.index <= beat.index || since < T_WAVE_S && blunt
        })
    }

    fn leads_next_beat(&self, c: &Candidate, weight: f64) -> bool {
        let near = |w: &&Candidate| w.time - c.time < P_WAVE_S;
        self.waiting.iter().take_while(near).any(|w| {
            let margin = if w.time - c.time < REFRACTORY_S {
                1.0
            } else {
                1.6
            };
            self.weight(w) > margin * weight
        })
    }
}
