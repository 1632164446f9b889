//! The memory that a job will take.

use hertzian_kernel::lanes;
use hertzian_kernel::pulp::Arch;
use hertzian_mesh::{Block, Component, Field};
use hertzian_model::Medium;
use hertzian_model::discrete::{Discretization, Region};
use rustc_hash::FxHashMap;

use super::coefficients::Profile;
use super::layout::Layout;
use crate::scheme::Scheme;

/// What a row takes besides its fields: its record, its share of the model's maps, and its lists of monitors.
const ROW_BYTES: u64 = 560;

/// The most memory that solving takes with values of `bytes` bytes each.
pub(crate) fn memory(discrete: &Discretization, bytes: u64, arch: Arch) -> u64 {
    let layout = Layout::new(
        discrete,
        if bytes == 4 {
            lanes::<f32>(arch)
        } else {
            lanes::<f64>(arch)
        },
    );
    let scheme = Scheme {
        discrete,
        step: discrete.stability_limit(),
    };
    let psi = Field::ALL.map(|field| {
        let profile = Profile::<f64>::new(scheme, &layout, field);
        layout
            .all_rows()
            .filter(|&at| layout.is_solved(at))
            .map(|at| profile.psi_len(&layout, at) as u64)
            .sum::<u64>()
    });
    let fields = (layout.len() as u64 + psi[0] + psi[1]) * bytes;
    let samples: u64 = discrete.regions().iter().map(Region::sample_count).sum();
    let sums = 2 * bytes * samples * discrete.field_frequencies().len() as u64;
    // The last run's results are made after its fields are freed.
    let (results, runs) = (discrete.result_bytes(), discrete.excitations().len() as u64);
    let lasting = ROW_BYTES * layout.row_count() as u64 + sums + matter(discrete, &layout, bytes);
    lasting + results - results / runs + fields.max(results / runs)
}

/// The state of poles, and the rays of an incident wave.
fn matter(discrete: &Discretization, layout: &Layout, bytes: u64) -> u64 {
    let waves: Vec<_> = discrete
        .excitations()
        .iter()
        .flat_map(|e| &e.incident)
        .flat_map(|incident| incident.waves())
        .collect();
    let mut total = 0;
    for component in Component::ALL {
        let acts = |wave: &&&hertzian_core::Wave| wave.amplitude(component, wave.origin) != 0.0;
        let varies = |wave: &&&hertzian_core::Wave| {
            !wave.is_plane() || wave.travel[layout.axes[2].index()] != 0.0
        };
        let size = |wave: &&hertzian_core::Wave| {
            if wave.is_plane() {
                2 * bytes
            } else {
                7 * bytes
            }
        };
        let ray: u64 = waves.iter().filter(acts).filter(varies).map(size).sum();
        let each = |medium: &Medium| {
            let arrays: u64 = medium
                .poles
                .iter()
                .map(|pole| 1 + u64::from(pole.coefficients()[3] > 0.0))
                .sum();
            (if arrays > 0 {
                (1 + arrays) * bytes + ray
            } else {
                0
            }) + if *medium == Medium::VACUUM { 0 } else { ray }
        };
        let mut known: FxHashMap<*const u32, u64> = FxHashMap::default();
        let shape = discrete.grid().shape(component);
        for row in Block::whole([shape[0], shape[1], 1])
            .indices()
            .filter_map(|[i, j, _]| discrete.medium_row(component, i, j))
        {
            total += *known.entry(row.as_ptr()).or_insert_with(|| {
                row.iter()
                    .map(|&id| each(&discrete.media()[id as usize]))
                    .sum()
            });
        }
        let longitudinal = waves
            .iter()
            .filter(|wave| !wave.is_plane() && wave.travel[component.axis.index()] != 0.0);
        total +=
            7 * bytes * longitudinal.count() as u64 * discrete.interior(component).len() as u64;
    }
    total
}
