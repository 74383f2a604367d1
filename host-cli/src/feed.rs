//! What a recording tells whoever watches it. Values are in mV with NaN for a missing one, and
//! samples are numbered from 0 on one timeline.

pub use cardiosift_driver::LinkState;

/// What stays the same throughout.
#[derive(Clone, Debug)]
pub struct Source {
    pub board: String,
    pub link: String,
    pub adc: String,
    pub method: String,
    pub fs: f64,
    pub output: Option<String>,
    /// The samples by which the board's filter bank is late.
    pub filtered_delay: usize,
    /// The same, plus the most that the method holds back. The envelopes add a few knots to both.
    pub clean_delay: usize,
}

#[derive(Clone, Debug)]
pub enum Update {
    Raw {
        start: u64,
        raw: Vec<f64>,
        causal: Vec<f64>,
        lead_off: bool,
    },
    Gap {
        start: u64,
        samples: u64,
        exact: bool,
    },
    /// A lane that the link has no room for is empty.
    Lanes {
        start: u64,
        filtered: Vec<f64>,
        upper: Vec<f64>,
        lower: Vec<f64>,
        mean: Vec<f64>,
    },
    Clean {
        start: u64,
        clean: Vec<f64>,
    },
    Beat {
        sample: u64,
    },
    /// A marker that has been stored, with its sample.
    Marker(Marker),
    Notice(String),
    Status(Status),
}

/// A user's note on the recording.
#[derive(Clone, Debug)]
pub struct Marker {
    /// `None` is now.
    pub sample: Option<u64>,
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub struct Status {
    pub link: LinkState,
    pub samples: u64,
    pub measured_fs: Option<f64>,
    pub heart_rate: Option<f64>,
    pub lost_samples: u64,
    pub gaps: u64,
    pub damaged_frames: u64,
    pub dropped_frames: u64,
    pub restarts: u64,
    /// Samples that the model has checked.
    pub checked: u64,
    pub mismatches: u64,
    pub lead_off: bool,
    pub adc_fault: bool,
    pub saturated: bool,
}
