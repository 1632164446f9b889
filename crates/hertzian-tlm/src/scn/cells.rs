//! The media of whole cells, which is what condensed nodes stand for.
//!
//! The model's own sampler averages over the dual cell of an edge. So the objects are sampled again on grids
//! whose dual cells make up the true cells exactly.

use hertzian_core::constants::{EPS0, MU0};
use hertzian_mesh::{Axis, Block, Component, Field, Grid, Lines};
use hertzian_model::discrete::Discretization;
use hertzian_model::{
    Material, Medium, Meshing, Metal, Model, ModelError, Object, PartKind, Pole, Wall,
};
use rustc_hash::FxHashMap;

use super::ruler::Ruler;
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
        let mut cells = Cells {
            media: vec![Medium::VACUUM],
            shape,
            rows,
            distinct: vec![vec![0; shape[2]]],
        };
        for field in Field::ALL {
            let objects = fillings(discrete.model(), field);
            if objects
                .iter()
                .any(|object| object.material != Material::default())
            {
                for component in field.components() {
                    let rulers = Axis::ALL.map(|axis| {
                        let lines = discrete.grid().lines(axis);
                        if axis == component.axis {
                            Ruler::along(lines)
                        } else {
                            Ruler::across(lines)
                        }
                    });
                    cells.fill(
                        component,
                        &rulers,
                        &resampled(discrete, objects.clone(), &rulers)?,
                    );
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

    /// Gives each cell the mean of the edges of a resampled model that lie in it.
    fn fill(
        &mut self,
        component: Component,
        [xs, ys, zs]: &[Ruler; 3],
        resampled: &Discretization,
    ) {
        let edge = Component::new(Field::Electric, component.axis);
        let scale = if component.field == Field::Electric {
            1.0
        } else {
            MU0 / EPS0
        };
        // Mixtures by their entries and the bits of their shares.
        let (mut mixtures, mut key) = (FxHashMap::<Vec<(u32, u64)>, u32>::default(), Vec::new());
        let mut known: FxHashMap<Vec<u32>, u32> = FxHashMap::default();
        for [i, j, _] in Block::whole([self.shape[0], self.shape[1], 1]).indices() {
            let across = xs.parts[i]
                .iter()
                .flat_map(|x| ys.parts[j].iter().map(move |y| (x, y)));
            let rows: Vec<(&[u32], f64)> = across
                .filter_map(|(x, y)| Some((resampled.medium_row(edge, x.0, y.0)?, x.1 * y.1)))
                .collect();
            let mixture = |k: usize| {
                key.clear();
                for &(place, share) in &zs.parts[k] {
                    key.extend(
                        rows.iter()
                            .map(|(row, other)| (row[place], (share * other).to_bits())),
                    );
                }
                if key.iter().all(|part| part.0 == key[0].0) {
                    key.truncate(1);
                    key[0].1 = 1_f64.to_bits();
                }
                mixtures.get(&key).copied().unwrap_or_else(|| {
                    let mut mean = Medium::constant(0.0);
                    for &(id, share) in &key {
                        add(
                            &mut mean,
                            &resampled.media()[id as usize],
                            f64::from_bits(share),
                        );
                    }
                    mean.conductivity *= scale;
                    mixtures.insert(key.clone(), self.media.len() as u32);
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
        let Some(ideal) = with_perfect_metal(discrete.model()) else {
            return Ok(());
        };
        let ideal = ideal.discretize()?;
        let (mut sums, mut copied) = (FxHashMap::default(), FxHashMap::default());
        for face in discrete.grid().samples(Field::Magnetic) {
            let (Some(id), Some(plain)) = (discrete.medium_index(face), ideal.medium(face)) else {
                continue;
            };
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
        *row = *copied
            .entry([component, i * self.shape[1] + j])
            .or_insert_with(|| {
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
    model
        .objects
        .iter()
        .filter(|object| object.material.metal.is_none())
        .map(filling)
        .collect()
}

/// Objects sampled on the lines of three rulers.
fn resampled(
    discrete: &Discretization,
    objects: Vec<Object>,
    rulers: &[Ruler; 3],
) -> Result<Discretization, ModelError> {
    let [x, y, z] = rulers
        .each_ref()
        .map(|ruler| Lines::new(ruler.lines.clone()));
    let grid = x
        .and_then(|x| Grid::new([x, y?, z?]))
        .map_err(|error| PartKind::Mesh.part().fault(error))?;
    let given = discrete.model();
    let mut mesh = Meshing::from(grid).with_sampling(given.mesh.sampling);
    mesh.rules = given.mesh.rules;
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
    model
        .objects
        .iter_mut()
        .filter(|object| lossy(object))
        .for_each(|o| o.material = Material::pec());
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
    sum.poles
        .extend(other.poles.iter().map(|&pole| scaled(pole, weight)));
}

fn scaled(mut pole: Pole, weight: f64) -> Pole {
    if let Pole::Debye { strength, .. } | Pole::Lorentz { strength, .. } = &mut pole {
        *strength *= weight;
    } else if let Pole::Drude {
        plasma_frequency, ..
    } = &mut pole
    {
        *plasma_frequency *= weight.sqrt();
    }
    pole
}
