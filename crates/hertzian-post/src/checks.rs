//! Laws that a right solution obeys.

use hertzian_core::{Si, Solution};

use crate::{Balance, CrossSections, Network};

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

    /// Each check that applies, with its name.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, Check)> + use<> {
        let names = [
            "power balance",
            "optical theorem",
            "reciprocity",
            "passivity",
        ];
        let checks = [
            self.power_balance,
            self.optical_theorem,
            self.reciprocity,
            self.passivity,
        ];
        names
            .into_iter()
            .zip(checks)
            .filter_map(|(name, check)| Some((name, check?)))
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> + use<> {
        self.iter().filter(|(_, check)| !check.passes()).map(|(name, Check { error, frequency, .. })| {
            let ports = match name {
                "power balance" => ". A wide lumped port or element also loses power in itself, so narrow it",
                "passivity" => ". A line port's rectangle should hold all of the line's field, so widen it",
                _ => "",
            };
            format!(
                "{name} is off by {:.1}% at {}; run longer, refine the mesh, or move the walls away and make them PML{ports}",
                100.0 * error,
                Si(frequency, "Hz")
            )
        })
    }
}
