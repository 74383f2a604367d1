//! From a method to the settings of a board's filter bank.

use crate::{Error, Result, Scale};
use cardiosift_dsp::denoise::{self, BandAction, BoardShare, BoardThreshold, Drift};
use cardiosift_dsp::wavelet::Wavelet;
use cardiosift_protocol::number::quantise_taps;
use cardiosift_protocol::{Afs, Band, BankSettings, Hello};

/// A bank of `levels` levels of `wavelet` that keeps every detail and drops the approximation.
pub fn bank(wavelet: Wavelet, levels: usize) -> Result<BankSettings> {
    Ok(BankSettings::new(quantise_taps(&wavelet.dec_lo())?, levels))
}

/// The bank with which a board removes the drift of a signal at `fs` Hz, and a notice if that is
/// not db8. A board that cannot hold the depth keeps the drift: it never cuts higher.
pub fn drift_bank(hello: &Hello, fs: f64) -> Result<(BankSettings, Option<String>)> {
    let levels = Drift::default().levels(fs)?;
    let cannot = format!("the board cannot hold db8 with the {levels} levels that {fs} Hz needs");
    // The approximation of db1 and db2 is too angular to stand for drift.
    match (3..=8).rfind(|order| levels <= hello.levels_for(2 * order)) {
        Some(8) => Ok((bank(Wavelet::DB8, levels)?, None)),
        Some(order) => {
            let notice = format!("{cannot}, so it removes the drift with db{order}");
            Ok((bank(Wavelet::db(order)?, levels)?, Some(notice)))
        }
        None => {
            let mut bank = bank(Wavelet::DB8, hello.levels_for(16).clamp(1, 8))?;
            bank.keep_approximation = true;
            Ok((bank, Some(format!("{cannot}, so it keeps the drift"))))
        }
    }
}

/// A board's share of a method, and the bank that does it. `None` if the host does everything.
pub(crate) fn plan(
    hello: &Hello,
    method: &denoise::Settings,
    fs: f64,
    scale: Scale,
) -> Result<Option<(BoardShare, BankSettings)>> {
    let holds = |order, levels| levels <= hello.levels_for(2 * order);
    let Some(share) = BoardShare::plan(fs, method, holds)? else {
        return Ok(None);
    };
    let mut bank = bank(Wavelet::db(share.order)?, 0)?;
    bank.keep_approximation = share.keep_approximation;
    let unknown = || Error::Setting("this driver cannot set a board up for the method".into());
    let thresholded = match share.threshold {
        BoardThreshold::Fixed { mv, .. } => Band::Threshold((mv / scale.step()).round() as u32),
        BoardThreshold::Running { factor, window, .. } => {
            bank.afs = Afs::new(factor, window.max(1).ilog2().min(15) as u8);
            Band::Afs
        }
        _ => return Err(unknown()),
    };
    let band = |action: &BandAction| match action {
        BandAction::Keep => Ok(Band::Keep),
        BandAction::Zero => Ok(Band::Zero),
        BandAction::Threshold => Ok(thresholded),
        _ => Err(unknown()),
    };
    bank.bands = share.bands.iter().map(band).collect::<Result<_>>()?;
    Ok(Some((share, bank)))
}
