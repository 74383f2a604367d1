//! The vector path of sifting: one pass over memory changes the signal and finds its new extrema.
//!
//! The signal is cut into tiles, which threads take in any order. A tile solves the splines through
//! its own knots and a halo of its neighbours', then goes through its samples in strips that fit the
//! first-level cache. Where the tiles are cut depends on the signal alone.

mod knots;
mod mean;
mod scan;

pub use knots::Knots;

use super::Interpolant;
use super::settings::Sift;
use crate::simd::{Instructions, Quad, Simd, vectorised};
use mean::{EnvelopeSum, STRIP};
use rayon::prelude::*;
use scan::Scan;
use std::cell::RefCell;

/// Positions are `i32`, and a mirrored knot lies up to one length beyond the end.
pub const MOST_SAMPLES: usize = 1 << 30;

/// A tile is sized to hold about this many knots: its halo then costs little, and its splines
/// stay in the second-level cache.
const KNOTS_PER_TILE: usize = 1500;
const SMALLEST_TILE: usize = 4 * STRIP;
const LARGEST_TILE: usize = 32 * STRIP;

thread_local! {
    static ENVELOPES: RefCell<EnvelopeSum> = RefCell::default();
}

/// What a sweep does to the signal.
#[derive(Clone, Copy)]
pub enum Change<'a> {
    Keep,
    Copy(&'a [f64]),
    Subtract(&'a [f64]),
    /// Subtract the mean of the envelopes through the extrema last found, which are at least three.
    Sift {
        /// The signal with those extrema, unless it is the swept one.
        source: Option<&'a [f64]>,
        interpolant: Interpolant,
        /// Whether the energies are wanted.
        measured: bool,
    },
}

pub struct Sweeper {
    instructions: Instructions,
    found: Knots,
    spare: Knots,
}

impl Sweeper {
    pub fn new(instructions: Instructions) -> Self {
        Self {
            instructions,
            found: Knots::default(),
            spare: Knots::default(),
        }
    }

    /// The extrema of the signal that was last swept with `rescan`.
    pub fn extrema(&self) -> &Knots {
        &self.found
    }

    pub fn sweep(&mut self, signal: &mut [f64], change: Change, rescan: bool) -> Sift {
        let spacing = signal.len() / self.found.len().max(1);
        let tile_len = (spacing.saturating_mul(KNOTS_PER_TILE).min(LARGEST_TILE) / STRIP * STRIP)
            .max(SMALLEST_TILE);
        let scans = self.spare.restart(signal.len().div_ceil(tile_len));
        let work = |(index, (samples, scan)): (usize, (&mut [f64], &mut Scan))| {
            let tile = Tile {
                start: index * tile_len,
                samples,
                scan: rescan.then_some(scan),
            };
            ENVELOPES.with_borrow_mut(|envelopes| {
                vectorised!(self.instructions, |simd| tile.sweep(
                    simd,
                    change,
                    &self.found,
                    envelopes
                ))
            })
        };
        let sift = if scans.len() > 1 && rayon::current_num_threads() > 1 {
            let tiles = signal
                .par_chunks_mut(tile_len)
                .zip(scans)
                .enumerate()
                .with_max_len(1);
            total(tiles.map(work).collect::<Vec<_>>())
        } else {
            total(signal.chunks_mut(tile_len).zip(scans).enumerate().map(work))
        };
        if rescan {
            self.spare.stitch(signal, tile_len);
            std::mem::swap(&mut self.found, &mut self.spare);
        }
        sift
    }
}

/// Adds in order, so that rounding is the same on any number of threads.
fn total(parts: impl IntoIterator<Item = Sift>) -> Sift {
    parts.into_iter().fold(Sift::default(), |sum, part| Sift {
        energy: sum.energy + part.energy,
        removed: sum.removed + part.removed,
    })
}

struct Tile<'a> {
    start: usize,
    samples: &'a mut [f64],
    scan: Option<&'a mut Scan>,
}

impl Tile<'_> {
    #[inline(always)]
    fn sweep<S: Simd>(
        mut self,
        simd: S,
        change: Change,
        knots: &Knots,
        envelopes: &mut EnvelopeSum,
    ) -> Sift {
        let len = self.samples.len();
        if let Change::Sift { interpolant, .. } = change {
            envelopes.fit(simd, knots, self.start..self.start + len, interpolant);
        }
        let mut sift = Sift::default();
        for from in (0..len).step_by(STRIP) {
            let to = len.min(from + STRIP);
            let strip = &mut self.samples[from..to];
            let span = self.start + from..self.start + to;
            match change {
                Change::Keep => {}
                Change::Copy(source) => strip.copy_from_slice(&source[span]),
                Change::Subtract(other) => {
                    for (x, other) in strip.iter_mut().zip(&other[span]) {
                        *x -= other;
                    }
                }
                Change::Sift {
                    source, measured, ..
                } => {
                    let source = source.map(|source| &source[span.clone()]);
                    let sum = envelopes.next_strip(simd, span);
                    if measured {
                        sift.energy += energy(simd, source.unwrap_or(strip));
                        sift.removed += 0.25 * energy(simd, sum);
                    }
                    subtract_half(strip, source, sum);
                }
            }
            if let Some(scan) = &mut self.scan {
                scan.advance(simd, &self.samples[..to], self.start);
            }
        }
        if let Some(scan) = self.scan {
            scan.finish(self.samples, self.start);
        }
        sift
    }
}

#[inline(always)]
fn subtract_half(strip: &mut [f64], source: Option<&[f64]>, sum: &[f64]) {
    if let Some(source) = source {
        for ((x, source), sum) in strip.iter_mut().zip(source).zip(sum) {
            *x = source - 0.5 * sum;
        }
    } else {
        for (x, sum) in strip.iter_mut().zip(sum) {
            *x -= 0.5 * sum;
        }
    }
}

#[inline(always)]
fn energy<S: Simd>(simd: S, values: &[f64]) -> f64 {
    let (groups, rest) = values.as_chunks::<16>();
    let mut sums = [simd.splat(0.0); 4];
    for group in groups {
        for (index, sum) in sums.iter_mut().enumerate() {
            let quad = simd.load(group, 4 * index);
            *sum = sum.add_product(quad, quad);
        }
    }
    let lanes = (sums[0] + sums[1] + sums[2] + sums[3]).lanes();
    lanes.into_iter().chain(rest.iter().map(|x| x * x)).sum()
}
