//! Long buffers, and lists for vectors.

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

const CACHE_LINE: usize = 64;

/// A list that starts on a cache line, since a vector that straddles two costs twice as much.
#[derive(Default)]
pub struct Aligned {
    values: Vec<f64>,
    skipped: usize,
}

impl Aligned {
    /// Makes it `len` or more values long. What it held may be lost.
    pub fn at_least(&mut self, len: usize) -> &mut [f64] {
        if self.len() < len {
            self.values = vec![0.0; len + len / 4 + CACHE_LINE / size_of::<f64>()];
            self.skipped =
                self.values.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f64>();
        }
        self
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.values[self.skipped..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.values[self.skipped..]
    }
}

/// `len` zeros that are about to be overwritten.
pub fn zeros(len: usize) -> Vec<f64> {
    advised(vec![0.0; len])
}

/// An empty buffer that is about to be filled with `len` values.
pub fn room(len: usize) -> Vec<f64> {
    advised(Vec::with_capacity(len))
}

/// The bytes that are copied at a time within the cache. From a little more on, glibc takes the
/// processor's string instruction, which on Zen can be several times slower than vectors.
const SHORT_COPY: usize = 2048;

/// `to.copy_from_slice(from)`, for a few kB that are about to be used.
pub fn copy<T: Copy>(to: &mut [T], from: &[T]) {
    let len = SHORT_COPY / size_of::<T>();
    for (to, from) in to.chunks_mut(len).zip(from.chunks(len)) {
        to.copy_from_slice(from);
    }
}

/// `list.extend_from_slice(more)`, likewise.
pub fn extend<T: Copy>(list: &mut Vec<T>, more: &[T]) {
    for piece in more.chunks(SHORT_COPY / size_of::<T>()) {
        list.extend_from_slice(piece);
    }
}

/// Appends to each of `lists` its share of `make(0)`, `make(1)` and so on, `steps` times.
///
/// Clearing the memory first would cost a third of a transform's time, and growing the lists step
/// by step puts branches between sums that should be in flight together.
#[inline(always)]
pub fn append<const LISTS: usize, const LEN: usize>(
    mut lists: [&mut Vec<f64>; LISTS],
    steps: usize,
    mut make: impl FnMut(usize) -> [[f64; LEN]; LISTS],
) {
    let mut rooms = lists.each_mut().map(|list| {
        list.reserve(steps * LEN);
        &mut list.spare_capacity_mut().as_chunks_mut::<LEN>().0[..steps]
    });
    for step in 0..steps {
        for (room, values) in rooms.iter_mut().zip(make(step)) {
            room[step] = values.map(MaybeUninit::new);
        }
    }
    for list in lists {
        // SAFETY: the loop has written just these values of the spare capacity.
        unsafe { list.set_len(list.len() + steps * LEN) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advised(buffer: Vec<f64>) -> Vec<f64> {
    buffer
}

/// Touching fresh memory 4 kB at a time can cost more than a whole transform, above all in a virtual
/// machine. So, like NumPy, this asks for huge pages.
#[cfg(target_os = "linux")]
fn advised(buffer: Vec<f64>) -> Vec<f64> {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let whole =
        (buffer.capacity() * size_of::<f64>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        let pages = start.wrapping_add(skipped).cast_mut().cast();
        // SAFETY: the range lies inside `buffer`, and this advice changes neither its contents nor
        // its mapping. A kernel that refuses it only leaves things slower.
        unsafe { libc::madvise(pages, whole, libc::MADV_HUGEPAGE) };
    }
    buffer
}
