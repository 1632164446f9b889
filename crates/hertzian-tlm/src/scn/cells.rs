//! The media of whole cells, which is what condensed nodes stand for.
//!
//! The model's own sampler averages over the dual cell of an edge. So the objects are sampled again on grids
//! whose lines come in close pairs about the true ones: there, four dual cells make up one true cell exactly.

use hertzian_core::constants::{EPS0, MU0};
use hertzian_mesh::{Axis, Block, Component, Field, Grid, Lines};
use hertzian_model::discrete::Discretization;
use hertzian_model::{Material, Medium, Meshing, Metal, Model, ModelError, Object, PartKind, Pole, Wall};
use rustc_hash::FxHashMap;

use crate::layout::Node;

/// The medium of each component in each cell.
pub(super) struct Cells {
    pub media: Vec<Medium>,
    shape: [usize; 3],
    /// For each component and each row along z, its place in `distinct`.
    rows: [Vec<u32>; 6],
    distinct: Vec<Vec<u32>>,
}

impl Cells {
    pub fn new(discrete: &Discretization) -> Result<Cells, ModelError> {
        let shape = discrete.grid().cells();
        let rows = std::array::from_fn(|_| vec![0; shape[0] * shape[1]]);
        let mut cells = Cells { media: vec![Medium::VACUUM], shape, rows, distinct: vec![vec![0; shape[2]]] };
        for field in Field::ALL {
            let objects = fillings(discrete.model(), field);
            if objects.iter().any(|object| object.material != Material::default()) {
                for component in field.components() {
                    cells.fill(component, &resampled(discrete, objects.clone(), component.axis)?);
                }
            }
        }
        cells.add_skin(discrete)?;
        Ok(cells)
    }

    pub fn index(&self, node: Node) -> u32 {
        let [i, j, k] = node.index;
        self.distinct[self.rows[node.component.index()][i * self.shape[1] + j] as usize][k]
    }

    pub fn medium(&self, node: Node) -> &Medium {
        &self.media[self.index(node) as usize]
    }

    /// Gives each cell the mean of the four edges of a paired grid that lie in it.
    fn fill(&mut self, component: Component, paired: &Discretization) {
        let edge = Component::new(Field::Electric, component.axis);
        let scale = if component.field == Field::Electric { 1.0 } else { MU0 / EPS0 };
        let [_, v, w] = component.axis.cyclic().map(Axis::index);
        let mut mixtures: FxHashMap<[usize; 4], u32> = FxHashMap::default();
        let mut known: FxHashMap<Vec<u32>, u32> = FxHashMap::default();
        for [i, j, _] in Block::whole([self.shape[0], self.shape[1], 1]).indices() {
            let mixture = |k: usize| {
                let mut ids = [0, 1, 2, 3].map(|quarter| {
                    let mut index = [i, j, k];
                    (index[v], index[w]) = (2 * index[v] + 1 + quarter / 2, 2 * index[w] + 1 + quarter % 2);
                    paired.medium_index(edge.at(index)).unwrap_or(0)
                });
                ids.sort_unstable();
                *mixtures.entry(ids).or_insert_with(|| {
                    let mut mean = Medium::constant(0.0);
                    for same in ids.chunk_by(|a, b| a == b) {
                        add(&mut mean, &paired.media()[same[0]], 0.25 * same.len() as f64);
                    }
                    mean.conductivity *= scale;
                    self.media.push(mean);
                    self.media.len() as u32 - 1
                })
            };
            let row: Vec<u32> = (0..self.shape[2]).map(mixture).collect();
            self.rows[component.index()][i * self.shape[1] + j] =
                *known.entry(row).or_insert_with_key(|row| {
                    self.distinct.push(row.clone());
                    self.distinct.len() as u32 - 1
                });
        }
    }

    /// Adds the permeability that stands for the surface impedance of lossy metal. That is what the faces of
    /// the Yee lattice have beyond what they would have beside perfect metal.
    fn add_skin(&mut self, discrete: &Discretization) -> Result<(), ModelError> {
        let Some(ideal) = with_perfect_metal(discrete.model()) else { return Ok(()) };
        let ideal = ideal.discretize()?;
        let (mut sums, mut copied) = (FxHashMap::default(), FxHashMap::default());
        for face in discrete.grid().samples(Field::Magnetic) {
            let (Some(id), Some(plain)) = (discrete.medium_index(face), ideal.medium(face)) else { continue };
            if discrete.media()[id] == *plain {
                continue;
            }
            let axis = face.component.axis.index();
            for cell in [face.index[axis].wrapping_sub(1), face.index[axis]] {
                let mut node = face;
                node.index[axis] = cell;
                if cell < self.shape[axis] {
                    let before = self.index(node);
                    let after = *sums.entry((before, id)).or_insert_with(|| {
                        let mut sum = self.media[before as usize].clone();
                        add(&mut sum, &excess(&discrete.media()[id], plain), 0.5);
                        self.media.push(sum);
                        self.media.len() as u32 - 1
                    });
                    self.set(node, after, &mut copied);
                }
            }
        }
        Ok(())
    }

    /// Changes one cell, in a copy of its row unless `copied` holds that already.
    fn set(&mut self, node: Node, id: u32, copied: &mut FxHashMap<[usize; 2], u32>) {
        let (component, [i, j, k]) = (node.component.index(), node.index);
        let row = &mut self.rows[component][i * self.shape[1] + j];
        *row = *copied.entry([component, i * self.shape[1] + j]).or_insert_with(|| {
            self.distinct.push(self.distinct[*row as usize].clone());
            self.distinct.len() as u32 - 1
        });
        self.distinct[*row as usize][k] = id;
    }
}

/// The objects other than metal, each with its response to a field as its permittivity.
fn fillings(model: &Model, field: Field) -> Vec<Object> {
    let filling = |object: &Object| {
        let (mut object, mut material) = (object.clone(), Material::default());
        if field == Field::Electric {
            material.permittivity = object.material.permittivity;
            material.loss_tangent = object.material.loss_tangent;
        } else {
            material.permittivity = object.material.permeability;
            material.permittivity.conductivity *= EPS0 / MU0;
        }
        object.material = material;
        object
    };
    model.objects.iter().filter(|object| object.material.metal.is_none()).map(filling).collect()
}

/// Objects sampled on the grid with its lines across an axis paired.
fn resampled(
    discrete: &Discretization,
    objects: Vec<Object>,
    along: Axis,
) -> Result<Discretization, ModelError> {
    let [x, y, z] = Axis::ALL.map(|axis| {
        let lines = discrete.grid().lines(axis);
        let gap = 0.25 * lines.min_width();
        let pairs = lines.nodes().iter().flat_map(|node| [node - gap, node + gap]);
        if axis == along { Ok(lines.clone()) } else { Lines::new(pairs.collect::<Vec<f64>>()) }
    });
    let grid = x.and_then(|x| Grid::new([x, y?, z?])).map_err(|error| PartKind::Mesh.part().fault(error))?;
    let given = discrete.model();
    let mesh = Meshing::from(grid).with_sampling(given.mesh.sampling);
    let mut model = Model::new().with_boundary(Wall::Pmc).with_mesh(mesh);
    // Loss tangents are fitted over the model's band.
    model.sweep = given.band().map_or(Vec::new(), Vec::from);
    model.sweep.dedup();
    model.waveform = given.waveform.clone().filter(|_| model.sweep.is_empty());
    (model.objects, model.lenient) = (objects, true);
    model.discretize()
}

/// The model with its lossy metal made perfect, if it has any.
fn with_perfect_metal(given: &Model) -> Option<Model> {
    let lossy = |object: &Object| matches!(object.material.metal, Some(Metal::Lossy { .. }));
    let mut model = given.objects.iter().any(lossy).then(|| given.clone())?;
    model.objects.iter_mut().filter(|object| lossy(object)).for_each(|o| o.material = Material::pec());
    model.lenient = true;
    Some(model)
}

/// What a medium has beyond another from which it was made by adding.
fn excess(whole: &Medium, part: &Medium) -> Medium {
    let mut rest = Medium::constant((whole.relative - part.relative).max(0.0));
    rest.conductivity = (whole.conductivity - part.conductivity).max(0.0);
    rest.poles = whole.poles.iter().skip(part.poles.len()).copied().collect();
    rest
}

fn add(sum: &mut Medium, other: &Medium, weight: f64) {
    sum.relative += weight * other.relative;
    sum.conductivity += weight * other.conductivity;
    sum.poles.extend(other.poles.iter().map(|&pole| scaled(pole, weight)));
}

fn scaled(mut pole: Pole, weight: f64) -> Pole {
    if let Pole::Debye { strength, .. } | Pole::Lorentz { strength, .. } = &mut pole {
        *strength *= weight;
    } else if let Pole::Drude { plasma_frequency, .. } = &mut pole {
        *plasma_frequency *= weight.sqrt();
    }
    pole
}
