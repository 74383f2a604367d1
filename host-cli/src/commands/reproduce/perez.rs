//! Pérez, Ferrao and Juárez: filtering by IMFs against a plain Butterworth.

use super::data::{Data, PTB_HZ};
use super::report::{Section, heading, paragraph, row, table};
use super::signals::{at_snr, mean, mixed, reference, sine, snr_db};
use crate::plot::{self, Colour, Figure, Panel, Timing, Trace};
use anyhow::Result;
use cardiosift_dsp::denoise::{Method, Perez, denoise};
use cardiosift_dsp::emd;
use cardiosift_dsp::spectrum::ImfSummary;
use cardiosift_dsp::synthetic::white_noise;
use std::f64::consts::SQRT_2;

const POINTS: usize = 1000;
const INPUT_DB: f64 = 4.1;

/// What the paper gives for the input, the Butterworth and its method.
const PUBLISHED: [(&str, &str); 3] = [("input", "4.1"), ("butterworth", "none"), ("perez", "6.3")];

/// The correlation and the noise band of the first IMFs.
const TABLE_1: [(&str, &str); 4] = [
    ("-0.0114", "over 300"),
    ("-0.12", "under 210"),
    ("-0.15", "under 140"),
    ("-0.14", "under 120"),
];

pub fn repeat(data: &mut Data) -> Result<Option<Section>> {
    let Some(record) = data.ptb() else {
        return Ok(None);
    };
    let whole = reference(&record, 0.5, 45.0, PTB_HZ)?;
    let excerpts: Vec<&[f64]> = whole
        .as_chunks::<POINTS>()
        .0
        .iter()
        .map(|e| &e[..])
        .collect();
    let trials = (0..).zip(&excerpts).map(|(seed, clean)| trial(clean, seed));
    let trials: Vec<[Vec<f64>; 3]> = trials.collect::<Result<_>>()?;

    let timing = Timing {
        fs: PTB_HZ,
        start_s: 0.0,
    };
    let trace =
        |name, signal: &[f64], colour| Trace::signal(name, signal.to_vec(), timing).colour(colour);
    let (mut rows, mut panels) = (Vec::new(), Vec::new());
    for (index, (name, published)) in PUBLISHED.into_iter().enumerate() {
        let snr = |n: usize| snr_db(excerpts[n], &trials[n][index]);
        let mut cells = row(name, [snr(0), mean((0..trials.len()).map(snr))]);
        cells.push(published.to_owned());
        rows.push(cells);
        let panel = Panel::new(name, "time (s)", "mV").height(150);
        panels.push(
            panel
                .trace(trace(name, &trials[0][index], Colour::BLUE))
                .trace(trace("reference", excerpts[0], Colour::INK)),
        );
    }
    let (imf_table, spectra) = first_imfs(&trials[0][0])?;
    panels.push(spectra);
    let text = [
        heading("Pérez et al., the comparison and Table 1"),
        paragraph(&format!(
            "Their recordings are unpublished. Here {POINTS} points of PTB s0010_re, lead ii, filtered \
             to 0.5 to 45 Hz, get 50 Hz hum and white noise of equal power. SNR is in dB. The paper \
             does not say whether its 6.3 is the result or the gain."
        )),
        table(
            &[
                "signal",
                "first excerpt",
                &format!("mean of {}", trials.len()),
                "paper",
            ],
            &rows,
        ),
        imf_table,
    ];
    Ok(Some(Section {
        text: text.concat(),
        figure: Figure::new("Pérez's comparison on PTB s0010_re", panels),
    }))
}

/// The signals that [`PUBLISHED`] names.
fn trial(clean: &[f64], seed: u64) -> Result<[Vec<f64>; 3]> {
    let noise = mixed(
        &white_noise(seed, POINTS),
        1.0,
        &sine(SQRT_2, 50.0, PTB_HZ, POINTS),
    );
    let noisy = at_snr(clean, &noise, INPUT_DB);
    let low_passed = denoise(&noisy, PTB_HZ, Method::Butterworth)?;
    let by_imfs = denoise(&noisy, PTB_HZ, Method::Perez)?;
    Ok([noisy, low_passed, by_imfs])
}

fn first_imfs(noisy: &[f64]) -> Result<(String, Panel<'static>)> {
    let imfs = emd::decompose(noisy, &Perez::default().emd)?.imfs;
    let (mut rows, mut spectra) = (Vec::new(), Vec::new());
    for (index, (imf, (correlation, band))) in imfs.iter().zip(TABLE_1).enumerate() {
        let summary = ImfSummary::new(noisy, imf, PTB_HZ)?;
        rows.push(vec![
            (index + 1).to_string(),
            format!("{:.2}", summary.correlation),
            correlation.to_owned(),
            format!("{:.0} to {:.0}", summary.band_hz.0, summary.band_hz.1),
            band.to_owned(),
        ]);
        spectra.push(summary.spectrum);
    }
    let named = (spectra.iter().enumerate())
        .map(|(n, spectrum)| (format!("IMF {}", n + 1), spectrum, Colour::nth(n)));
    let text = table(
        &["IMF", "correlation", "paper", "band (Hz)", "paper"],
        &rows,
    );
    Ok((text, plot::spectra(named, "mV")))
}
