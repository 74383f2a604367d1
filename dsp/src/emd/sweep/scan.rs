//! Finding the extrema of one tile, 64 samples at a time and without a branch on their values.

use super::mean::STRIP;
use crate::simd::{Quad, Simd, window};

/// A change from sample `index` to the next.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub index: usize,
    pub rising: bool,
}

impl Step {
    /// None on a plateau.
    pub fn between(index: usize, from: f64, to: f64) -> Option<Self> {
        (from != to).then_some(Self {
            index,
            rising: to > from,
        })
    }

    /// Where the signal turns between this step and the `next`, if it does.
    pub fn turn(self, next: Self) -> Option<usize> {
        (self.rising != next.rising).then_some((self.index + 1 + next.index) / 2)
    }
}

/// The extrema between a tile's first and last step. Aligned so that threads share no cache line.
#[derive(Default)]
#[repr(align(128))]
pub struct Scan {
    /// Both lists keep spare room behind `len`.
    positions: Vec<i32>,
    values: Vec<f64>,
    len: usize,
    /// How many of the tile's steps have been looked at.
    done: usize,
    pub first: Option<Step>,
    pub last: Option<Step>,
}

const WORD: usize = 64;

impl Scan {
    pub fn clear(&mut self) {
        (self.len, self.done, self.first, self.last) = (0, 0, None, None);
    }

    pub fn positions(&self) -> &[i32] {
        &self.positions[..self.len]
    }

    pub fn values(&self) -> &[f64] {
        &self.values[..self.len]
    }

    fn reserve(&mut self, more: usize) {
        if self.positions.len() < self.len + more {
            self.positions.resize(self.len + more, 0);
            self.values.resize(self.len + more, 0.0);
        }
    }

    pub fn push(&mut self, position: usize, value: f64) {
        self.reserve(1);
        self.positions[self.len] = position as i32;
        self.values[self.len] = value;
        self.len += 1;
    }

    /// Goes on through the whole words of `samples`, the finished part of a tile at `start`.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, samples: &[f64], start: usize) {
        while self.done + WORD < samples.len() {
            let word: &[f64; WORD + 1] = window(samples, self.done);
            let index = start + self.done;
            // Memory would idle during this arithmetic, so it brings the next strip meanwhile.
            for line in (0..WORD).step_by(8) {
                simd.prefetch(word, STRIP + line);
            }
            let (mut rising, mut flat) = (0, false);
            for part in (0..WORD).step_by(16) {
                let mut drops = [simd.splat(0.0); 4];
                for (quad, drop) in drops.iter_mut().enumerate() {
                    *drop = simd.load(word, part + 4 * quad) - simd.load(word, part + 4 * quad + 1);
                }
                let (negative, zero) = Quad::signs(drops);
                rising |= u64::from(negative) << part;
                flat |= zero;
            }
            match self.last {
                Some(last) if !flat && last.index + 1 == index => {
                    self.take_turns(rising ^ (rising << 1 | u64::from(last.rising)), word, index);
                    self.last = Some(Step {
                        index: index + WORD - 1,
                        rising: rising >> 63 == 1,
                    });
                }
                _ => self.step_through(word, index),
            }
            self.done += WORD;
        }
    }

    /// Looks at what is left after the last whole word.
    pub fn finish(&mut self, samples: &[f64], start: usize) {
        self.step_through(&samples[self.done..], start + self.done);
    }

    /// Each bit of `turns` marks an extremum in `word`.
    #[inline(always)]
    fn take_turns(&mut self, mut turns: u64, word: &[f64; WORD + 1], index: usize) {
        if turns == 0 {
            return;
        }
        self.reserve(WORD);
        let positions = self.positions[self.len..][..WORD].as_chunks_mut::<4>().0;
        let values = self.values[self.len..][..WORD].as_chunks_mut::<4>().0;
        self.len += turns.count_ones() as usize;
        // Four at a time, past the last, since the end of this loop is hard to predict.
        for (positions, values) in positions.iter_mut().zip(values) {
            for (position, value) in positions.iter_mut().zip(values) {
                let bit = turns.trailing_zeros() as usize;
                (*position, *value) = ((index + bit) as i32, word[bit]);
                turns &= turns.wrapping_sub(1);
            }
            if turns == 0 {
                break;
            }
        }
    }

    /// The plain way, for plateaus and the ends of the tile.
    fn step_through(&mut self, samples: &[f64], index: usize) {
        self.reserve(samples.len());
        let (mut len, mut last) = (self.len, self.last);
        for (pair, index) in samples.windows(2).zip(index..) {
            let Some(step) = Step::between(index, pair[0], pair[1]) else {
                continue;
            };
            match last.replace(step) {
                None => self.first = Some(step),
                Some(before) => {
                    let turn = before.turn(step);
                    (self.positions[len], self.values[len]) = (turn.unwrap_or(0) as i32, pair[0]);
                    len += usize::from(turn.is_some());
                }
            }
        }
        (self.len, self.last) = (len, last);
    }
}
