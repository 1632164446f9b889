//! Gain, directivity and efficiency: section 8.2 of the *EEM-FDM theory manual*.

use std::f64::consts::PI;

use hertzian_core::{Direction, Response};

use crate::power::outflow;
use crate::terminal::incident_power;
use crate::{FarField, PostError, Radiation, decibels, input_power};

/// A driven structure as an antenna, at one frequency. Gains are ratios; see [`decibels`].
#[derive(Clone, Debug)]
pub struct Antenna {
    far: FarField,
    input: f64,
    figures: AntennaFigures,
}

/// An antenna's figures at one frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AntennaFigures {
    /// The frequency, Hz.
    pub frequency: f64,
    /// The direction of the greatest gain.
    pub peak: Direction,
    /// The power gain there, mismatch not counted, dBi.
    pub gain_dbi: f64,
    /// The directivity there, dBi.
    pub directivity_dbi: f64,
    /// The gain there with mismatch counted, dBi.
    pub realized_gain_dbi: f64,
    /// The power radiated over the power accepted.
    pub efficiency: f64,
    /// The power that leaves the enclosure, as its flux gives it, over the power accepted.
    pub outflow: f64,
    /// The share of the accepted power that leaves the enclosure and never reaches the far field: it goes into the
    /// ground, or along the layers as surface waves. `None` if the background can hold no such power.
    pub trapped: Option<f64>,
    /// The power accepted over the power that arrives on the lines.
    pub mismatch_factor: f64,
    /// The axial ratio at the peak, dB.
    pub axial_ratio_db: f64,
}

impl Antenna {
    /// The antenna that a response is, at one of its field frequencies.
    ///
    /// # Errors
    /// There is no far field, the structure is periodic, or it accepts or radiates no power.
    pub fn of(response: &Response, frequency: f64) -> Result<Antenna, PostError> {
        let (far, input) = (
            FarField::of(response, frequency)?,
            input_power(response, frequency)?,
        );
        if far.is_periodic() {
            return Err(PostError::NotApplicable {
                figure: "gain",
                reason: "the structure is periodic",
            });
        }
        let survey = far.survey();
        if !(input > 0.0 && survey.power > 0.0) {
            return Err(PostError::Singular {
                figure: "gain",
                frequency,
                reason: "no power goes in, or none comes out",
            });
        }
        let (efficiency, mismatch_factor) = (
            survey.power / input,
            input / incident_power(response, frequency)?,
        );
        let outflow = outflow(response, frequency)? / input;
        let peak = far.climb(survey);
        let radiation = far.at(peak);
        let gain = 4.0 * PI * radiation.intensity() / input;
        let figures = AntennaFigures {
            frequency,
            peak,
            gain_dbi: decibels(gain),
            directivity_dbi: decibels(gain / efficiency),
            realized_gain_dbi: decibels(gain * mismatch_factor),
            efficiency,
            outflow,
            trapped: far.traps().then(|| (outflow - efficiency).max(0.0)),
            mismatch_factor,
            axial_ratio_db: radiation.axial_ratio_db(),
        };
        Ok(Antenna {
            far,
            input,
            figures,
        })
    }

    /// Its far field.
    pub fn far_field(&self) -> &FarField {
        &self.far
    }

    /// Its figures at the peak.
    pub fn figures(&self) -> &AntennaFigures {
        &self.figures
    }

    /// The power gain that a far-field value amounts to: (8.6).
    pub fn gain_of(&self, radiation: Radiation) -> f64 {
        4.0 * PI * radiation.intensity() / self.input
    }

    /// The power gain in a direction, mismatch not counted.
    pub fn gain(&self, direction: Direction) -> f64 {
        self.gain_of(self.far.at(direction))
    }

    /// The directivity in a direction.
    pub fn directivity(&self, direction: Direction) -> f64 {
        self.gain(direction) / self.figures.efficiency
    }

    /// The gain in a direction with mismatch counted.
    pub fn realized_gain(&self, direction: Direction) -> f64 {
        self.gain(direction) * self.figures.mismatch_factor
    }
}
