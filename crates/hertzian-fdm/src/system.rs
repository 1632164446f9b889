//! The linear system of one frequency, open to inspection.

use hertzian_core::Complex64;
use hertzian_mesh::{Axis, Block, Component, Field, Sample};
use hertzian_model::discrete::{Discretization, Excitation};
use rayon::prelude::*;

use crate::equations::Equations;
use crate::error::check_frequency;
use crate::fast::{Plan, Whole};
use crate::layout::Layout;
use crate::matrix::Rows;
use crate::stencil::Stencil;
use crate::vector::{CHUNK, zeros};
use crate::{FdmError, Matrix, Method, Operator, Preconditioner};

/// The equations A x = B of a discretised model at one frequency: (4.15) in the *EEM-FDM theory manual*.
///
/// The unknowns are E, and for [`Method::Eh`] then Z₀H, all in V/m; under an incident wave they are the
/// scattered fields. Each row is weighted by its sample's volume, complex in the PML, so that A = Aᵀ.
///
/// As an [`Operator`], the system is its matrix after [`symmetrize`](crate::symmetrize), never assembled.
///
/// ```
/// use hertzian_fdm::model::{Axis, Feed, Gap, Meshing, Model, Wall};
/// use hertzian_fdm::{Cg, Complex64, Method, System, symmetrize};
///
/// let discrete = Model::new()
///     .with_domain([0.0; 3], [0.08; 3])
///     .with_mesh(Meshing::uniform(0.01))
///     .with_boundary(Wall::Absorbing)
///     .with_feed(Feed::new(Gap::edge(Axis::Z, [0.04, 0.04, 0.045])))
///     .with_sweep([1e9])
///     .discretize()?;
/// let system = System::new(&discrete, Method::E, 1e9)?;
/// let excitation = &discrete.excitations()[0];
/// let mut b = system.sources(excitation);
/// let matrix = symmetrize(&system.matrix(), &mut b, &system.known(excitation))?;
/// let mut x = vec![Complex64::ZERO; b.len()];
/// let done = Cg::new().solve(&matrix, &system.preconditioner()?, &b, &mut x)?;
/// assert!(done.residual < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct System<'a> {
    equations: Equations<'a>,
    plan: Plan,
    stencil: Stencil,
    /// The first row and the unknown samples of each component.
    blocks: [(usize, Block); 6],
    unknowns: Vec<Sample>,
}

impl<'a> System<'a> {
    /// The system at a frequency in hertz, which need not be one of the model's.
    ///
    /// # Errors
    /// The frequency is not positive, the model is nonlinear or has initial fields, or a medium is singular.
    pub fn new(
        discrete: &'a Discretization,
        method: Method,
        frequency: f64,
    ) -> Result<System<'a>, FdmError> {
        // A system has no outputs, so those that the model asks for do not count.
        let mut needs = discrete.needs();
        needs.retain(|need| need.feature() != hertzian_model::discrete::Feature::TimeSignals);
        crate::Fdm::CAPABILITIES.require(needs)?;
        check_frequency(frequency)?;
        let (equations, plan) = (
            Equations::new(discrete, method, frequency),
            Plan::new(discrete),
        );
        let (grid, mut unknowns) = (discrete.grid(), Vec::new());
        let blocks = Component::ALL.map(|component| {
            let count = |axis: Axis| match discrete.boundary().is_periodic(axis) {
                _ if component.field == Field::Magnetic && method == Method::E => 0,
                true => grid.lines(axis).cells(),
                false => grid.shape(component)[axis.index()],
            };
            let (first, block) = (unknowns.len(), Block::whole(Axis::ALL.map(count)));
            unknowns.extend(block.indices().map(|index| component.at(index)));
            (first, block)
        });
        Ok(System {
            stencil: equations.stencil(plan.whole())?,
            equations,
            plan,
            blocks,
            unknowns,
        })
    }

    /// The sample of each row. Those on the upper end of a periodic axis have no row of their own.
    pub fn unknowns(&self) -> &[Sample] {
        &self.unknowns
    }

    /// The row of a sample, if it is an unknown or the periodic twin of one.
    pub fn row(&self, sample: Sample) -> Option<usize> {
        let (first, block) = self.blocks[sample.component.index()];
        Some(first + block.offset(self.equations.discrete.resolve(sample)?.index)?)
    }

    /// The matrix A before any value is known. Conductors appear in it as vacuum.
    pub fn matrix(&self) -> Matrix {
        let width = if self.equations.method == Method::E {
            13
        } else {
            5
        };
        let mut rows = Rows::with_capacity(width * self.unknowns.len());
        for &sample in &self.unknowns {
            let add = |other: Sample, entry| {
                self.row(other)
                    .into_iter()
                    .for_each(|column| rows.add(column, entry))
            };
            match self.equations.method {
                Method::E => self.e_row(sample, add),
                Method::Eh => self.eh_row(sample, add),
            }
            rows.end_row();
        }
        rows.finish()
    }

    /// (4.28), and in an absorbing wall (4.31).
    fn e_row(&self, edge: Sample, mut add: impl FnMut(Sample, Complex64)) {
        let (equations, length) = (&self.equations, self.equations.length(edge));
        add(
            edge,
            length
                * length
                * equations.mass(edge, equations.medium(edge).unwrap_or(Complex64::ONE)),
        );
        for (face, sign) in equations.around(edge) {
            let reluctance = equations.reluctance(face, equations.medium(face));
            for (other, turn) in equations.around(face) {
                add(
                    other,
                    (length * equations.length(other)) * reluctance * (sign * turn),
                );
            }
        }
    }

    /// (4.9) on an edge and (4.12) on a face.
    fn eh_row(&self, sample: Sample, mut add: impl FnMut(Sample, Complex64)) {
        let equations = &self.equations;
        add(sample, self.eh_diagonal(sample));
        for (other, sign) in equations.around(sample) {
            add(
                other,
                equations.length(sample) * equations.length(other) * sign,
            );
        }
    }

    fn eh_diagonal(&self, sample: Sample) -> Complex64 {
        let (equations, medium) = (
            &self.equations,
            self.equations.medium(sample).unwrap_or(Complex64::ONE),
        );
        let weight = match sample.component.field {
            Field::Electric => -equations.capacity(sample, medium),
            Field::Magnetic => medium * equations.area(sample),
        };
        self.jk() * weight * equations.length(sample)
    }

    /// The right-hand side B of an excitation, before any value is known.
    pub fn sources(&self, excitation: &Excitation) -> Vec<Complex64> {
        let (equations, layout) = (&self.equations, self.layout());
        let edges = match equations.method {
            Method::E => equations
                .sources(excitation, &self.stencil)
                .into_iter()
                .last()
                .unwrap_or_default(),
            Method::Eh => equations.edge_drives(excitation, layout),
        };
        let source = |&sample: &Sample| match sample.component.field {
            _ if equations.medium(sample).is_none() => Complex64::ZERO,
            Field::Electric => equations.length(sample) * edges[layout.offset(sample)],
            Field::Magnetic => self.eh_diagonal(sample) * equations.face_drive(excitation, sample),
        };
        self.unknowns.iter().map(source).collect()
    }

    /// The rows whose values an excitation fixes, with those values: conductors and ideal feeds. The rows are
    /// the same for every excitation.
    pub fn known(&self, excitation: &Excitation) -> Vec<(usize, Complex64)> {
        let (equations, layout) = (&self.equations, self.layout());
        let edges = equations.edge_drives(excitation, layout);
        let value = |sample: Sample| match sample.component.field {
            Field::Electric => edges[layout.offset(sample)] / equations.length(sample),
            Field::Magnetic => equations.face_drive(excitation, sample),
        };
        (0..self.size())
            .filter(|&row| self.is_known(row))
            .map(|row| (row, value(self.unknowns[row])))
            .collect()
    }

    /// The solver's preconditioner, for this system after [`symmetrize`](crate::symmetrize).
    ///
    /// # Errors
    /// The empty grid's operator is singular at this frequency.
    pub fn preconditioner(&self) -> Result<impl Preconditioner, FdmError> {
        Ok(Inverse {
            system: self,
            edges: Whole::new(&self.equations, &self.plan, &self.stencil)?,
        })
    }

    /// The voltages along the edges, given the unknowns.
    pub(crate) fn voltages(&self, x: &[Complex64]) -> Vec<Complex64> {
        self.layout().map(Field::Electric, |edge| {
            self.row(edge)
                .map_or(0.0.into(), |row| x[row] * self.equations.length(edge))
        })
    }

    fn layout(&self) -> &Layout {
        &self.stencil.layout
    }

    fn jk(&self) -> Complex64 {
        Complex64::I * self.equations.k0
    }

    /// A sample's entry in a vector; zero if its value is known.
    fn entry(&self, vector: &[Complex64], sample: Sample) -> Complex64 {
        self.equations
            .medium(sample)
            .and(self.row(sample))
            .map_or(Complex64::ZERO, |row| vector[row])
    }

    /// Σ ± L value over the unknown samples around a sample.
    fn circulation(&self, sample: Sample, value: impl Fn(Sample) -> Complex64) -> Complex64 {
        self.equations
            .around(sample)
            .map(|(other, sign)| sign * self.equations.length(other) * value(other))
            .sum()
    }

    /// Sets each unknown row of `to` to its `value`, and copies the known ones.
    fn fill(
        &self,
        from: &[Complex64],
        to: &mut [Complex64],
        value: impl Fn(Sample) -> Complex64 + Sync,
    ) {
        to.par_iter_mut()
            .zip(from)
            .zip(&self.unknowns)
            .with_min_len(CHUNK)
            .for_each(|((to, from), &sample)| {
                *to = self
                    .equations
                    .medium(sample)
                    .map_or(*from, |_| value(sample));
            });
    }
}

impl Operator for System<'_> {
    fn size(&self) -> usize {
        self.unknowns.len()
    }

    fn apply(&self, vector: &[Complex64], product: &mut [Complex64]) {
        let (equations, layout) = (&self.equations, self.layout());
        if equations.method == Method::Eh {
            return self.fill(vector, product, |sample| {
                let around = self.circulation(sample, |other| self.entry(vector, other));
                equations.length(sample) * around
                    + self.eh_diagonal(sample) * self.entry(vector, sample)
            });
        }
        let (mut voltages, mut currents) = (self.voltages(vector), zeros(layout.len()));
        self.stencil.mask(&mut voltages);
        self.stencil.apply(&voltages, &mut currents);
        self.fill(vector, product, |edge| {
            equations.length(edge) * currents[layout.offset(edge)]
        });
    }

    fn is_known(&self, row: usize) -> bool {
        self.unknowns
            .get(row)
            .is_some_and(|&sample| self.equations.medium(sample).is_none())
    }
}

/// The preconditioner of the voltages, carried over to a system's unknowns. H is eliminated exactly.
struct Inverse<'a> {
    system: &'a System<'a>,
    edges: Whole<'a>,
}

impl Preconditioner for Inverse<'_> {
    fn dimension(&self) -> Option<usize> {
        Some(self.system.size())
    }

    fn apply(&self, residual: &[Complex64], correction: &mut [Complex64]) {
        let Inverse { system, edges } = self;
        let (equations, layout) = (&system.equations, system.layout());
        let relaxed = |face: Sample| system.entry(residual, face) / system.eh_diagonal(face);
        let mut currents = layout.map(Field::Electric, |edge| {
            let own = system.entry(residual, edge) / equations.length(edge);
            match equations.method {
                Method::E => own,
                Method::Eh => system.jk() * (system.circulation(edge, relaxed) - own),
            }
        });
        system.stencil.mask(&mut currents);
        let mut voltages = zeros(layout.len());
        edges.apply(&currents, &mut voltages);
        let electric = |edge: Sample| voltages[layout.offset(edge)] / equations.length(edge);
        system.fill(residual, correction, |sample| {
            match sample.component.field {
                Field::Electric => electric(sample),
                Field::Magnetic => {
                    let around = equations.length(sample) * system.circulation(sample, electric);
                    relaxed(sample) - around / system.eh_diagonal(sample)
                }
            }
        });
    }
}
