//! Knots beyond the ends of a signal, mirrored from the extrema nearest to them (Rilling, Flandrin
//! and Gonçalvès 2003), so that no envelope is ever extrapolated.

/// How many knots each envelope gains at each end.
pub const MIRRORED: usize = 2;

/// A position and a value.
pub type Knot = (f64, f64);

/// The extra knots of the upper and the lower envelope at one end, from the inside out.
///
/// `maxima` and `minima` are the extrema nearest to the end sample, nearest first: at least one of
/// each, and no more than `MIRRORED + 1` matter.
pub fn mirror(end: Knot, maxima: &[Knot], minima: &[Knot]) -> [Vec<Knot>; 2] {
    let distance = |knot: &Knot| (knot.0 - end.0).abs();
    let maximum_first = distance(&maxima[0]) < distance(&minima[0]);
    let (near, far, overshoots) = if maximum_first {
        (maxima, minima, end.1 <= minima[0].1)
    } else {
        (minima, maxima, end.1 >= maxima[0].1)
    };
    let reflect = |knots: &[Knot], axis: f64| -> Vec<Knot> {
        let images = knots.iter().map(|&(at, value)| (2.0 * axis - at, value));
        images.take(MIRRORED).collect()
    };

    let mut images = if overshoots {
        // The end sample would stick out of its envelope, so it counts as an extremum.
        [
            reflect(near, end.0),
            reflect(&[&[end], far].concat(), end.0),
        ]
    } else {
        // A mirror at the nearest extremum continues the oscillation in phase, if it reaches.
        let axis = near[0].0;
        let images = [reflect(&near[1..], axis), reflect(far, axis)];
        let reaches = |knot: &Knot| (knot.0 - axis).abs() >= distance(&near[0]);
        if images.iter().all(|knots| knots.last().is_some_and(reaches)) {
            images
        } else {
            [reflect(near, end.0), reflect(far, end.0)]
        }
    };
    if !maximum_first {
        images.reverse();
    }
    images
}
