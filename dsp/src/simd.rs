//! Four `f64` at a time, on the best instructions that the running processor has.
//!
//! A kernel is written once, generic over [`Simd`], and entered through [`vectorised!`]. Everything
//! under that entry must be `#[inline(always)]`, or it is compiled without the wider instructions.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

/// A set of instructions that this processor is known to have.
#[derive(Debug, Clone, Copy)]
pub enum Instructions {
    /// Whatever the compiler makes of arrays: SSE2 or NEON.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
}

impl Instructions {
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(proof) = pulp::x86::V3::try_new() {
            return Self::Avx2(proof);
        }
        Self::Portable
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
    type Quad: Quad;

    fn quad(self, lanes: [f64; 4]) -> Self::Quad;

    /// `[values[at], values[at + 1]]` twice.
    fn load_pair(self, values: &[f64], at: usize) -> Self::Quad;

    /// Asks for the cache line of `values[at]`, which need not exist.
    #[inline(always)]
    fn prefetch(self, _values: &[f64], _at: usize) {}

    #[inline(always)]
    fn splat(self, value: f64) -> Self::Quad {
        self.quad([value; 4])
    }

    #[inline(always)]
    fn load(self, values: &[f64], at: usize) -> Self::Quad {
        self.quad(*window(values, at))
    }
}

/// `N` values from `at` on. Indexing them by constants needs no further bounds check.
#[inline(always)]
pub fn window<const N: usize, T>(values: &[T], at: usize) -> &[T; N] {
    values[at..at + N].try_into().expect("N values were taken")
}

/// Four lanes.
pub trait Quad:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn lanes(self) -> [f64; 4];

    /// `self + a * b`, rounded once where the processor can.
    fn add_product(self, a: Self, b: Self) -> Self;

    /// `self - a * b`, rounded once where the processor can.
    fn sub_product(self, a: Self, b: Self) -> Self;

    /// `[s0 + s1, s2 + s3, n0 + n1, n2 + n3]`.
    fn pair_sums(self, next: Self) -> Self;

    /// `[s0, s2, s1, s3]`.
    fn swap_middle(self) -> Self;

    /// Bit `i` tells whether lane `i` of the sixteen `values` is negative, and the flag whether any
    /// of them is zero. A subnormal value may count as zero.
    fn signs(values: [Self; 4]) -> (u16, bool);

    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        values[at..at + 4].copy_from_slice(&self.lanes());
    }

    /// Stores the first two lanes.
    #[inline(always)]
    fn store_pair(self, values: &mut [f64], at: usize) {
        values[at..at + 2].copy_from_slice(&self.lanes()[..2]);
    }
}

#[derive(Clone, Copy)]
pub struct Portable;

#[derive(Clone, Copy)]
pub struct Array([f64; 4]);

impl Simd for Portable {
    type Quad = Array;

    #[inline(always)]
    fn quad(self, lanes: [f64; 4]) -> Array {
        Array(lanes)
    }

    #[inline(always)]
    fn load_pair(self, values: &[f64], at: usize) -> Array {
        let [a, b] = *window(values, at);
        Array([a, b, a, b])
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident, $avx:ident) => {
        impl $operator for Array {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }

        #[cfg(target_arch = "x86_64")]
        impl $operator for avx2::Register {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.avx.$avx(self.1, other.1))
            }
        }
    };
}
operator!(Add, add, _mm256_add_pd);
operator!(Sub, sub, _mm256_sub_pd);
operator!(Mul, mul, _mm256_mul_pd);
operator!(Div, div, _mm256_div_pd);

impl Quad for Array {
    #[inline(always)]
    fn lanes(self) -> [f64; 4] {
        self.0
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        if cfg!(target_arch = "aarch64") {
            Self(from_fn(|lane| a.0[lane].mul_add(b.0[lane], self.0[lane])))
        } else {
            self + a * b
        }
    }

    #[inline(always)]
    fn sub_product(self, a: Self, b: Self) -> Self {
        self.add_product(Self(a.0.map(|lane| -lane)), b)
    }

    #[inline(always)]
    fn pair_sums(self, Self(n): Self) -> Self {
        let s = self.0;
        Self([s[0] + s[1], s[2] + s[3], n[0] + n[1], n[2] + n[3]])
    }

    #[inline(always)]
    fn swap_middle(self) -> Self {
        Self([self.0[0], self.0[2], self.0[1], self.0[3]])
    }

    #[inline(always)]
    fn signs(values: [Self; 4]) -> (u16, bool) {
        (0..16).fold((0, false), |(negative, zero), lane| {
            let value = values[lane / 4].0[lane % 4];
            (
                negative | u16::from(value < 0.0) << lane,
                zero | (value == 0.0),
            )
        })
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{Quad, Simd, window};
    use pulp::{cast, x86::V3};
    use std::arch::x86_64::{__m256d, _CMP_EQ_OQ, _MM_HINT_T0};

    #[derive(Clone, Copy)]
    pub struct Register(pub V3, pub __m256d);

    impl Simd for V3 {
        type Quad = Register;

        #[inline(always)]
        fn quad(self, lanes: [f64; 4]) -> Register {
            Register(self, cast(lanes))
        }

        #[inline(always)]
        fn load_pair(self, values: &[f64], at: usize) -> Register {
            let pair = cast(*window::<2, _>(values, at));
            Register(self, self.avx._mm256_set_m128d(pair, pair))
        }

        #[inline(always)]
        fn prefetch(self, values: &[f64], at: usize) {
            self.sse
                ._mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(at).cast());
        }
    }

    impl Quad for Register {
        #[inline(always)]
        fn lanes(self) -> [f64; 4] {
            cast(self.1)
        }

        #[inline(always)]
        fn add_product(self, a: Self, b: Self) -> Self {
            Self(self.0, self.0.fma._mm256_fmadd_pd(a.1, b.1, self.1))
        }

        #[inline(always)]
        fn sub_product(self, a: Self, b: Self) -> Self {
            Self(self.0, self.0.fma._mm256_fnmadd_pd(a.1, b.1, self.1))
        }

        #[inline(always)]
        fn pair_sums(self, next: Self) -> Self {
            Self(self.0, self.0.avx._mm256_hadd_pd(self.1, next.1)).swap_middle()
        }

        #[inline(always)]
        fn swap_middle(self) -> Self {
            Self(
                self.0,
                self.0.avx2._mm256_permute4x64_pd::<0b11_01_10_00>(self.1),
            )
        }

        #[inline(always)]
        fn signs(values: [Self; 4]) -> (u16, bool) {
            let V3 { avx, avx2, .. } = values[0].0;
            let zero = avx._mm256_setzero_ps();
            let (mut negative, mut zeros) = (0, zero);
            for (index, pair) in values.chunks_exact(2).enumerate() {
                // The upper half of a double tells enough, and eight of them fit one register.
                let upper =
                    avx._mm256_shuffle_ps::<0b11_01_11_01>(cast(pair[0].1), cast(pair[1].1));
                let ordered = avx2._mm256_permute4x64_pd::<0b11_01_10_00>(cast(upper));
                negative |= avx._mm256_movemask_ps(cast(ordered)) << (8 * index);
                zeros = avx._mm256_or_ps(zeros, avx._mm256_cmp_ps::<_CMP_EQ_OQ>(upper, zero));
            }
            (negative as u16, avx._mm256_movemask_ps(zeros) != 0)
        }
    }
}
