//! The sum of both envelopes over one tile.
//!
//! Maxima and minima alternate, so in one list of knots each envelope's piece `k` runs from knot `k`
//! to knot `k + 2`, and neighbouring vector lanes work on the two envelopes at once. From one knot
//! to the next the envelopes add up to a single cubic, which halves the work for each sample.

use super::super::spline::{Interpolant, slopes};
use super::Knots;
use crate::simd::{Quad, Simd, window};
use std::ops::Range;

/// How many samples are evaluated at a time.
pub const STRIP: usize = 1024;

/// How far a vector may run past the end of a list or strip.
const SLACK: usize = 16;

/// Rows of elimination between two rescalings. Each row shrinks a determinant by 2^-30 at worst.
const ROWS_PER_SCALING: usize = 32;

#[derive(Default)]
pub struct EnvelopeSum {
    count: usize,
    positions: Vec<i32>,
    values: Vec<f64>,
    /// `positions` as floats.
    places: Vec<f64>,
    inverse_widths: Vec<f64>,
    secants: Vec<f64>,
    couplings: Vec<f64>,
    slopes: Vec<f64>,
    /// The sum from each knot on, by rising power of the distance from it.
    cubics: [Vec<f64>; 4],
    /// The knot at or before the next strip.
    cursor: usize,
    /// Whether few pieces are over 8 samples long.
    dense: bool,
    strip: Vec<f64>,
}

impl EnvelopeSum {
    /// Prepares the strips of `span`.
    #[inline(always)]
    pub fn fit<S: Simd>(
        &mut self,
        simd: S,
        knots: &Knots,
        span: Range<usize>,
        interpolant: Interpolant,
    ) {
        self.load(knots, span);
        for (place, &position) in self.places.iter_mut().zip(&self.positions) {
            *place = position.into();
        }
        self.find_secants(simd);
        match interpolant {
            Interpolant::Cubic => self.solve_natural(simd),
            _ => self.find_local_slopes(interpolant),
        }
        self.add_pieces(simd);
    }

    fn load(&mut self, knots: &Knots, span: Range<usize>) {
        knots.gather(span.clone(), &mut self.positions, &mut self.values);
        self.count = self.positions.len();
        let room = self.count + SLACK;
        self.values.resize(room, 0.0);
        let lists = [
            &mut self.places,
            &mut self.inverse_widths,
            &mut self.secants,
            &mut self.couplings,
            &mut self.slopes,
        ];
        for list in lists.into_iter().chain(&mut self.cubics) {
            list.resize(room.max(list.len()), 0.0);
        }
        self.strip.resize(STRIP + SLACK, 0.0);
        let inner = &self.positions[2..self.count - 2];
        self.cursor = 1 + inner.partition_point(|&position| position <= span.start as i32);
        self.dense = span.len() < 4 * self.count;
    }

    #[inline(always)]
    fn find_secants<S: Simd>(&mut self, simd: S) {
        let pieces = self.count - 2;
        let results = (self.inverse_widths.as_chunks_mut::<4>().0.iter_mut())
            .zip(self.secants.as_chunks_mut::<4>().0);
        for (k, (inverse_width, secant)) in (0..pieces).step_by(4).zip(results) {
            let (places, values) = (
                window::<6, _>(&self.places, k),
                window::<6, _>(&self.values, k),
            );
            let inverse = simd.splat(1.0) / (simd.load(places, 2) - simd.load(places, 0));
            *inverse_width = inverse.lanes();
            *secant = ((simd.load(values, 2) - simd.load(values, 0)) * inverse).lanes();
        }
        // A piece of inverse width zero is the natural end. If one envelope has a knot less, a
        // piece beyond that keeps its spare row solvable.
        self.inverse_widths[pieces..][..3].copy_from_slice(&[0.0, 0.0, 1.0]);
        self.secants[pieces..][..3].fill(0.0);
    }

    /// The rows of the plain `natural_slopes`, for both envelopes. Each pivot is the ratio of two
    /// leading determinants, whose recurrence does not have to wait for a division.
    #[inline(always)]
    fn solve_natural<S: Simd>(&mut self, simd: S) {
        let rows = self.count.next_multiple_of(2);
        let (widths, secants) = (&self.inverse_widths[..rows], &self.secants[..rows]);
        let (slopes, couplings) = (&mut self.slopes[..rows], &mut self.couplings[..rows]);
        let [zero, one, three] = [simd.splat(0.0), simd.splat(1.0), simd.splat(3.0)];
        let (mut a, mut pull_before, mut slope, mut inverse_pivot) = (zero, zero, zero, zero);
        let block = 2 * ROWS_PER_SCALING;
        let inputs = widths.chunks(block).zip(secants.chunks(block));
        for ((widths, secants), (slopes, couplings)) in
            inputs.zip(slopes.chunks_mut(block).zip(couplings.chunks_mut(block)))
        {
            let (mut determinant, mut before) = (one, inverse_pivot);
            let inputs = widths.chunks_exact(2).zip(secants.chunks_exact(2));
            for ((width, secant), (slopes, couplings)) in inputs.zip(
                slopes
                    .chunks_exact_mut(2)
                    .zip(couplings.chunks_exact_mut(2)),
            ) {
                let b = simd.load_pair(width, 0);
                let pull = three * b * simd.load_pair(secant, 0);
                let half_diagonal = a + b;
                let next =
                    (zero - a * a * before).add_product(half_diagonal + half_diagonal, determinant);
                inverse_pivot = determinant / next;
                slope =
                    ((pull_before + pull) * inverse_pivot).sub_product(a * inverse_pivot, slope);
                slope.store_pair(slopes, 0);
                (b * inverse_pivot).store_pair(couplings, 0);
                (a, pull_before, before, determinant) = (b, pull, determinant, next);
            }
        }
        slope = zero;
        for (slopes, couplings) in slopes
            .chunks_exact_mut(2)
            .zip(couplings.chunks_exact(2))
            .rev()
        {
            slope = simd
                .load_pair(slopes, 0)
                .sub_product(simd.load_pair(couplings, 0), slope);
            slope.store_pair(slopes, 0);
        }
    }

    fn find_local_slopes(&mut self, interpolant: Interpolant) {
        for side in 0..2 {
            let own = |list: &[f64]| -> Vec<f64> {
                list[side..self.count].iter().step_by(2).copied().collect()
            };
            let found = slopes(interpolant, &own(&self.places), &own(&self.values));
            for (slot, slope) in self.slopes[side..].iter_mut().step_by(2).zip(found) {
                *slot = slope;
            }
        }
    }

    /// Adds each piece to the one before it, which belongs to the other envelope.
    #[inline(always)]
    fn add_pieces<S: Simd>(&mut self, simd: S) {
        let [constants, linears, squares, cubes] = &mut self.cubics;
        for k in (self.cursor..self.count - 2).step_by(4) {
            let (places, values) = (
                window::<5, _>(&self.places, k - 1),
                window::<5, _>(&self.values, k - 1),
            );
            let lists = (
                window(&self.inverse_widths, k - 1),
                window(&self.secants, k - 1),
                window(&self.slopes, k - 1),
            );
            let ([slope, square, cube], own) = (piece(simd, lists, 0), piece(simd, lists, 1));
            // Horner's scheme moves the earlier piece's origin to this knot.
            let shift = simd.load(places, 1) - simd.load(places, 0);
            let once = square.add_product(shift, cube);
            let twice = once.add_product(shift, cube);
            let linear = slope.add_product(shift, once);
            (simd.load(values, 0).add_product(shift, linear) + simd.load(values, 1))
                .store(constants, k);
            (linear.add_product(shift, twice) + own[0]).store(linears, k);
            (twice.add_product(shift, cube) + own[1]).store(squares, k);
            (cube + own[2]).store(cubes, k);
        }
        // The last piece runs on to the last sample, even if a knot lies just there.
        self.positions[self.count - 2] = i32::MAX;
    }

    /// The sum over `span`, which follows the span before and is at most [`STRIP`] long.
    #[inline(always)]
    pub fn next_strip<S: Simd>(&mut self, simd: S, span: Range<usize>) -> &[f64] {
        if self.dense {
            self.evaluate::<S, 8>(simd, span.start as i32, span.len());
        } else {
            self.evaluate::<S, 16>(simd, span.start as i32, span.len());
        }
        &self.strip[..span.len()]
    }

    #[inline(always)]
    fn evaluate<S: Simd, const RUN: usize>(&mut self, simd: S, start: i32, len: usize) {
        let pieces = self.cursor..self.count - 2;
        let ends = &self.positions[pieces.start + 1..][..pieces.len()];
        let [constants, linears, squares, cubes] = &self.cubics;
        let cubics = (constants[pieces.clone()]
            .iter()
            .zip(&linears[pieces.clone()]))
        .zip(squares[pieces.clone()].iter().zip(&cubes[pieces]));
        let strip = &mut self.strip[..STRIP + SLACK];
        let steps = simd.quad([0.0, 1.0, 2.0, 3.0]);
        let mut distance = steps + simd.splat(f64::from(start) - self.places[self.cursor]);
        let (mut at, mut passed) = (0, 0);
        for (((&constant, &linear), (&square, &cube)), &end) in cubics.zip(ends) {
            let end = (end - start) as usize;
            // Each piece writes whole runs, and the next one overwrites the excess.
            loop {
                let run = &mut strip[at..at + RUN];
                for quad in (0..RUN).step_by(4) {
                    let t = distance + simd.splat(quad as f64);
                    let inner = simd.splat(square).add_product(t, simd.splat(cube));
                    simd.splat(constant)
                        .add_product(t, simd.splat(linear).add_product(t, inner))
                        .store(run, quad);
                }
                at += RUN;
                if at >= end.min(len) {
                    break;
                }
                distance = distance + simd.splat(RUN as f64);
            }
            if end > len {
                break;
            }
            (at, distance, passed) = (end, steps, passed + 1);
        }
        self.cursor += passed;
    }
}

/// The linear, square and cubic coefficient of four pieces, from their inverse widths, secants and
/// end slopes.
#[inline(always)]
fn piece<S: Simd>(
    simd: S,
    (inverse_widths, secants, slopes): (&[f64; 5], &[f64; 5], &[f64; 7]),
    at: usize,
) -> [S::Quad; 3] {
    let (inverse, secant) = (simd.load(inverse_widths, at), simd.load(secants, at));
    let (start, end) = (simd.load(slopes, at), simd.load(slopes, at + 2));
    let lag = secant - start;
    let excess = end - secant - lag;
    [start, (lag - excess) * inverse, excess * inverse * inverse]
}
