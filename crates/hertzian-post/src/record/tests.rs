use std::f64::consts::{PI, TAU};

use hertzian_core::{Complex64, Signal};

use super::*;

const STEP: f64 = 1e-12;

fn sampled(step: f64, count: usize, value: impl Fn(f64) -> f64) -> Record {
    Record::new(Signal::new(
        0.0,
        step,
        (0..count).map(|n| value(n as f64 * step)).collect(),
    ))
    .unwrap()
}

/// A Gaussian 10 ps wide, `delay` after the 60 ps that it needs to rise from nothing.
fn pulse(time: f64, delay: f64) -> f64 {
    (-((time - 60e-12 - delay) / 10e-12).powi(2)).exp()
}

fn band() -> Transform {
    Transform::new().with_band(1e9, 40e9).with_resolution(0.5e9)
}

#[track_caller]
fn assert_is(response: &FrequencyResponse, exact: impl Fn(f64) -> Complex64) {
    assert!(response.spectrum().values().len() > 10);
    for (frequency, value) in response.spectrum().iter() {
        assert!(
            (value / exact(frequency) - 1.0).norm() < 1e-9,
            "{frequency:e}: {value}"
        );
    }
}

#[test]
fn a_gaussian_has_its_exact_spectrum_in_any_window_that_holds_it() {
    let record = sampled(STEP, 700, |t| pulse(t, 200e-12));
    let exact = |f: f64| {
        Complex64::cis(-TAU * f * 260e-12) * 10e-12 * PI.sqrt() * (-(PI * f * 10e-12).powi(2)).exp()
    };
    for part in [
        record.between(190e-12, 1.0).unwrap(),
        record.samples(150..333).unwrap(),
        record,
    ] {
        assert_is(&band().spectrum(&part).unwrap(), exact);
    }
}

#[test]
fn padding_gives_the_bins_of_the_longer_record() {
    let record = sampled(STEP, 37, |t| (t * t * 1e24).sin());
    for (transform, length) in [
        (Transform::new(), 37),
        (Transform::new().with_length(1000), 1000),
    ] {
        let response = transform.spectrum(&record).unwrap();
        let frequencies = response.spectrum().frequencies();
        assert_eq!(frequencies.len(), length / 2 + 1);
        assert!((frequencies[1] * length as f64 * STEP - 1.0).abs() < 1e-12);
        assert_is(&response, |f| record.signal().transform(f));
    }
}

#[test]
fn a_short_reads_minus_one_against_either_reference() {
    let ended = |echo: f64| sampled(STEP, 400, |t| pulse(t, 0.0) + echo * pulse(t, 170e-12));
    let incident = ended(-1.0).between(0.0, 140e-12).unwrap();
    let echo = |height: f64| ended(height).minus(&incident).unwrap();
    for reference in [Reference::Short(echo(-1.0)), Reference::Open(echo(1.0))] {
        for taper in [Taper::None, Taper::Tail, Taper::Hann, Taper::Blackman] {
            assert_is(
                &band()
                    .with_taper(taper)
                    .ratio(&echo(-1.0), &reference)
                    .unwrap(),
                |_| (-1.0).into(),
            );
        }
    }
}

/// The report's listing has 180° less the phase here, which would turn the delay into an advance.
#[test]
fn a_load_beyond_the_short_is_delayed() {
    let [short, load] =
        [(-1.0, 0.0), (0.3, 25e-12)].map(|(h, late)| sampled(STEP, 200, |t| h * pulse(t, late)));
    let response = band().ratio(&load, &Reference::Short(short)).unwrap();
    assert_is(&response, |f| 0.3 * Complex64::cis(-TAU * f * 25e-12));
    assert!((response.gain_db().next().unwrap() + 10.457_574_9).abs() < 1e-6);
    assert!((response.phase().next().unwrap().to_degrees() + 9.0).abs() < 1e-6);
}

#[test]
fn a_reference_may_have_another_step() {
    let through = Reference::Through(sampled(0.731 * STEP, 300, |t| pulse(t, 0.0)));
    let response = band()
        .ratio(&sampled(STEP, 150, |t| pulse(t, 7e-12)), &through)
        .unwrap();
    assert_is(&response, |f| Complex64::cis(-TAU * f * 7e-12));
}

#[test]
fn subtraction_goes_by_time() {
    let record = sampled(STEP, 6, |t| (t / STEP).round());
    let [early, late] = [0..4, 2..6].map(|samples| record.samples(samples).unwrap());
    assert_eq!(
        early.minus(&late).unwrap().signal().values,
        [0.0, 1.0, 0.0, 0.0]
    );
    assert_eq!(
        late.minus(&early).unwrap().signal().values,
        [0.0, 0.0, 4.0, 5.0]
    );
    assert!(record.minus(&sampled(1.1 * STEP, 6, |_| 1.0)).is_err());
    assert!(
        record
            .minus(&Record::new(Signal::new(0.5 * STEP, STEP, vec![1.0; 3])).unwrap())
            .is_err()
    );
}

#[test]
fn tapers_have_their_means_and_lower_the_leakage() {
    let tone = sampled(STEP, 1000, |t| (TAU * 50.5e9 * t).sin());
    let at = |taper: Taper, record: &Record, f: f64| {
        Transform::new()
            .with_taper(taper)
            .with_band(f, f)
            .spectrum(record)
            .unwrap()
            .spectrum()
            .values()[0]
            .norm()
    };
    for (taper, mean) in [
        (Taper::None, 1.0),
        (Taper::Tail, 0.7505),
        (Taper::Hann, 0.5),
        (Taper::Blackman, 0.42),
    ] {
        assert!(
            (at(taper, &sampled(STEP, 1000, |_| 1.0), 0.0) / 1e-9 - mean).abs() < 1e-9,
            "{taper:?}"
        );
    }
    // Twenty bins away, side lobes that fall as the cube are 400 times below those that fall as the first power.
    assert!(at(Taper::Hann, &tone, 70e9) < at(Taper::None, &tone, 70e9) / 300.0);
}

#[test]
fn frequencies_that_the_reference_lacks_are_left_out() {
    let record = sampled(STEP, 200, |t| pulse(t, 0.0));
    let response = Transform::new()
        .ratio(&record, &Reference::Incident(record.clone()))
        .unwrap();
    // exp(−(πf·10 ps)²) passes 1e-5 at 108 GHz.
    assert!((response.omitted()[0] / 110e9 - 1.0).abs() < 1e-12);
    assert_eq!(
        response.spectrum().values().len() + response.omitted().len(),
        101
    );
    let silence = Reference::Through(sampled(STEP, 200, |_| 0.0));
    assert!(
        band()
            .ratio(&record, &silence)
            .unwrap_err()
            .to_string()
            .contains("next to nothing")
    );
}

#[test]
fn bad_values_are_named() {
    let record = sampled(STEP, 100, |t| pulse(t, 0.0));
    let spectrum = |transform: Transform| transform.spectrum(&record).map(drop);
    let new = |start, step, values: &[f64]| {
        Record::new(Signal::new(start, step, values.to_vec())).map(drop)
    };
    let cases = [
        (new(0.0, 0.0, &[1.0; 2]), "between samples"),
        (new(f64::NAN, 1.0, &[1.0; 2]), "first sample"),
        (new(0.0, 1.0, &[1.0]), "number of samples"),
        (new(0.0, 1.0, &[1.0, f64::NAN]), "NaN"),
        (record.samples(0..101).map(drop), "within the record"),
        (record.between(2.0, 1.0).map(drop), "later"),
        (record.between(1.0, 2.0).map(drop), "in the window"),
        (spectrum(band().with_band(2e9, 1e9)), "end of the band"),
        (
            spectrum(band().with_band(f64::NAN, 1e9)),
            "start of the band",
        ),
        (
            spectrum(band().with_band(0.0, 6e11)),
            "half the sampling rate",
        ),
        (
            spectrum(Transform::new().with_band(1e9, 2e9)),
            "finer resolution",
        ),
        (spectrum(band().with_resolution(-1.0)), "resolution"),
        (spectrum(band().with_resolution(10.0)), "ten million"),
        (spectrum(band().with_length(99)), "padded length"),
        (
            band()
                .with_floor(0.0)
                .ratio(&record, &Reference::Open(record.clone()))
                .map(drop),
            "floor",
        ),
    ];
    for (outcome, words) in cases {
        assert!(
            outcome
                .as_ref()
                .is_err_and(|error| error.to_string().contains(words)),
            "{words}: {outcome:?}"
        );
    }
}
