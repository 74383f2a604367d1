//! The channels of the files that come from a live signal, in steps that lose nothing.

use cardiosift_driver::Setup;
use cardiosift_records::{Channel, Layout};

pub fn raw(setup: &Setup) -> Layout {
    layout(setup, &["ECG"])
}

pub fn clean(setup: &Setup) -> Layout {
    layout(setup, &["filtered", "clean"])
}

fn layout(setup: &Setup, names: &[&str]) -> Layout {
    let channel = |&name: &&str| Channel::new(name, "mV").with_gain(1.0 / setup.scale.step());
    Layout::new(setup.fs, names.iter().map(channel).collect())
}
