//! Fitting a model to a network: its defaults are changed, and what it insists on in vain is refused.

use hertzian_mesh::{Axis, Grid, Lines};
use hertzian_model::discrete::{Capabilities, Feature, Need};
use hertzian_model::{Model, Object, PartKind, Sampling, Shape, TimeStep, Wall};

use crate::TlmError;
use crate::layout::Method;
use crate::load::NEGLIGIBLE;

/// Cells count as cubes up to this ratio of their sides, so that whole cells can fill any domain. Stubs make up
/// the difference exactly.
const NEARLY_CUBIC: f64 = 1.1;

pub(crate) fn adapt(method: Method, given: &Model) -> Result<Model, TlmError> {
    given.validate()?;
    let mut model = given.clone();
    for wall in &mut model.boundary.walls {
        wall.get_or_insert(Wall::Absorbing);
    }
    if model.mesh.sampling == Sampling::Conformal {
        model.mesh.sampling = Sampling::Staircase;
    }
    // A passive network is stable at its longest step, and needs no stubs there in vacuum.
    if model.time_step == TimeStep::default() {
        model.time_step = TimeStep::Courant(1.0);
    }
    require_supported(method, model.needs())?;
    if method == Method::Spatial {
        choose_cubes(&mut model)?;
        require_cubes(&model.grid()?)?;
    }
    Ok(model)
}

/// What both methods can do.
pub(crate) const fn capabilities(method: Method) -> Capabilities {
    Capabilities::new(
        method.name(),
        &[
            Feature::AbsorbingWall,
            Feature::PeriodicWall,
            Feature::Dispersion,
            Feature::SurfaceImpedance,
            Feature::PlaneWave,
            Feature::InitialField,
            Feature::TimeSignals,
        ],
    )
}

/// Refuses the first part of a model that a network cannot honour.
pub(crate) fn require_supported(method: Method, needs: Vec<Need>) -> Result<(), TlmError> {
    capabilities(method)
        .require(needs)
        .map_err(|error| TlmError::unsupported(method, error.part, error.fault.to_string()))
}

/// Names the first metal that is not made of boxes, as FDTD would follow its surface more closely.
pub(crate) fn staircase_warning(method: Method, model: &Model) -> Option<String> {
    let stepped = |(_, object): &(usize, &Object)| {
        object.material.metal.is_some()
            && !matches!(object.shape, Shape::Box(_) | Shape::Wire { .. })
    };
    let mut objects = model.objects.iter().enumerate().filter(stepped);
    let (n, first) = objects
        .next()
        .filter(|_| model.mesh.sampling == Sampling::Staircase)?;
    let others = match objects.count() {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    let (part, solver) = (PartKind::Object.nth(n, &first.name), method.name());
    Some(format!(
        "{part}{others}: {solver} makes a staircase of metal, which moves a curved or slanted surface by up to a cell"
    ))
}

/// Gives each automatic axis the step of another axis, or else the step that suits the model.
fn choose_cubes(model: &mut Model) -> Result<(), TlmError> {
    let automatic: Vec<Axis> = Axis::ALL
        .into_iter()
        .filter(|&axis| model.mesh.is_automatic(axis))
        .collect();
    if automatic.is_empty() {
        return Ok(());
    }
    let lines = model.mesh.lines.iter().flatten().map(Lines::min_width);
    let given = lines.chain(model.mesh.step.into_iter().flatten()).next();
    let step = given.map_or_else(|| model.cubic_step(), Ok)?;
    automatic
        .iter()
        .for_each(|axis| model.mesh.step[axis.index()] = Some(step));
    let size = model.grid()?.bounds().size();
    for axis in automatic.into_iter().map(Axis::index) {
        let cells = size[axis] / step;
        if (cells - cells.round()).abs() > 1e-6 {
            model.mesh.step[axis] = Some(size[axis] / cells.round().max(1.0));
        }
    }
    Ok(())
}

/// The size of a grid's cells, if they are all alike and near enough to cubes.
pub(crate) fn require_cubes(grid: &Grid) -> Result<[f64; 3], TlmError> {
    for axis in Axis::ALL {
        let (narrowest, widest) = (grid.lines(axis).min_width(), grid.lines(axis).max_width());
        if widest > narrowest * (1.0 + 1e-6) {
            return Err(TlmError::Graded {
                axis,
                narrowest,
                widest,
            });
        }
    }
    let size = [0, 1, 2].map(|a| grid.bounds().size()[a] / grid.cells()[a] as f64);
    let ratio =
        size.into_iter().fold(0.0, f64::max) / size.into_iter().fold(f64::INFINITY, f64::min);
    match ratio {
        _ if ratio < 1.0 + 100.0 * NEGLIGIBLE => Ok([size[0]; 3]),
        ..=NEARLY_CUBIC => Ok(size),
        _ => Err(TlmError::NotCubic { size }),
    }
}
