//! One channel through a board.

use crate::connect;
use anyhow::{Result, ensure};
use cardiosift_driver::{Board, Cleaner};
use cardiosift_dsp::denoise::{BandAction, BoardShare, Report, Settings};
use cardiosift_records::Channel;
use indicatif::ProgressBar;

/// Few enough samples for the bar to move on a slow engine.
const PIECE: usize = 2048;

/// What `board` would do of the method, if anything.
pub fn share(board: &Board, settings: &Settings, fs: f64) -> Result<Option<BoardShare>> {
    let holds = |order, levels| levels <= board.hello().levels_for(2 * order);
    Ok(BoardShare::plan(fs, settings, holds)?)
}

/// A default gives way to the board's limits with a notice, but what the user asked for does not.
pub fn check_holds(
    board: &Board,
    share: &BoardShare,
    order: Option<usize>,
    levels: Option<usize>,
) -> Result<()> {
    let name = board.name();
    if let Some(order) = order {
        ensure!(
            share.order == order && (share.bands.len() > 1 || levels == Some(1)),
            "{name} cannot hold db{order} as deep as this rate needs; take a shorter --wavelet, or \
             leave the flag out and the host picks one"
        );
    }
    if let Some(levels) = levels {
        let (order, most) = (share.order, share.bands.len());
        ensure!(
            most == levels,
            "{name} cannot hold {levels} levels of db{order}, but {most}; lower --levels or take a \
             shorter --wavelet"
        );
    }
    Ok(())
}

/// The share in words, such as "drift removal (db8, 8 levels) and the first sift".
pub fn describe(share: &BoardShare) -> String {
    let thresholds = share.bands.iter().any(|&band| band != BandAction::Keep);
    let bank = match (!share.keep_approximation, thresholds) {
        (true, true) => Some("drift removal and thresholding"),
        (true, false) => Some("drift removal"),
        (false, true) => Some("thresholding"),
        (false, false) => None,
    };
    let bank = bank.map(|work| format!("{work} (db{}, {} levels)", share.order, share.bands.len()));
    let sift = share.first_sift.then(|| "the first sift".to_owned());
    let parts: Vec<String> = bank.into_iter().chain(sift).collect();
    if parts.is_empty() {
        "nothing".to_owned()
    } else {
        parts.join(" and ")
    }
}

/// Cleans a whole signal.
pub fn clean(
    board: Board,
    settings: &Settings,
    fs: f64,
    channel: &Channel,
    signal: &[f64],
    bar: &ProgressBar,
) -> Result<(Vec<f64>, Report)> {
    let mut settings = settings.clone();
    // A threshold grows with the number of samples that it is for, and a board cannot count ahead.
    let window_s = &mut settings.shrinkage.window_s;
    *window_s = window_s.min(signal.len() as f64 / fs);
    let mut cleaner = Cleaner::new(board, settings, fs, connect::scale(channel, signal))?;
    let mut clean = Vec::with_capacity(signal.len());
    for piece in signal.chunks(PIECE) {
        cleaner.push(piece, &mut clean)?;
        bar.inc(piece.len() as u64);
    }
    cleaner.finish(&mut clean)?;
    Ok((clean, cleaner.report()))
}
