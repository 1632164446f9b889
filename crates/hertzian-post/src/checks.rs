//! Laws that a right solution obeys.

use hertzian_core::{Si, Solution};

use crate::{AntennaFigures, Balance, CrossSections, Network};

/// How far one law is missed, at the frequency where it is missed most.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// The error, as a share.
    pub error: f64,
    /// The frequency, Hz.
    pub frequency: f64,
    /// The error above which a warning is given.
    pub limit: f64,
}

/// The self-checks that apply to a solution.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Checks {
    /// Power in against power out: see [`Balance`].
    pub power_balance: Option<Check>,
    /// Scattering and absorption against the extinction.
    pub optical_theorem: Option<Check>,
    /// The largest |Sij − Sji|.
    pub reciprocity: Option<Check>,
    /// By how much the waves that leave the ports exceed those that arrive.
    pub passivity: Option<Check>,
    /// The integral of the far field against the flux out of the enclosure, as a share of the accepted power. Only an
    /// excess counts where the background [traps](AntennaFigures::trapped) power.
    pub radiated_power: Option<Check>,
    /// By how much the radiated power exceeds the accepted power.
    pub efficiency: Option<Check>,
}

impl Check {
    /// Whether the error is within the limit.
    pub fn passes(&self) -> bool {
        self.error <= self.limit
    }

    fn worst(limit: f64, errors: impl IntoIterator<Item = (f64, f64)>) -> Option<Check> {
        errors
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(frequency, error)| Check {
                error,
                frequency,
                limit,
            })
    }
}

impl Checks {
    pub(crate) fn new(
        solution: &Solution,
        network: Option<&Network>,
        sections: &[CrossSections],
    ) -> Checks {
        let cases = solution.responses.iter().flat_map(|response| {
            solution
                .recorded_frequencies
                .iter()
                .map(move |&f| (response, f))
        });
        // For a scatterer the optical theorem is the same law, more sharply put.
        let balances = cases
            .filter(|_| sections.is_empty())
            .filter_map(|(response, f)| Some((f, Balance::of(response, f).ok()?.error())));
        let theorem = sections
            .iter()
            .filter_map(|sections| Some((sections.frequency, sections.optical_theorem_error()?)));
        let mut checks = Checks {
            power_balance: Check::worst(0.03, balances),
            optical_theorem: Check::worst(0.1, theorem),
            ..Checks::default()
        };
        if let Some(network) = network {
            let frequencies = || network.frequencies().iter().copied();
            let gains = frequencies()
                .zip(network.largest_gain())
                .filter_map(|(f, gain)| Some((f, (gain? - 1.0).max(0.0))));
            checks.passivity = Check::worst(0.01, gains);
            checks.reciprocity = Check::worst(0.02, frequencies().zip(network.asymmetry()))
                .filter(|_| network.ports().len() > 1);
        }
        checks
    }

    pub(crate) fn with_antennas(self, antennas: &[AntennaFigures]) -> Checks {
        let mismatches = antennas.iter().map(|at| {
            let found = at.efficiency + at.trapped.unwrap_or(0.0);
            (at.frequency, (found - at.outflow).abs())
        });
        let excesses = antennas
            .iter()
            .map(|at| (at.frequency, (at.efficiency - 1.0).max(0.0)));
        Checks {
            radiated_power: Check::worst(0.03, mismatches),
            efficiency: Check::worst(0.01, excesses),
            ..self
        }
    }

    /// Each check that applies, with its name.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, Check)> + use<> {
        let names = [
            "power balance",
            "optical theorem",
            "reciprocity",
            "passivity",
            "radiated power",
            "efficiency",
        ];
        let checks = [
            self.power_balance,
            self.optical_theorem,
            self.reciprocity,
            self.passivity,
            self.radiated_power,
            self.efficiency,
        ];
        names
            .into_iter()
            .zip(checks)
            .filter_map(|(name, check)| Some((name, check?)))
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> + use<> {
        let failed = self.iter().filter(|(_, check)| !check.passes());
        failed.map(|(name, check)| {
            let at = Si(check.frequency, "Hz");
            format!(
                "{name} is off by {:.1}% at {at}; {}",
                100.0 * check.error,
                advice(name)
            )
        })
    }
}

/// The likely cause of a failed check.
fn advice(check: &str) -> String {
    let usual = "run longer, refine the mesh, or move the walls away and make them PML";
    match check {
        "power balance" => format!(
            "{usual}. A wide lumped port or element also loses power in itself, so narrow it"
        ),
        "passivity" => format!(
            "{usual}. A line port's rectangle should hold all of the line's field, so widen it"
        ),
        "radiated power" => format!(
            "the far field does not carry the power that leaves the domain. Most likely an object reaches an open \
             wall and is no layer across the whole domain, or a port's line radiates too. Otherwise {usual}"
        ),
        "efficiency" => format!(
            "it is above 100%. If the radiated power is off too, that is the cause. Otherwise the accepted power is \
             too small to be measured, or the run too short: {usual}"
        ),
        _ => usual.to_owned(),
    }
}
