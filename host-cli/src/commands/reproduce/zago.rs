//! Zago, Andreão, Schimidt and Faria Filho: Table I.

use super::data::{Data, MITDB_HZ};
use super::report::{Section, heading, paragraph, table};
use super::signals::on_model_board;
use crate::plot::{Colour, Figure, Panel, Timing, Trace};
use anyhow::Result;
use cardiosift_dsp::denoise::{Method, denoise};
use cardiosift_dsp::noise::{self, BeatNoise, Totals};

const RECORD: u16 = 203;
const SAMPLES: usize = 650_000;
const PLOTTED: usize = 3600;

/// Beats with gross, baseline, PQ and ST noise.
const RAW: [usize; 4] = [86, 428, 465, 257];
const EMD: [usize; 4] = [86, 366, 378, 189];
const WAVELET: [usize; 4] = [87, 0, 401, 240];
const HYBRID: [usize; 4] = [89, 181, 355, 193];

pub fn repeat(data: &mut Data) -> Result<Option<Section>> {
    let (Some(raw), Some(beats)) = (data.mitdb(RECORD, SAMPLES), data.mitdb_beats(RECORD)) else {
        return Ok(None);
    };
    let monitor = |signal: &[f64]| noise::monitor(signal, &beats, MITDB_HZ, &Default::default());
    let start = noisiest_start(&monitor(&raw)?);
    let clean = |method| denoise(&raw, MITDB_HZ, method);
    let results = [
        ("raw", raw.clone(), RAW),
        ("zago-emd", clean(Method::ZagoEmd)?, EMD),
        ("zago-wavelet", clean(Method::ZagoWavelet)?, WAVELET),
        ("hybrid", clean(Method::Hybrid)?, HYBRID),
        (
            "hybrid, model board",
            on_model_board(&raw, MITDB_HZ, Method::Hybrid)?,
            HYBRID,
        ),
    ];

    let timing = Timing {
        fs: MITDB_HZ,
        start_s: start as f64 / MITDB_HZ,
    };
    let (mut rows, mut panels) = (Vec::new(), Vec::new());
    for (name, signal, published) in results {
        let totals = Totals::of(&monitor(&signal)?);
        let ours = [totals.gross, totals.baseline, totals.pq, totals.st];
        let counts = ours
            .iter()
            .zip(&published)
            .flat_map(|(ours, paper)| [ours, paper]);
        rows.push(
            [name.to_owned()]
                .into_iter()
                .chain(counts.map(usize::to_string))
                .collect(),
        );
        let colour = if name == "raw" {
            Colour::INK
        } else {
            Colour::BLUE
        };
        let trace = Trace::signal("", signal[start..start + PLOTTED].to_vec(), timing);
        panels.push(
            Panel::new(name, "time (s)", "mV")
                .trace(trace.colour(colour))
                .height(150),
        );
    }
    let text = [
        heading("Zago et al., Table I"),
        paragraph(&format!(
            "Noisy beats among the {} annotated ones of MIT-BIH {RECORD}, first lead.",
            beats.len()
        )),
        table(
            &[
                "signal", "gross", "paper", "baseline", "paper", "pq", "paper", "st", "paper",
            ],
            &rows,
        ),
    ];
    Ok(Some(Section {
        text: text.concat(),
        figure: Figure::new(
            format!("The noisiest ten seconds of record {RECORD}"),
            panels,
        ),
    }))
}

/// Where the plotted stretch with the most verdicts of noise starts.
fn noisiest_start(beats: &[BeatNoise]) -> usize {
    let verdicts = |first: &usize| {
        let within = |beat: &&BeatNoise| beat.sample < beats[*first].sample + PLOTTED;
        let flags = beats[*first..]
            .iter()
            .take_while(within)
            .flat_map(|b| [b.baseline, b.pq, b.st]);
        flags.filter(|&flag| flag).count()
    };
    let first = (0..beats.len()).max_by_key(verdicts);
    first
        .map_or(0, |first| beats[first].sample)
        .min(SAMPLES - PLOTTED)
}
