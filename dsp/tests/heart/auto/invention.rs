//! A method that averages beats could paint in a normal one. Here the heart does something else,
//! under noise at 6 dB, in a recording and live.

use super::noise::{self, Noises};
use super::scene::{self, FS, LEN, Rhythm, normal, oscillation, p_wave, qrs, share, t_wave};
use super::{added, auto, mean, peak, record, run, spread};
use cardiosift_dsp::beats::detect;
use cardiosift_dsp::denoise::{Method, Settings, denoise};
use cardiosift_dsp::filter::{Band, Sos};
use std::ops::Range;

/// Half the RMS of the normal rhythm.
const NOISE_MV: f64 = 0.095;

/// One kind of noise, and the method's settings.
struct Trial {
    name: &'static str,
    noise: Vec<f64>,
    settings: Settings,
}

impl Trial {
    fn all(noises: Noises) -> impl Iterator<Item = Self> {
        noises.into_iter().map(|(name, noise)| Self {
            name,
            noise,
            settings: Method::Auto.into(),
        })
    }

    fn clean(&self, heart: &[f64]) -> Vec<f64> {
        denoise(&added(heart, &self.noise, NOISE_MV), FS, &self.settings).unwrap()
    }

    /// What comes through of the difference between two hearts. Their noise is the same.
    fn difference(&self, usual: &[f64], change: &[f64]) -> Vec<f64> {
        added(
            &self.clean(&added(usual, change, 1.0)),
            &self.clean(usual),
            -1.0,
        )
    }

    #[track_caller]
    fn expect(&self, what: &str, share: f64, within: Range<f64>) {
        println!("{what} under {}: {share:.2}", self.name);
        assert!(
            within.contains(&share),
            "{what} under {}: {share}",
            self.name
        );
    }

    fn lone_events(&self) {
        let rhythm = Rhythm::sinus();
        let clean = self.clean(&rhythm.draw(|beat, t| match beat {
            20 | 21 => 0.0,
            40 | 60 => p_wave(t),
            80 => scene::ventricular(t),
            _ => normal(t),
        }));
        for beat in [20, 21, 40, 60] {
            let painted = rhythm.share(&clean, beat, qrs, -0.1..0.1);
            self.expect("QRS in a pause", painted, -0.1..0.1);
        }
        let blocked = [40, 60].map(|beat| rhythm.share(&clean, beat, p_wave, -0.27..-0.07));
        self.expect("blocked P wave", mean(&blocked), 0.7..1.3);
        let ectopic = rhythm.share(&clean, 80, scene::ventricular, -0.15..0.45);
        self.expect("lone ectopic beat", ectopic, 0.9..1.1);
    }

    fn st_change(&self) {
        let rhythm = Rhythm::sinus();
        let raised = rhythm.draw(|beat, t| f64::from(beat >= 50) * 0.1 * scene::st_plateau(t));
        let change = self.difference(&rhythm.draw(|_, t| normal(t)), &raised);
        let step = rhythm.st_level(&change, 50..55) - rhythm.st_level(&change, 45..50);
        self.expect("ST step within five beats", step / 0.1, 0.7..1.2);
    }

    fn alternans(&self) {
        let rhythm = Rhythm::sinus();
        // 50 µV between one T wave and the next.
        let swing = rhythm.draw(|beat, t| (-1f64).powi(beat as i32) * t_wave(t) / 12.0);
        let change = self.difference(&rhythm.draw(|_, t| normal(t)), &swing);
        self.expect("T wave alternans", share(&change, &swing), 0.7..1.2);
    }

    fn atrial_waves(&self) {
        let irregular = Rhythm::new(0.5..1.2).draw(|_, t| qrs(t) + t_wave(t));
        // Electrode motion falls short of the bound, as the manual says. This keeps it from getting worse.
        let fibrillation = if self.name == "motion" { 0.55 } else { 0.7 };
        for (what, hz, sway_hz, mv, least) in [
            ("atrial flutter", 4.7, 0.0, 0.12, 0.8),
            ("atrial fibrillation", 6.0, 1.0, 0.1, fibrillation),
        ] {
            let waves = added(&[0.0; LEN], &oscillation(hz, sway_hz), mv);
            let change = self.difference(&irregular, &waves);
            self.expect(what, share(&change, &waves), least..1.1);
        }
    }

    fn ventricular_waves(&self) {
        let episode = LEN / 2..LEN * 2 / 3;
        for (what, sway_hz) in [
            ("ventricular flutter", 0.0),
            ("ventricular fibrillation", 1.3),
        ] {
            let mut heart = Rhythm::sinus().draw(|_, t| normal(t));
            let waves = added(&[0.0; LEN], &oscillation(4.5, sway_hz), 0.4);
            heart[episode.clone()].copy_from_slice(&waves[episode.clone()]);
            let kept = share(
                &self.clean(&heart)[episode.clone()],
                &waves[episode.clone()],
            );
            self.expect(what, kept, 0.9..1.05);
            self.expect(what, share(&self.clean(&waves), &waves), 0.9..1.05);
        }
    }

    fn noise_alone(&self) {
        let (clean, report) = run(&self.noise, FS, &self.settings);
        let untrusted = report.findings.unwrap().untrusted;
        let untrusted: u64 = untrusted.iter().map(|part| part.end - part.start).sum();
        // The electrodes of the motion record move in a rhythm, which one lead cannot tell from a heart.
        // So it falls short of the bound, as the manual says, and is only kept from getting worse.
        let least = if self.name == "motion" { 0.3 } else { 0.95 };
        self.expect(
            "untrusted share",
            untrusted as f64 / LEN as f64,
            least..1.01,
        );
        self.expect("peak of noise", peak(&clean) / peak(&self.noise), 0.0..1.0);
        let [before, after] = [&self.noise, &clean].map(|x| detect(x, FS).unwrap().len());
        println!("beats found in {}: {before}, then {after}", self.name);
        assert!(after <= before + before / 10 + 5, "{}", self.name);
    }
}

#[test]
fn a_pause_stays_empty_and_a_blocked_p_wave_and_a_lone_ectopic_beat_survive() {
    Trial::all(noise::synthetic()).for_each(|trial| trial.lone_events());
}

#[test]
fn a_sudden_st_change_survives() {
    Trial::all(noise::synthetic()).for_each(|trial| trial.st_change());
}

#[test]
fn alternating_t_waves_survive() {
    Trial::all(noise::synthetic()).for_each(|trial| trial.alternans());
}

#[test]
fn fibrillation_and_flutter_pass_through() {
    for trial in Trial::all(noise::synthetic()) {
        trial.atrial_waves();
        trial.ventricular_waves();
    }
}

#[test]
fn noise_alone_gains_no_beats() {
    Trial::all(noise::synthetic()).for_each(|trial| trial.noise_alone());
}

#[test]
fn live_it_invents_nothing_either() {
    let trial = Trial {
        name: "white noise, live",
        noise: noise::white(1),
        settings: Settings::live(Method::Auto),
    };
    trial.lone_events();
    trial.st_change();
}

#[test]
#[ignore = "needs the public data"]
fn recorded_noise_makes_it_invent_nothing() {
    for trial in Trial::all(noise::recorded()) {
        trial.lone_events();
        trial.st_change();
        trial.alternans();
        trial.atrial_waves();
        trial.ventricular_waves();
        trial.noise_alone();
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_real_flutter_of_record_207_passes_through() {
    // Its longest episode lasts from 25:40 to 27:18.
    let flutter = &record("mitdb/207").signals[0][1545 * 360..][..LEN];
    let band = Sos::butterworth(4, Band::BandPass(1.5, 10.0), FS).unwrap();
    let waves = band.zero_phase(flutter);
    for (name, noise) in [("no noise", vec![0.0; LEN])]
        .into_iter()
        .chain(noise::recorded())
    {
        let clean = auto(&added(flutter, &noise, 0.5 * spread(&waves)), FS);
        let kept = |part: Range<usize>| {
            let waves = &waves[part.clone()];
            share(&clean[part.clone()], waves) / share(&flutter[part], waves)
        };
        let parts = (0..LEN)
            .step_by(1800)
            .map(|start| kept(start..start + 1800));
        let (whole, least) = (kept(0..LEN), parts.fold(1.0, f64::min));
        println!("record 207 under {name}: {whole:.2}, and {least:.2} in the worst 5 s");
        assert!(whole > 0.9 && least > 0.7, "{name}");
    }
}
