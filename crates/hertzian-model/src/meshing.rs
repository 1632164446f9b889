//! Choosing the domain and the mesh lines from the finished geometry and the band.
//!
//! Each part of a model makes [demands](demands::Demands): limits on the size of cells, and marks where it would
//! like a line. The limits make a graded [size field](size_field::SizeField). A mark gets its line only if that
//! leaves no cell far below the field, so no choice of vertices makes a sliver.

mod automatic;
mod bodies;
mod demands;
mod domain;
mod first_rules;
mod layers;
mod placement;
mod rims;
mod size_field;
mod terminals;

use hertzian_mesh::{Axis, Grid, Lines};

use crate::geometry::drawing::Drawing;
use crate::geometry::layout::Layout;
use crate::geometry::outline::plane_axes;
use crate::geometry::solid::Solid;
use crate::{Model, ModelError, PartKind, Sampling};
use demands::Sizes;
use domain::Mesher;

/// The narrowest cell along an axis, and what made it so. The three of them set the time step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NarrowestCell {
    /// The axis.
    pub axis: Axis,
    /// The cell's width, m.
    pub width: f64,
    /// The coordinate of its middle, m.
    pub position: f64,
    /// The feature of the model that called for it, in words.
    pub cause: String,
}

/// A model's grid, and the geometry that it was made for.
pub(crate) struct Meshed<'a> {
    /// The grid over the domain, without PML.
    pub grid: Grid,
    pub narrowest: [NarrowestCell; 3],
    pub drawing: Drawing<'a>,
    pub layout: Layout,
    /// The rules that the grid does not keep.
    pub warnings: Vec<String>,
}

pub(crate) fn mesh<'a>(model: &'a Model, solids: &'a [Solid]) -> Result<Meshed<'a>, ModelError> {
    let mesher = Mesher::new(model, solids);
    let domain = mesher.domain()?;
    let [x, y, z] = Axis::ALL.map(|axis| mesher.given(axis, &domain));
    let given = [x?, y?, z?];
    let sizes = match &given {
        [Some(x), Some(y), Some(z)] => Sizes::of_lines([x, y, z]),
        _ => Sizes::new(&mesher, &domain)?,
    };
    let unrefined = sizes.bulk * sizes.refinement;
    let drawing = Drawing::new(
        &model.objects,
        solids,
        domain,
        model.boundary,
        unrefined,
        given,
    );
    let layout = layout(model, &drawing);
    let mut warnings = Vec::new();
    let [x, y, z] = if model.mesh.has_first_rules() {
        let [x, y, z] = Axis::ALL.map(|axis| match &drawing.given[axis.index()] {
            Some(lines) => Ok(as_given(model, axis, lines)),
            None => first_rules::lines(&mesher, axis, &domain),
        });
        [x?, y?, z?]
    } else {
        automatic::lines(model, &drawing, &layout, sizes, &mut warnings)?
    };
    Ok(Meshed {
        grid: Grid::new([x.0, y.0, z.0]).map_err(|error| PartKind::Mesh.fault(error))?,
        narrowest: [x.1, y.1, z.1],
        drawing,
        layout,
        warnings,
    })
}

/// The layers and vias of a model whose sampling knows them.
///
/// Plain sheets on given lines stay as they are unless the model asks otherwise, as lines that were placed by hand
/// often allow for their rims already.
fn layout(model: &Model, drawing: &Drawing) -> Layout {
    let mesh = &model.mesh;
    if mesh.has_first_rules() || mesh.sampling != Sampling::Conformal {
        return Layout::of_bodies(drawing.solids.len());
    }
    Layout::new(drawing, |normal, plain| {
        let automatic = plane_axes(normal)
            .iter()
            .any(|&axis| mesh.is_automatic(axis));
        mesh.edge_correction.unwrap_or(automatic || !plain)
    })
}

fn as_given(model: &Model, axis: Axis, lines: &Lines) -> (Lines, NarrowestCell) {
    let cause = match model.mesh.lines[axis.index()] {
        Some(_) => "the given lines",
        None => "the given step",
    };
    (lines.clone(), narrowest(lines, axis, |_| cause.to_owned()))
}

fn narrowest(lines: &Lines, axis: Axis, cause: impl FnOnce([f64; 2]) -> String) -> NarrowestCell {
    let width = lines.min_width();
    let cell = lines
        .widths()
        .iter()
        .position(|&w| w <= width * (1.0 + 1e-9))
        .unwrap_or(0);
    NarrowestCell {
        axis,
        width,
        position: lines.centers()[cell],
        cause: cause([lines.nodes()[cell], lines.nodes()[cell + 1]]),
    }
}
