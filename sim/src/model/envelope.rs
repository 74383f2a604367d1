//! Streaming cubic splines through the knots, in the board's number formats.

use super::{Limiter, extrema::Point};
use cardiosift_protocol::number::{
    LONGEST_GAP, LOOK_AHEAD, SAMPLE_BITS, SPLINE_RATIO_FRACTION_BITS, SPLINE_VALUE_FRACTION_BITS,
};
use std::collections::VecDeque;

const ONE: i32 = 1 << SPLINE_RATIO_FRACTION_BITS;
const HALF: i32 = ONE / 2;

#[derive(Default)]
pub struct Envelopes([Spline; 2]);

impl Envelopes {
    pub fn push(&mut self, point: Point) {
        for (bit, spline) in self.0.iter_mut().enumerate() {
            if point.knot as u8 >> bit & 1 == 1 {
                spline.push(point);
            }
        }
    }

    /// The knot code and both envelopes at the next sample, once both are known.
    pub fn pop(&mut self) -> Option<[i32; 3]> {
        let [upper, lower] = &mut self.0;
        if !(upper.prepare() & lower.prepare()) {
            return None;
        }
        let code =
            i32::from(upper.segment.position == 0) | i32::from(lower.segment.position == 0) << 1;
        Some([code, upper.evaluate(), lower.evaluate()])
    }

    pub fn saturated(&self) -> bool {
        self.0.iter().any(|spline| spline.limiter.saturated)
    }
}

/// The interval after a knot, and the eliminated equation of that knot's slope:
/// slope = `offset` − `coupling` × the next slope.
#[derive(Clone, Copy, Default)]
struct Row {
    start: i32,
    rise: i32,
    length: i32,
    step: i32,
    coupling: i32,
    offset: i32,
}

/// A cubic in the position, which runs from 0 towards 1.
#[derive(Default)]
struct Segment {
    powers: [i32; 4],
    step: i32,
    position: i32,
    remaining: i32,
}

#[derive(Default)]
struct Spline {
    newest: Option<Point>,
    previous: Row,
    /// Three times the previous secant, less the previous offset.
    carry: i32,
    rows: VecDeque<Row>,
    segment: Segment,
    limiter: Limiter,
}

fn times(value: i32, ratio: i32) -> i64 {
    (i64::from(value) * i64::from(ratio)) >> SPLINE_RATIO_FRACTION_BITS
}

fn over(numerator: i32, denominator: i32) -> i32 {
    ((i64::from(numerator) << SPLINE_RATIO_FRACTION_BITS) / i64::from(denominator)) as i32
}

impl Spline {
    fn plus(&mut self, base: i32, value: i32, ratio: i32) -> i32 {
        self.limiter
            .clamp(i64::from(base) + times(value, ratio), 32)
    }

    fn minus(&mut self, base: i32, value: i32, ratio: i32) -> i32 {
        self.limiter
            .clamp(i64::from(base) - times(value, ratio), 32)
    }

    /// Forward elimination of one row.
    fn push(&mut self, point: Point) {
        let Some(from) = self.newest.replace(point) else {
            // A long flat interval before the first knot stands in for a natural end.
            self.previous.length = 2 * LONGEST_GAP as i32 * ONE;
            return;
        };
        let length = (point.index - from.index) as i32 * ONE;
        let step = over(ONE, length);
        let rise = (point.value - from.value) << SPLINE_VALUE_FRACTION_BITS;
        let secant = self.plus(0, rise, step);
        let tripled = self.plus(0, secant, 3 * ONE);
        let weight = self.minus(ONE, self.previous.coupling, HALF);
        let half_pivot = self.plus(self.previous.length, weight, length);
        let behind = over(length, half_pivot) / 2;
        let coupling = self.minus(HALF, behind, weight);
        let carried = self.plus(0, self.carry, behind);
        let offset = self.plus(carried, tripled, coupling);
        self.carry = self.minus(tripled, offset, ONE);
        // Half a count here makes the truncation of the result a rounding.
        let start = (2 * from.value + 1) << (SPLINE_VALUE_FRACTION_BITS - 1);
        self.previous = Row {
            start,
            rise,
            length,
            step,
            coupling,
            offset,
        };
        self.rows.push_back(self.previous);
    }

    /// Back-substitution over the look-ahead, when a segment is due. False if knots are missing.
    fn prepare(&mut self) -> bool {
        if self.segment.remaining == 0 && self.rows.len() > LOOK_AHEAD {
            let mut end_slope = self.rows[LOOK_AHEAD].offset;
            for later in (1..LOOK_AHEAD).rev() {
                end_slope = self.minus(
                    self.rows[later].offset,
                    end_slope,
                    self.rows[later].coupling,
                );
            }
            let row = self.rows.pop_front().unwrap_or_default();
            let start_slope = self.minus(row.offset, end_slope, row.coupling);
            let linear = self.plus(0, start_slope, row.length);
            let tangents = self.plus(linear, end_slope, row.length);
            let cubic = self.minus(tangents, row.rise, 2 * ONE);
            let bend = self.minus(row.rise, linear, ONE);
            let quadratic = self.minus(bend, cubic, ONE);
            self.segment = Segment {
                powers: [row.start, linear, quadratic, cubic],
                step: row.step,
                position: 0,
                remaining: row.length / ONE,
            };
        }
        self.segment.remaining > 0
    }

    fn evaluate(&mut self) -> i32 {
        let Segment {
            powers: [start, linear, quadratic, cubic],
            position,
            ..
        } = self.segment;
        let value = [quadratic, linear, start]
            .into_iter()
            .fold(cubic, |sum, power| self.plus(power, sum, position));
        self.segment.position += self.segment.step;
        self.segment.remaining -= 1;
        self.limiter
            .clamp((value >> SPLINE_VALUE_FRACTION_BITS).into(), SAMPLE_BITS)
    }
}
