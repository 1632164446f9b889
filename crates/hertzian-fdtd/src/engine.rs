//! What the two engines have in common.

use hertzian_core::team::Team;
use hertzian_core::{Signal, StepError};
use hertzian_mesh::Sample;
use hertzian_model::discrete::RegionValues;

/// Fields on a grid that can be advanced. Samples are resolved and on the grid; values are in stored units.
pub(crate) trait Marcher: Send + Sync {
    /// Takes the steps `from..from + count`, and adds a sample a step to each tap's signal. `team` holds
    /// the other slabs.
    fn advance(
        &mut self,
        from: u64,
        count: u64,
        signals: &mut [Signal],
        team: &dyn Team,
    ) -> Result<(), StepError>;

    fn get(&self, sample: Sample) -> f64;

    fn set(&mut self, sample: Sample, value: f64);

    /// Sets what is added to an edge at every step, before any pole or element sees it.
    fn impress(&mut self, edge: Sample, value: f64);

    /// Stops adding to any edge.
    fn release(&mut self);

    /// Σ|E| and Σ|Z₀H| over the domain.
    fn magnitudes(&self) -> [f64; 2];

    /// From now on, sums the regions' transforms after each step whose number `stride` divides.
    fn start_transforms(&mut self, stride: u64);

    /// Σ F·exp(−jωt) for each region.
    fn into_sums(self: Box<Self>) -> Vec<RegionValues>;

    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8]));
}
