//! The beats that an annotation file marks within the part of a recording that is read.

use crate::report::warn;
use anyhow::Result;
use cardiosift_dsp::beats::{self, Score};
use cardiosift_records::{Annotation, Info, read_annotations};
use std::ops::Range;
use std::path::Path;

/// Samples count from the start of the part that is read.
pub struct Reference {
    pub beats: Vec<usize>,
    /// Episodes of ventricular flutter or fibrillation.
    flutter: Vec<Range<usize>>,
}

impl Reference {
    pub fn read(path: &Path, info: &Info) -> Result<Self> {
        let annotations = read_annotations(path, info.fs)?;
        let all = Vec::from_iter(annotations.iter().filter(|a| a.is_beat()));
        let within = all.iter().filter_map(|a| a.sample.checked_sub(info.start));
        let mut beats = Vec::from_iter(within.filter(|&n| n < info.samples).map(|n| n as usize));
        beats.dedup();
        if beats.is_empty() && !all.is_empty() {
            warn(format_args!(
                "{}: none of its {} beats lies within the signal",
                path.display(),
                all.len()
            ));
        }
        let flutter = flutter(&annotations, info);
        Ok(Self { beats, flutter })
    }

    /// Flutter has no beats to count, so its episodes are left out on both sides.
    pub fn score(&self, found: &[usize], fs: f64) -> Score {
        let counts = |beat: &usize| !self.flutter.iter().any(|episode| episode.contains(beat));
        let counted = |beats: &[usize]| Vec::from_iter(beats.iter().copied().filter(counts));
        beats::score(&counted(found), &counted(&self.beats), fs)
    }

    pub fn flutter_samples(&self) -> usize {
        self.flutter.iter().map(Range::len).sum()
    }
}

/// WFDB brackets an episode with `[` and `]`. One that is never closed lasts to the end.
fn flutter(annotations: &[Annotation], info: &Info) -> Vec<Range<usize>> {
    let within = |sample: u64| sample.saturating_sub(info.start).min(info.samples) as usize;
    let (mut episodes, mut open) = (Vec::new(), None);
    for annotation in annotations {
        let at = within(annotation.sample);
        match annotation.symbol.as_str() {
            "[" => open = open.or(Some(at)),
            "]" => episodes.extend(open.take().map(|start| start..at)),
            _ => {}
        }
    }
    episodes.extend(open.map(|start| start..info.samples as usize));
    episodes
}
