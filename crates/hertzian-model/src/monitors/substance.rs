//! What the recorded regions are made of, which turns their fields into losses.

use hertzian_mesh::Component;

use super::regions::Purpose;
use super::share::Gatherer;
use crate::discrete::{Discretization, Region};

/// The matter at the samples of one component in a region. A list is empty where it would be all zeros.
#[derive(Clone, Debug, Default)]
pub(crate) struct Substance {
    /// For each field frequency.
    pub conductivity: Vec<Vec<f32>>,
    pub density: Vec<f32>,
}

impl Discretization {
    /// By region and component. Only the root's are whole.
    pub(crate) fn substances(&self, gatherer: &Gatherer) -> Vec<[Substance; 6]> {
        let of = |region: &Region| match region.purpose {
            Purpose::Surface => Default::default(),
            _ => Component::ALL.map(|component| self.substance(region, component, gatherer)),
        };
        self.regions.iter().map(of).collect()
    }

    fn substance(&self, region: &Region, component: Component, gatherer: &Gatherer) -> Substance {
        let palette = &self.media.palette;
        let ids: Vec<u32> = region
            .block(component)
            .indices()
            .map(|index| self.media.id(component.at(index)))
            .collect();
        let runs = || ids.chunk_by(|a, b| a == b);
        let spread = |value: &dyn Fn(u32) -> f32| {
            let own = runs()
                .flat_map(|run| std::iter::repeat_n(value(run[0]), run.len()))
                .collect();
            gatherer.gather(region.whole[component.index()], own)
        };
        let anywhere = |test: &dyn Fn(u32) -> bool| {
            gatherer
                .team
                .collect(&runs().any(|run| test(run[0])))
                .contains(&true)
        };
        let mut substance = Substance::default();
        if anywhere(&|id| palette.material(id).is_lossy()) {
            let loss = |&hertz: &f64| {
                spread(&|id| palette.material(id).loss(component.field, hertz) as f32)
            };
            substance.conductivity = self.field_frequencies.iter().map(loss).collect();
        }
        if anywhere(&|id| palette.density(id) > 0.0) {
            substance.density = spread(&|id| palette.density(id));
        }
        substance
    }
}
