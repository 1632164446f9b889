//! The usual figures of a solution, all at once.

use hertzian_core::{Response, Solution};

use crate::{
    Antenna, AntennaFigures, Checks, CrossSections, LineFigures, Match, Network, PostError,
    Resonance, Scatterer,
};

/// Every figure that applies to a solution. One that does not apply is empty.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The feeds, in the model's order.
    pub feeds: Vec<FeedFigures>,
    /// The network between the ports.
    pub network: Option<Network>,
    /// The same in the [differential and common modes](Network::mixed_mode) of the solution's pairs.
    pub mixed_mode: Option<Network>,
    /// The three-point method, over the sweep.
    pub line: Vec<LineFigures>,
    /// For each response, the antenna figures at the field frequencies.
    pub antennas: Vec<Vec<AntennaFigures>>,
    /// The cross sections at the field frequencies.
    pub cross_sections: Vec<CrossSections>,
    /// The resonances, once [`Figures::with_resonances`] has looked for them.
    pub resonances: Option<Vec<Resonance>>,
    /// The self-checks.
    pub checks: Checks,
    /// The solution's warnings, the checks that failed, and the figures that could not be found.
    pub warnings: Vec<String>,
}

/// One feed over the sweep.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FeedFigures {
    /// Its name.
    pub name: String,
    /// Each frequency with the input impedance there.
    pub matches: Vec<(f64, Match)>,
}

impl Figures {
    /// Works out the figures of a solution.
    pub fn of(solution: &Solution) -> Figures {
        let mut figures = Figures {
            warnings: solution.warnings.clone(),
            ..Figures::default()
        };
        let Some(first) = solution.responses.first() else {
            return figures;
        };
        for feed in &first.feeds {
            let matches = figures.over(&solution.sweep, |f| Ok((f, Match::at(feed, f)?)));
            figures.feeds.push(FeedFigures {
                name: feed.name.clone(),
                matches,
            });
        }
        figures.network = figures.keep(Network::of(solution));
        if let Some(network) = figures
            .network
            .as_ref()
            .filter(|_| !solution.pairs.is_empty())
        {
            figures.mixed_mode = figures.keep(network.mixed_mode(&solution.pairs));
        }
        // Nothing propagates at 0 Hz.
        let waves = &solution.sweep[solution.sweep.partition_point(|&f| f <= 0.0)..];
        figures.line = figures.over(waves, |f| LineFigures::of(first, f));
        figures.cross_sections = figures.over(&solution.field_frequencies, |f| {
            Ok(*Scatterer::of(first, f)?.cross_sections())
        });
        let driven = |response: &&Response| crate::terminal::drivers(response).next().is_some();
        for response in solution.responses.iter().filter(driven) {
            let antenna = figures.over(&solution.field_frequencies, |f| {
                Ok(*Antenna::of(response, f)?.figures())
            });
            figures.antennas.push(antenna);
        }
        if figures.antennas.iter().all(Vec::is_empty) {
            figures.antennas.clear();
        }
        figures.checks = Checks::new(solution, figures.network.as_ref(), &figures.cross_sections)
            .with_antennas(&figures.antennas.concat());
        figures.warnings.extend(figures.checks.warnings());
        figures
    }

    /// Adds the resonances between two frequencies that the first response rings with.
    #[must_use]
    pub fn with_resonances(mut self, solution: &Solution, band: [f64; 2]) -> Figures {
        match solution
            .responses
            .first()
            .map(|response| crate::ringing(response, band))
        {
            Some(Ok(found)) => self.resonances = Some(found),
            Some(Err(error)) => self.warnings.push(format!("resonances: {error}")),
            None => {}
        }
        self
    }

    /// A figure, unless it does not apply or cannot be found. The second is worth a warning.
    fn keep<T>(&mut self, figure: Result<T, PostError>) -> Option<T> {
        figure
            .inspect_err(|error| {
                self.warnings.extend(
                    (!matches!(error, PostError::NotApplicable { .. })).then(|| error.to_string()),
                )
            })
            .ok()
    }

    /// A figure at each frequency at which it can be found, with one warning for all the others.
    fn over<T>(
        &mut self,
        frequencies: &[f64],
        figure: impl Fn(f64) -> Result<T, PostError>,
    ) -> Vec<T> {
        let (found, failed): (Vec<_>, Vec<_>) = frequencies
            .iter()
            .map(|&f| figure(f))
            .partition(Result::is_ok);
        failed
            .into_iter()
            .take(1)
            .for_each(|first| drop(self.keep(first)));
        found.into_iter().flatten().collect()
    }
}
