//! Long buffers.

/// `len` zeros that are about to be overwritten.
pub fn zeros(len: usize) -> Vec<f64> {
    advised(vec![0.0; len])
}

/// An empty buffer that is about to be filled with `len` values.
pub fn room(len: usize) -> Vec<f64> {
    advised(Vec::with_capacity(len))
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
