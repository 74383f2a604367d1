//! The envelope of QRS energy, at a lower rate than the signal's.
//!
//! All filters are finite and symmetric in time, so their delay is exact and an artefact of any
//! size is forgotten a fraction of a second later. Each lane of a vector works on one step, and no
//! product is fused with a sum, so the result is the same to the bit on every processor.

use crate::simd::{Instructions, LANES, Simd, Vector, vectorised};

/// The envelope is computed at about this rate.
const ENVELOPE_HZ: f64 = 150.0;
/// Standard deviation of the Gaussian whose second and third derivatives pass the QRS band.
const QRS_SCALE_S: f64 = 0.017;
const SMOOTHING_REACH_S: f64 = 0.06;

/// The most steps that are taken at a time.
pub(super) const BATCH: usize = 16 * LANES;

/// The weights of the two samples at one distance from the centre, and their places in `phases`.
#[derive(Clone, Debug)]
struct Tap {
    even: f64,
    odd: f64,
    before: usize,
    after: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Envelope {
    /// Samples from one step to the next.
    pub stride: usize,
    taps: Vec<Tap>,
    centre: usize,
    smoothing: Vec<f64>,
    /// The signal dealt into `stride` rows, so that a tap's samples for the next steps lie together.
    phases: Vec<f64>,
    /// Those that smoothing still needs, and room for a batch.
    energies: Vec<f64>,
    heights: [f64; BATCH],
}

impl Envelope {
    pub fn new(fs: f64) -> Self {
        let stride = (fs / ENVELOPE_HZ).floor().max(1.0) as usize;
        let scale = QRS_SCALE_S * fs;
        let reach = (4.5 * scale) as usize;
        let row = BATCH + 2 * reach / stride;
        let place = |sample: usize| sample % stride * row + sample / stride;
        let tap = |distance: usize| {
            let t = distance as f64 / scale;
            let bell = (-0.5 * t * t).exp() / scale;
            Tap {
                even: (t * t - 1.0) * bell,
                odd: 0.63 * t * (t * t - 3.0) * bell,
                before: place(reach - distance),
                after: place(reach + distance),
            }
        };
        let steps = (SMOOTHING_REACH_S * fs / stride as f64).round() as usize;
        let weight =
            |i: usize| (steps + 1 - i.abs_diff(steps)) as f64 / ((steps + 1) as f64).powi(2);
        Self {
            stride,
            taps: (1..=reach).map(tap).collect(),
            centre: place(reach),
            smoothing: (0..=2 * steps).map(weight).collect(),
            phases: vec![0.0; stride * row],
            energies: vec![0.0; 2 * steps + BATCH],
            heights: [0.0; BATCH],
        }
    }

    /// How many samples it lags the signal.
    pub fn lag(&self) -> usize {
        self.taps.len() + self.smoothing.len() / 2 * self.stride
    }

    /// Its next 1 to [`BATCH`] values, of which the last is due at the last sample of `signal`.
    pub fn advance(&mut self, instructions: Instructions, signal: &[f64], steps: usize) -> &[f64] {
        let needed = 2 * self.taps.len() + 1 + (steps - 1) * self.stride;
        let signal = &signal[signal.len() - needed..];
        let row = self.phases.len() / self.stride;
        for (phase, row) in self.phases.chunks_exact_mut(row).enumerate() {
            for (slot, sample) in row
                .iter_mut()
                .zip(signal[phase..].iter().step_by(self.stride))
            {
                *slot = *sample;
            }
        }
        vectorised!(instructions, |simd| self.filter(simd, steps));
        let kept = self.smoothing.len() - 1;
        self.energies.copy_within(steps..steps + kept, 0);
        &self.heights[..steps]
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, steps: usize) {
        let zero = simd.splat(0.0);
        for step in (0..steps).step_by(LANES) {
            let phases = &self.phases[step..];
            let twice = simd.splat(2.0) * simd.load(phases, self.centre);
            let (mut even, mut odd) = (zero, zero);
            // Differences make a constant give exactly zero.
            for tap in &self.taps {
                let (before, after) = (simd.load(phases, tap.before), simd.load(phases, tap.after));
                even = even + simd.splat(tap.even) * (before + after - twice);
                odd = odd + simd.splat(tap.odd) * (after - before);
            }
            (even * even + odd * odd).store(&mut self.energies, self.smoothing.len() - 1 + step);
        }
        for step in (0..steps).step_by(LANES) {
            let mut smooth = zero;
            for (energies, &weight) in self.energies[step..].windows(LANES).zip(&self.smoothing) {
                smooth = smooth + simd.load(energies, 0) * simd.splat(weight);
            }
            smooth.store(&mut self.heights, step);
        }
        for height in &mut self.heights[..steps] {
            *height = height.sqrt();
        }
    }
}

#[test]
fn every_vector_path_equals_the_definition_to_the_bit() {
    let mut random = fastrand::Rng::with_seed(3);
    for fs in [50.0, 128.0, 360.0, 500.0, 1000.0, 8000.0] {
        let fresh = Envelope::new(fs);
        let (reach, stride, weights) = (fresh.taps.len(), fresh.stride, &fresh.smoothing);
        let signal = Vec::from_iter((0..2 * reach + 700 * stride).map(|_| random.f64()));
        let energy = |x: &[f64]| {
            let (mut even, mut odd) = (0.0, 0.0);
            for (tap, distance) in fresh.taps.iter().zip(1..) {
                let (before, after) = (x[reach - distance], x[reach + distance]);
                even += tap.even * (before + after - 2.0 * x[reach]);
                odd += tap.odd * (after - before);
            }
            even * even + odd * odd
        };
        let mut energies = vec![0.0; weights.len() - 1];
        energies.extend(signal.windows(2 * reach + 1).step_by(stride).map(energy));
        let smooth = |e: &[f64]| {
            e.iter()
                .zip(weights)
                .map(|(e, w)| e * w)
                .sum::<f64>()
                .sqrt()
        };
        let plain = Vec::from_iter(energies.windows(weights.len()).map(smooth));
        for instructions in Instructions::available() {
            let (mut envelope, mut fast) = (fresh.clone(), Vec::new());
            while fast.len() < plain.len() {
                let steps = random.usize(1..=BATCH).min(plain.len() - fast.len());
                let end = 2 * reach + 1 + (fast.len() + steps - 1) * stride;
                fast.extend_from_slice(envelope.advance(instructions, &signal[..end], steps));
            }
            assert_eq!(fast, plain, "{fs} Hz, {instructions:?}");
        }
    }
}
