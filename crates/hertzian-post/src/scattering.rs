//! Cross sections: chapter 9 of the *EEM-FDM theory manual*.

use std::f64::consts::PI;

use hertzian_core::constants::{Z0, wavenumber};
use hertzian_core::{Direction, Response, Wave};
use hertzian_mesh::Point;
use num_complex::Complex64;

use crate::{FarField, PostError, Radiation};

/// A structure under a plane wave, at one frequency.
#[derive(Clone, Debug)]
pub struct Scatterer {
    far: FarField,
    /// |E|² of the arriving wave.
    strength: f64,
    sections: CrossSections,
}

/// Cross sections at one frequency, m². With closed walls, the totals count only the part in front of them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CrossSections {
    /// The frequency, Hz.
    pub frequency: f64,
    /// Back towards the source: the radar cross section.
    pub backward: f64,
    /// Onwards; over a wall, in the direction of the reflected wave.
    pub forward: f64,
    /// All that is scattered.
    pub total: f64,
    /// All that is absorbed, if the lossy materials were recorded.
    pub absorption: Option<f64>,
    /// All that is taken from the wave, from the forward field alone.
    pub extinction: f64,
}

impl CrossSections {
    /// How far scattering and absorption miss the extinction, as a share of the larger: the residual of the
    /// optical theorem (9.5).
    pub fn optical_theorem_error(&self) -> Option<f64> {
        let removed = self.total + self.absorption?;
        Some(
            (removed - self.extinction).abs()
                / removed.max(self.extinction.abs()).max(f64::MIN_POSITIVE),
        )
    }
}

impl Scatterer {
    /// The scatterer that a response is, at one of its field frequencies.
    ///
    /// # Errors
    /// No plane wave lights it, there is no far field, or the structure is periodic.
    pub fn of(response: &Response, frequency: f64) -> Result<Scatterer, PostError> {
        let inapplicable = |reason: &'static str| PostError::NotApplicable {
            figure: "cross section",
            reason,
        };
        let plane = response
            .incident
            .as_ref()
            .filter(|incident| incident.direct.first().is_some_and(Wave::is_plane));
        let (incident, far) = (
            plane.ok_or(inapplicable("no plane wave lights the model"))?,
            FarField::of(response, frequency)?,
        );
        if far.is_periodic() {
            return Err(inapplicable("the structure is periodic"));
        }
        let strength: f64 = incident
            .direct
            .iter()
            .map(|wave| wave.electric.norm_squared())
            .sum();
        let section = |direction: Direction| 4.0 * PI * far.at(direction).norm_sqr() / strength;
        let (mut forward, mut extinction) = (0.0, 0.0);
        for wave in incident.waves().filter(|wave| far.sees(wave.travel)) {
            let direction = Direction::of(wave.travel);
            let (
                [_, theta, phi],
                Radiation {
                    theta: e_theta,
                    phi: e_phi,
                },
            ) = (direction.basis(), far.at(direction));
            let shared: Complex64 =
                e_theta * wave.electric.dot(&theta) + e_phi * wave.electric.dot(&phi);
            let lag = (shared * wave.phase_factor(frequency, Point::origin()).conj()).im;
            extinction -= 4.0 * PI * lag
                / (wavenumber(frequency) * strength * f64::from(1 << far.grazed(wave.travel)));
            forward = section(direction);
        }
        let area = |power: f64| 2.0 * Z0 * power / strength;
        let sections = CrossSections {
            frequency,
            backward: section(Direction::of(-incident.direct[0].travel)),
            forward,
            total: area(far.power()),
            absorption: crate::power::absorbed(response, frequency).ok().map(area),
            extinction,
        };
        Ok(Scatterer {
            far,
            strength,
            sections,
        })
    }

    /// Its far field.
    pub fn far_field(&self) -> &FarField {
        &self.far
    }

    /// Its cross sections.
    pub fn cross_sections(&self) -> &CrossSections {
        &self.sections
    }

    /// The bistatic cross section that a far-field value amounts to, m²: (9.1).
    pub fn cross_section_of(&self, radiation: Radiation) -> f64 {
        4.0 * PI * radiation.norm_sqr() / self.strength
    }

    /// The bistatic cross section in a direction, m².
    pub fn cross_section(&self, direction: Direction) -> f64 {
        self.cross_section_of(self.far.at(direction))
    }
}
