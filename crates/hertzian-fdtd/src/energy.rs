//! The energy that leapfrog conserves.

use hertzian_core::constants::{C0, EPS0};
use hertzian_mesh::{Component, Field, Sample};

use crate::scheme::Scheme;

/// ½ Σ (ε Eⁿ·Eⁿ + μ Hⁿ⁻½·Hⁿ⁺½) dV over the domain, from the stored values.
pub(crate) fn stored_energy(scheme: Scheme, get: impl Fn(Sample) -> f64) -> f64 {
    let (discrete, grid) = (scheme.discrete, scheme.discrete.grid());
    let value = |sample: Sample| discrete.resolve(sample).map_or(0.0, &get);
    let term = |sample: Sample| {
        let (site, medium, now) = (grid.site(sample)?, discrete.medium(sample)?, value(sample));
        let mut next = medium.relative * now;
        if sample.component.field == Field::Magnetic {
            for (edge, across, sign) in sample.circulation() {
                next -= C0 * scheme.step * sign * value(edge)
                    / grid.lines(across).widths()[sample.index[across.index()]];
            }
        }
        Some(now * next * site.volume())
    };
    let samples = Component::ALL
        .into_iter()
        .flat_map(|c| discrete.interior(c).indices().map(move |index| c.at(index)));
    0.5 * EPS0 * samples.filter_map(term).sum::<f64>()
}
