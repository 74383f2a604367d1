//! Perin and Kozakevicius: Table 2 and Figure 6.

use super::data::{Data, PTB_HZ};
use super::report::{Section, heading, paragraph, row, table};
use super::signals::{at_snr, kept_over_removed_db, on_model_board, reference, snr_db};
use crate::plot::{Figure, Panel, Trace};
use anyhow::Result;
use cardiosift_dsp::denoise::{Method, Settings, denoise};
use cardiosift_dsp::synthetic::white_noise;

/// The paper's measure for 1 to 8 levels.
const TABLE_2: [(Method, [f64; 8]); 2] = [
    (
        Method::AfsModified,
        [
            20.3067, 19.3533, 18.0792, 17.3557, 17.0694, 16.8325, 16.8179, 16.8297,
        ],
    ),
    (
        Method::AfsRecursive,
        [
            23.7536, 22.9447, 22.5467, 22.4880, 22.4340, 22.4149, 22.3709, 22.2693,
        ],
    ),
];

/// The input SNR of the paper's examples with added noise.
const EXAMPLE_DB: f64 = 25.0;

/// Figure 6 starts at 20 dB.
const INPUTS_DB: [f64; 6] = [10.0, 20.0, 25.0, 30.0, 35.0, 40.0];
const METHODS: [Method; 4] = [
    Method::AfsModified,
    Method::AfsRecursive,
    Method::UniversalHard,
    Method::UniversalSoft,
];

const MEASURE: &str = "the paper's measure (dB)";

pub fn repeat(data: &mut Data) -> Result<Option<Section>> {
    let Some(record) = data.ptb() else {
        return Ok(None);
    };
    let clean = reference(&record, 0.5, 45.0, PTB_HZ)?;
    let noise = white_noise(0, clean.len());
    let (by_levels, panel) = table_2(&record, &clean, &at_snr(&clean, &noise, EXAMPLE_DB))?;
    let (by_input, panels) = figure_6(&clean, &noise)?;
    let text = [
        heading("Perin and Kozakevicius, Table 2 and Figure 6"),
        paragraph(
            "Their record is not at hand; this is PTB s0010_re, lead ii, with db3. The paper's measure \
             is var(output) / var(input - output) in dB, which falls as more is removed. The true SNR \
             is against the record filtered to 0.5 to 45 Hz, to which white noise is added.",
        ),
        by_levels,
        by_input,
    ];
    let figure = Figure::new(
        "Perin's experiments on PTB s0010_re",
        [panel].into_iter().chain(panels),
    );
    Ok(Some(Section {
        text: text.concat(),
        figure,
    }))
}

fn table_2(record: &[f64], clean: &[f64], noisy: &[f64]) -> Result<(String, Panel<'static>)> {
    let mut panel = Panel::new("Table 2", "levels", MEASURE);
    let mut figures = vec![Vec::new(); 8];
    for (method, published) in TABLE_2 {
        let mut ours = Vec::new();
        for (index, figures) in figures.iter_mut().enumerate() {
            let mut settings = Settings::new(method);
            settings.shrinkage.levels = Some(index + 1);
            ours.push(kept_over_removed_db(
                record,
                &denoise(record, PTB_HZ, &settings)?,
            ));
            let true_snr = snr_db(clean, &denoise(noisy, PTB_HZ, &settings)?);
            figures.extend([ours[index], published[index], true_snr]);
        }
        let levels = (1..=8).map(f64::from);
        panel = panel
            .trace(Trace::line(method.name(), levels.clone().zip(ours)).with_dots())
            .trace(Trace::dots(
                format!("{method}, paper"),
                levels.zip(published),
            ));
    }
    let rows: Vec<_> = (1..)
        .zip(figures)
        .map(|(levels, figures)| row(levels, figures))
        .collect();
    let text = paragraph(&format!(
        "Table 2: the paper's measure on the record as it is, and the true SNR from {EXAMPLE_DB} dB."
    )) + &table(
        &[
            "levels",
            "afs-modified",
            "paper",
            "true SNR",
            "afs-recursive",
            "paper",
            "true SNR",
        ],
        &rows,
    );
    Ok((text, panel))
}

fn figure_6(clean: &[f64], noise: &[f64]) -> Result<(String, [Panel<'static>; 2])> {
    let mut panels = [
        Panel::new("Figure 6", "input SNR (dB)", MEASURE),
        Panel::new(
            "The same by the true SNR",
            "input SNR (dB)",
            "output SNR (dB)",
        ),
    ];
    let mut rows = [Vec::new(), Vec::new()];
    for method in METHODS {
        let mut curves = [Vec::new(), Vec::new()];
        for input_db in INPUTS_DB {
            let noisy = at_snr(clean, noise, input_db);
            let result = denoise(&noisy, PTB_HZ, method)?;
            curves[0].push(kept_over_removed_db(&noisy, &result));
            curves[1].push(snr_db(clean, &result));
        }
        let trace = |n: usize| {
            Trace::line(method.name(), INPUTS_DB.into_iter().zip(curves[n].clone())).with_dots()
        };
        let [by_measure, by_truth] = panels;
        panels = [by_measure.trace(trace(0)), by_truth.trace(trace(1))];
        for (rows, curve) in rows.iter_mut().zip(curves) {
            rows.push(row(method, curve));
        }
    }
    let on_chip = |input_db| {
        let result = on_model_board(&at_snr(clean, noise, input_db), PTB_HZ, Method::AfsModified)?;
        Ok(snr_db(clean, &result))
    };
    let on_chip: Vec<f64> = INPUTS_DB.into_iter().map(on_chip).collect::<Result<_>>()?;
    rows[1].insert(1, row("afs-modified, model board", on_chip));
    let inputs = INPUTS_DB.map(|db| format!("from {db} dB"));
    let header = |first| {
        [first]
            .into_iter()
            .chain(inputs.iter().map(String::as_str))
            .collect::<Vec<_>>()
    };
    let text = [
        paragraph(
            "Figure 6, with 8 levels. The paper's text gives only the order by its measure: \
             afs-recursive, then afs-modified, and both universal thresholds far lower.",
        ),
        table(&header("the paper's measure"), &rows[0]),
        table(&header("true SNR"), &rows[1]),
    ];
    Ok((text.concat(), panels))
}
