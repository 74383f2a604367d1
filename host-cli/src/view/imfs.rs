//! The first IMFs for the page, sifted on from the board's first sift a piece at a time.

use super::recent::Recent;
use cardiosift_dsp::emd;

pub const COUNT: usize = 3;
/// Sifted on each side of a piece and thrown away, so that pieces join.
const MARGIN_S: f64 = 1.0;
const PIECE_S: f64 = 0.5;

pub struct Imfs {
    filtered: Recent,
    first_sift: Recent,
    margin: u64,
    piece: u64,
    /// The first sample that has not been given out.
    done: u64,
}

/// Consecutive samples of each IMF.
pub struct Piece {
    pub start: u64,
    pub imfs: [Vec<f64>; COUNT],
}

impl Imfs {
    pub fn new(fs: f64) -> Self {
        let (margin, piece) = ((MARGIN_S * fs).ceil() as u64, (PIECE_S * fs).ceil() as u64);
        let keep = 2 * (margin + piece) as usize;
        Self {
            filtered: Recent::new(keep),
            first_sift: Recent::new(keep),
            margin,
            piece,
            done: 0,
        }
    }

    pub fn push(&mut self, start: u64, filtered: &[f64], mean: &[f64]) -> Option<Piece> {
        let first_sift: Vec<f64> = filtered
            .iter()
            .zip(mean)
            .map(|(x, mean)| x - mean)
            .collect();
        self.filtered.push(start, &filtered[..first_sift.len()]);
        self.first_sift.push(start, &first_sift);
        let settled = self.filtered.end().saturating_sub(self.margin);
        (settled >= self.done + self.piece).then(|| self.sift(settled))
    }

    pub fn finish(&mut self) -> Piece {
        self.sift(self.filtered.end())
    }

    fn sift(&mut self, until: u64) -> Piece {
        let (first, filtered) = self.filtered.since(self.done.saturating_sub(self.margin));
        let (_, first_sift) = self.first_sift.since(first);
        let start = self.done.clamp(first, until.max(first));
        self.done = until.max(start);
        let wanted = (start - first) as usize..(self.done - first) as usize;
        let imfs = between_gaps(filtered, first_sift).map(|imf| imf[wanted.clone()].to_vec());
        Piece { start, imfs }
    }
}

/// Each stretch between gaps is sifted alone. An IMF that it does not have is zero.
fn between_gaps(filtered: &[f64], first_sift: &[f64]) -> [Vec<f64>; COUNT] {
    let mut settings = emd::Settings::default();
    settings.max_imfs = Some(COUNT);
    let mut imfs = [(); COUNT].map(|()| Vec::with_capacity(filtered.len()));
    for stretch in first_sift.chunk_by(|a, b| a.is_finite() == b.is_finite()) {
        let span = imfs[0].len()..imfs[0].len() + stretch.len();
        let sifted = emd::resume(&filtered[span.clone()], stretch, &settings);
        for (index, imf) in imfs.iter_mut().enumerate() {
            match sifted.as_ref().map(|sifted| sifted.imfs.get(index)) {
                Ok(Some(found)) => imf.extend_from_slice(found),
                Ok(None) => imf.resize(span.end, 0.0),
                Err(_) => imf.resize(span.end, f64::NAN),
            }
        }
    }
    imfs
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    fn tone(hz: f64, n: usize) -> f64 {
        (TAU * hz * n as f64 / 1000.0).sin()
    }

    /// 60 Hz on 9 Hz, and its envelope mean, which is the slower tone.
    fn signal_and_mean() -> (Vec<f64>, Vec<f64>) {
        let sample = |n| (tone(60.0, n) + tone(9.0, n), tone(9.0, n));
        (0..9000).map(sample).unzip()
    }

    /// Its IMFs, without the samples in `gap`.
    fn two_tones(gap: std::ops::Range<usize>) -> [Vec<f64>; COUNT] {
        let (signal, mean) = signal_and_mean();
        let mut live = Imfs::new(1000.0);
        let mut pieces: Vec<Piece> = ((0..9000).step_by(20).filter(|n| !gap.contains(n)))
            .filter_map(|n| live.push(n as u64, &signal[n..n + 20], &mean[n..n + 20]))
            .collect();
        pieces.push(live.finish());
        let mut imfs = [(); COUNT].map(|()| Vec::new());
        for piece in pieces {
            for (imf, part) in imfs.iter_mut().zip(piece.imfs) {
                assert!(imf.len() as u64 <= piece.start);
                imf.resize(piece.start as usize, f64::NAN);
                imf.extend(part);
            }
        }
        imfs
    }

    #[test]
    fn pieces_join_into_the_imfs_of_the_whole() {
        let imfs = two_tones(0..0);
        assert_eq!(imfs[0].len(), 9000);
        let fast: Vec<f64> = (0..9000).map(|n| tone(60.0, n)).collect();
        let (signal, slow) = signal_and_mean();
        let whole = emd::resume(&signal, &fast, &emd::Settings::default()).unwrap();
        for (k, tone) in [fast, slow].iter().enumerate() {
            for n in 1000..8000 {
                assert!((imfs[k][n] - whole.imfs[k][n]).abs() < 1e-5, "{k} at {n}");
                // Samples miss a 60 Hz crest by up to 1.8 %, and any EMD passes that on.
                assert!((imfs[k][n] - tone[n]).abs() < 0.025, "{k} at {n}");
            }
        }
    }

    #[test]
    fn a_gap_stays_a_gap_and_no_more() {
        let imfs = two_tones(4000..4200);
        let missing: Vec<usize> = (0..9000).filter(|&n| imfs[0][n].is_nan()).collect();
        assert_eq!(missing, Vec::from_iter(4000..4200));
        let imfs = two_tones(2000..7000);
        assert!((imfs[0][8000] - tone(60.0, 8000)).abs() < 0.01);
    }
}
