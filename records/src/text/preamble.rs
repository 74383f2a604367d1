//! What the lines above a table state: the rate, a unit, the lead, or all the columns.
//!
//! Nothing else is kept of them, since this is where exports name the patient.

use super::heading::Heading;
use super::number;
use crate::channel::{COUNTS, millivolt_exponent, names_ecg, seconds_in, words};
use serde_json::Value;

const RATE_KEYS: [&str; 12] = [
    "samplerate",
    "samplingrate",
    "samplingfreq",
    "samplefreq",
    "samplespersec",
    "messrate",
    "abtast",
    "chantillonnage",
    "muestreo",
    "campionamento",
    "amostragem",
    "采样",
];
const RATE_WORDS: [&str; 5] = ["fs", "sfreq", "srate", "rate", "frequency"];
const INTERVAL_KEYS: [&str; 7] = [
    "interval",
    "sampleinterval",
    "samplinginterval",
    "sampleperiod",
    "samplingperiod",
    "deltax",
    "dt",
];
const NOT_RATES: [&str; 12] = [
    "filter", "notch", "mains", "pass", "cut", "band", "line", "power", "heart", "pulse", "netz",
    "hpf",
];
const UNIT_KEYS: [&str; 9] = [
    "unit",
    "units",
    "einheit",
    "unité",
    "unidad",
    "unità",
    "eenheid",
    "unitname",
    "verticalunits",
];
const LEAD_KEYS: [&str; 8] = [
    "lead",
    "ableitung",
    "dérivation",
    "derivación",
    "label",
    "labels",
    "channeltitle",
    "signal",
];
const PERSONAL_KEYS: [&str; 12] = [
    "name",
    "patient",
    "subject",
    "participant",
    "user",
    "nom",
    "nombre",
    "nome",
    "naam",
    "dob",
    "birth",
    "geburtsdatum",
];

#[derive(Debug, Default)]
pub struct Preamble {
    pub fs: Option<f64>,
    /// A frequency under a key that is not known to mean the sample rate.
    pub likely_fs: Option<f64>,
    pub unit: Option<String>,
    pub lead: Option<String>,
    pub headings: Option<Vec<Heading>>,
}

impl Preamble {
    /// Takes what a line states. Returns whether it was such a statement, and so no heading.
    pub fn absorb(&mut self, line: &str) -> bool {
        let line = line
            .trim_start_matches(['#', '%', '/', ' ', '\t'])
            .trim_end_matches([',', ';', '\t', ' ', '\r']);
        if line.starts_with('{') {
            return self.open_signals(line).is_some();
        }
        let marks = [':', '=', '\t', ';', ','];
        let (key, value) = line.split_at(
            line.find(marks)
                .or(line.find(|c: char| c.is_ascii_digit()))
                .unwrap_or(line.len()),
        );
        let value = value
            .trim_start_matches(marks)
            .trim_matches(|c: char| c.is_whitespace() || c == '"' || c == '=');
        let key = Heading::parse(key.trim_matches([' ', '"']));
        let words = words(&key.name);
        let joined = words.concat();
        if words
            .iter()
            .any(|word| PERSONAL_KEYS.contains(&word.as_str()))
            && !value.is_empty()
            && !value.contains(['\t', ';'])
            && value.matches(',').count() < 2
        {
            return true;
        }
        if let Some((size, unit)) = quantity(value) {
            return self.absorb_quantity(
                &joined,
                size,
                if unit.is_empty() { &key.unit } else { unit },
            );
        }
        let is_column = key.names_time() || key.names_counter() || !key.unit.is_empty();
        if millivolt_exponent(value).is_some()
            && (UNIT_KEYS.contains(&joined.as_str())
                || !is_column && !names_ecg(&key.name) && value.contains(['µ', 'μ']))
        {
            self.unit = Some(value.to_owned());
        } else if LEAD_KEYS.contains(&joined.as_str()) && names_ecg(value) && !value.contains(marks)
        {
            self.lead = Some(value.to_owned());
        } else {
            return line.starts_with("sep=") || line == "EndOfHeader";
        }
        true
    }

    fn absorb_quantity(&mut self, key: &str, size: f64, unit: &str) -> bool {
        let hertz = match unit.to_lowercase().as_str() {
            "hz" | "hertz" | "sps" | "гц" => Some(size),
            "khz" => Some(size * 1e3),
            _ => None,
        };
        if RATE_KEYS.iter().any(|part| key.contains(part))
            || RATE_WORDS.contains(&key) && (hertz.is_some() || key.contains('s'))
        {
            self.fs.get_or_insert(hertz.unwrap_or(size));
        } else if INTERVAL_KEYS.contains(&key) && size > 0.0 {
            let fs = 1.0 / (size * seconds_in(unit).unwrap_or(1.0));
            self.fs
                .get_or_insert(if (fs / fs.round() - 1.0).abs() < 1e-5 {
                    fs.round()
                } else {
                    fs
                });
        } else if let Some(fs) =
            hertz.filter(|&fs| fs > 60.0 && !NOT_RATES.iter().any(|part| key.contains(part)))
        {
            self.likely_fs.get_or_insert(fs);
        } else {
            return hertz.is_some();
        }
        true
    }

    /// The JSON line of OpenSignals, which describes each device's columns.
    fn open_signals(&mut self, line: &str) -> Option<()> {
        let json: Value = serde_json::from_str(line).ok()?;
        let mut devices: Vec<&Value> = json.as_object()?.values().collect();
        devices.sort_by_key(|device| device["position"].as_u64());
        let mut headings = Vec::new();
        for device in devices {
            let list = |key: &str| {
                device[key]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .map(|item| item.as_str().unwrap_or_default())
                    .collect::<Vec<_>>()
            };
            let (columns, sensors) = (list("column"), list("sensor"));
            // The analog channels are the last columns, whatever the user has labelled them.
            let first_analog = columns.len().checked_sub(sensors.len())?;
            for (index, column) in columns.iter().enumerate() {
                let sensor = index.checked_sub(first_analog).map(|index| sensors[index]);
                let is_ecg = sensor.is_some_and(names_ecg);
                let unit = match device["convertedValues"].as_u64() {
                    Some(1) if is_ecg => "mV",
                    Some(1) => "",
                    _ => COUNTS,
                };
                headings.push(Heading {
                    whole: (*column).to_owned(),
                    name: (*column).to_owned(),
                    unit: unit.to_owned(),
                    is_ecg,
                });
            }
            self.fs = self.fs.or(device["sampling rate"].as_f64());
        }
        self.headings = Some(headings).filter(|headings| !headings.is_empty());
        Some(())
    }
}

/// Reads `500.000 hertz`, `512,4 Hz` or `1,000 Hz` as a size and the word after it.
fn quantity(text: &str) -> Option<(f64, &str)> {
    let numeric = text
        .find(|c: char| !c.is_ascii_digit() && !".,eE-+".contains(c))
        .unwrap_or(text.len());
    let (digits, rest) = (
        text[..numeric].trim_end_matches(','),
        text[numeric..].trim_start(),
    );
    let unit = rest
        .split(|c: char| !c.is_alphabetic())
        .next()
        .unwrap_or_default();
    let size = number::plain(digits, b'.').or(number::plain(digits, b','))?;
    let is_thousands = size < 20.0
        && digits.len() > 4
        && digits.ends_with("000")
        && ["hz", "hertz"].contains(&unit.to_lowercase().as_str());
    Some((if is_thousands { size * 1e3 } else { size }, unit))
}
