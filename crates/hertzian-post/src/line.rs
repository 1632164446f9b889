//! The three-point method: chapter 10 of the *EEM-FDM theory manual*.

use hertzian_core::Response;
use num_complex::Complex64;

use crate::PostError;

/// What three neighbouring voltages on a line tell, at one frequency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LineFigures {
    /// The frequency, Hz.
    pub frequency: f64,
    /// The propagation constant α + jβ, 1/m.
    pub propagation: Complex64,
    /// S11 at the first probe, then each further voltage probe's voltage over the forward wave's.
    pub s_n1: Vec<Complex64>,
}

impl LineFigures {
    /// The figures of a response whose first probe names the direction of its line.
    ///
    /// # Errors
    /// There is no such probe, the frequency was not recorded, or no wave travels along the line.
    pub fn of(response: &Response, frequency: f64) -> Result<LineFigures, PostError> {
        let missing = PostError::NotApplicable {
            figure: "three-point result",
            reason: "no probe names its line",
        };
        let (line, first) = response
            .line
            .as_ref()
            .zip(response.probes.first())
            .ok_or(missing)?;
        let [before, middle, after] = [
            line.before.at(frequency)?,
            first.spectrum.at(frequency)?,
            line.after.at(frequency)?,
        ];
        let turn = (0.5 * (before + after) / middle).acosh();
        let turn = if turn.im < 0.0 { -turn } else { turn };
        let difference = (before - after) / (2.0 * turn.sinh());
        let (forward, backward) = (0.5 * (middle + difference), 0.5 * (middle - difference));
        let mut s_n1 = vec![backward / forward];
        for probe in response.probes[1..]
            .iter()
            .filter(|probe| probe.unit == "V")
        {
            s_n1.push(probe.spectrum.at(frequency)? / forward);
        }
        if !s_n1.iter().all(|s| s.is_finite()) {
            return Err(PostError::Singular {
                figure: "three-point result",
                frequency,
                reason: "no wave travels along the line",
            });
        }
        Ok(LineFigures {
            frequency,
            propagation: turn / line.spacing,
            s_n1,
        })
    }
}
