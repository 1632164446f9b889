//! Results at 0 Hz, by extrapolation.
//!
//! Neither method solves at 0 Hz: there a PML absorbs nothing, and the curl–curl matrix is singular. But the real
//! part of a real system's response is even in f, and its imaginary part is odd. So from three low frequencies,
//!
//! ```text
//! x(0) = Re(1.5 x(f) − 0.6 x(2f) + 0.1 x(3f)) + O(f⁶)
//! ```
//!
//! The error is estimated from the same formula of lower order, and from the imaginary part that is left at 0 Hz.

use hertzian_core::constants::C0;
use hertzian_core::{Response, Si, Solution, Spectrum, Terminal};
use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::{Feed, Model};

/// The frequency f lies between these shares of the highest, so that a pulse for the band has energy there.
const SHARES: [f64; 2] = [0.005, Model::LOWEST_SHARE];

/// If it can, f makes the structure this many wavelengths across.
const ELECTRICAL_SIZE: f64 = 0.025;

/// A probe or load has no value at 0 Hz if its estimated error is above this share of its size.
const DOUBTFUL: f64 = 0.05;

/// A reflection stays this far from ±1, so that its impedance is finite and not zero.
const MARGIN: f64 = 1e-9;

/// A value at 0 Hz, and an estimate of its error.
struct Limit {
    value: f64,
    error: f64,
}

impl Limit {
    fn of([first, second, third]: [Complex64; 3]) -> Limit {
        let value = (1.5 * first - 0.6 * second + 0.1 * third).re;
        let coarser = (4.0 * first - second).re / 3.0;
        let leftover = (2.5 * first - 2.0 * second + 0.5 * third).im;
        Limit {
            value,
            error: (value - coarser).abs() + leftover.abs(),
        }
    }
}

impl Model {
    /// The frequencies from which 0 Hz is extrapolated, if the sweep starts there.
    pub(crate) fn extrapolation_frequencies(&self) -> Option<[f64; 3]> {
        let [lowest, highest] = self.band().filter(|_| self.starts_at_zero())?;
        let places = self.objects.iter().map(crate::Object::bounds);
        let extent = self.domain.or_else(|| places.reduce(|a, b| a.union(&b)));
        let path = self.largest_index() * extent.map_or(0.0, |bounds| bounds.size().norm());
        let wanted = (ELECTRICAL_SIZE * C0 / path).max(SHARES[0] * highest);
        let first = wanted.min(SHARES[1] * highest).min(lowest);
        Some([first, 2.0 * first, 3.0 * first])
    }
}

/// Adds 0 Hz to the spectra of ports, feeds, loads and probes, and a warning that says how.
pub(super) fn extrapolate(model: &Model, solution: &mut Solution) {
    let Some(frequencies) = model.extrapolation_frequencies() else {
        return;
    };
    let mut error = ports(&mut solution.responses, frequencies);
    for response in &mut solution.responses {
        for (terminal, given) in response.feeds.iter_mut().zip(&model.feeds) {
            error = [error, feed(terminal, given, frequencies)]
                .into_iter()
                .flatten()
                .reduce(f64::max);
        }
        for terminal in &mut response.loads {
            extend(&mut terminal.voltage, frequencies);
            extend(&mut terminal.current, frequencies);
        }
        for probe in &mut response.probes {
            extend(&mut probe.spectrum, frequencies);
        }
    }
    let estimate = error.map_or(String::new(), |error| {
        format!(", with an estimated error of {error:.0e} in S")
    });
    solution.warnings.push(format!(
        "results at 0 Hz are extrapolated from {} to {}{estimate}; they miss whatever sets in below that, \
         such as a large blocking capacitor",
        Si(frequencies[0], "Hz"),
        Si(frequencies[2], "Hz")
    ));
}

fn values(spectrum: &Spectrum, frequencies: [f64; 3]) -> Option<[Complex64; 3]> {
    let [first, second, third] = frequencies.map(|frequency| spectrum.at(frequency).ok());
    Some([first?, second?, third?])
}

fn prepend(spectrum: &mut Spectrum, value: Complex64) {
    *spectrum = spectrum.iter().chain([(0.0, value)]).collect();
}

/// Extrapolates a spectrum, if it has a limit.
fn extend(spectrum: &mut Spectrum, frequencies: [f64; 3]) {
    let Some(values) = values(spectrum, frequencies) else {
        return;
    };
    let limit = Limit::of(values);
    if limit.error <= DOUBTFUL * values[2].norm() {
        prepend(spectrum, limit.value.into());
    }
}

/// Extrapolates the S-matrix, which unlike V and I does not depend on how well the ports were terminated. Returns
/// the largest error.
fn ports(responses: &mut [Response], frequencies: [f64; 3]) -> Option<f64> {
    let [first, second, third] = frequencies.map(|frequency| scattering(responses, frequency));
    let matrices = [first?, second?, third?];
    let mut error: f64 = 0.0;
    for (from, response) in responses.iter_mut().enumerate() {
        for (to, port) in response.ports.iter_mut().enumerate() {
            let limit = Limit::of(matrices.each_ref().map(|s| s[(to, from)]));
            let leaving = limit.value.clamp(MARGIN - 1.0, 1.0 - MARGIN);
            let arriving = f64::from(to == from);
            // A wave of 1 W has this voltage.
            let impedance = port.terminal.reference_impedance;
            let volts = (2.0 * impedance).sqrt();
            let voltage = volts * (arriving + leaving);
            let current = volts * (arriving - leaving) / impedance;
            prepend(&mut port.terminal.voltage, voltage.into());
            prepend(&mut port.terminal.current, current.into());
            error = error.max(limit.error);
        }
    }
    Some(error)
}

fn scattering(responses: &[Response], frequency: f64) -> Option<DMatrix<Complex64>> {
    let count = responses.first()?.ports.len();
    let waves = |sign: f64| {
        let ports = responses.iter().flat_map(|response| &response.ports);
        let waves = ports.map(|port| wave(&port.terminal, frequency, sign));
        let waves: Vec<Complex64> = waves.collect::<Option<_>>()?;
        (count > 0).then(|| DMatrix::from_vec(count, count, waves))
    };
    Some(waves(-1.0)? * waves(1.0)?.try_inverse()?)
}

/// (V ± Z·I)/√Z.
fn wave(terminal: &Terminal, frequency: f64, sign: f64) -> Option<Complex64> {
    let impedance = terminal.reference_impedance;
    let voltage = terminal.voltage.at(frequency).ok()?;
    let current = terminal.current.at(frequency).ok()?;
    Some((voltage + sign * impedance * current) / impedance.sqrt())
}

/// Extrapolates a feed's reflection, which stays finite where its current does not. Returns its error.
fn feed(terminal: &mut Terminal, given: &Feed, frequencies: [f64; 3]) -> Option<f64> {
    if given.voltage == 0.0 {
        extend(&mut terminal.voltage, frequencies);
        extend(&mut terminal.current, frequencies);
        return None;
    }
    let [first, second, third] = frequencies
        .map(|frequency| Some(wave(terminal, frequency, -1.0)? / wave(terminal, frequency, 1.0)?));
    let limit = Limit::of([first?, second?, third?]);
    if !limit.error.is_finite() {
        return None;
    }
    let reflection = limit.value.clamp(MARGIN - 1.0, 1.0 - MARGIN);
    let impedance = terminal.reference_impedance * (1.0 + reflection) / (1.0 - reflection);
    let current =
        Complex64::from_polar(given.voltage, given.phase) / (impedance + given.resistance);
    prepend(&mut terminal.voltage, impedance * current);
    prepend(&mut terminal.current, current);
    Some(limit.error)
}
