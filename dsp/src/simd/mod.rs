//! Eight `f64` at a time, on the best instructions that the running processor has.
//!
//! A kernel is written once, generic over [`Simd`], and entered through [`vectorised!`]. Everything
//! under that entry must be `#[inline(always)]`, or it is compiled without the wider instructions.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

pub use portable::Portable;

use std::ops::{Add, Div, Mul, Sub};

pub const LANES: usize = 8;

/// A set of instructions that this processor is known to have.
#[derive(Debug, Clone, Copy)]
pub enum Instructions {
    /// Whatever the compiler makes of arrays: SSE2 or NEON.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Instructions {
    /// Every set that this processor has, the best first.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            Some(Self::Portable),
        ];
        sets.into_iter().flatten()
    }

    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::Portable)
    }
}

/// Evaluates `$body` with `$simd` bound to the [`Simd`] of `$instructions`.
macro_rules! vectorised {
    ($instructions:expr, |$simd:ident| $body:expr) => {
        match $instructions {
            $crate::simd::Instructions::Portable => {
                let $simd = $crate::simd::Portable;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Instructions::Avx2($simd) => $simd.vectorize($crate::simd::once(
                #[inline(always)]
                || $body,
            )),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Instructions::Avx512($simd) => $simd.vectorize($crate::simd::once(
                #[inline(always)]
                || $body,
            )),
        }
    };
}
pub(crate) use vectorised;

/// Makes a closure `FnOnce`. Any other kind is called through a shim that need not be inlined.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn once<T, F: FnOnce() -> T>(closure: F) -> F {
    closure
}

/// Makes vectors.
pub trait Simd: Copy {
    type Vector: Vector;

    fn vector(self, lanes: [f64; LANES]) -> Self::Vector;

    /// The four pairs in a row.
    fn join(self, pairs: [&[f64; 2]; 4]) -> Self::Vector;

    /// Lane `i` is the value whose index is byte `i` of `indices`. These start at zero and rise by
    /// at most one from byte to byte.
    fn pick(self, values: &[f64; LANES], indices: u64) -> Self::Vector;

    /// Begins `list` with `first` plus the number of each set bit, and may spoil the rest of it.
    #[inline(always)]
    fn list_bits(self, mut bits: u64, first: i32, list: &mut [i32; 64]) {
        // Four at a time, past the last, since the end of this loop is hard to predict.
        for group in list.as_chunks_mut::<4>().0 {
            for entry in group {
                *entry = first + bits.trailing_zeros() as i32;
                bits &= bits.wrapping_sub(1);
            }
            if bits == 0 {
                break;
            }
        }
    }

    /// Asks for the cache line of a value, which need not exist.
    #[inline(always)]
    fn prefetch(self, _value: *const f64) {}

    #[inline(always)]
    fn splat(self, value: f64) -> Self::Vector {
        self.vector([value; LANES])
    }

    #[inline(always)]
    fn load(self, values: &[f64], at: usize) -> Self::Vector {
        self.vector(*window(values, at))
    }
}

/// `N` values from `at` on. Indexing them by constants needs no further bounds check.
#[inline(always)]
pub fn window<const N: usize, T>(values: &[T], at: usize) -> &[T; N] {
    values[at..at + N].try_into().expect("N values were taken")
}

/// [`LANES`] values.
pub trait Vector:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn lanes(self) -> [f64; LANES];

    /// `self + a * b`, rounded once where the processor can.
    fn add_product(self, a: Self, b: Self) -> Self;

    /// `self - a * b`, rounded once where the processor can.
    fn sub_product(self, a: Self, b: Self) -> Self;

    /// `[s0 + s1, s2 + s3, … n6 + n7]`.
    fn pair_sums(self, next: Self) -> Self;

    /// `[s0, o0, s1, o1, … s7, o7]`.
    fn interleave(self, other: Self) -> [Self; 2];

    /// Bit `i` tells whether lane `i` is less than the other's.
    fn less(self, other: Self) -> u8;

    /// Bit `i` tells whether lane `i` equals the other's.
    fn equal(self, other: Self) -> u8;

    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        values[at..at + LANES].copy_from_slice(&self.lanes());
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        self.lanes().iter().sum()
    }
}

/// The greatest size among `values`: zero for none, and NaN if one is.
pub fn peak(values: &[f64]) -> f64 {
    // Magnitudes sort like their bits, with NaN on top, and integers vectorise.
    let mut peak = 0;
    vectorised!(Instructions::best(), |_simd| for value in values {
        peak = value.abs().to_bits().max(peak);
    });
    f64::from_bits(peak)
}
