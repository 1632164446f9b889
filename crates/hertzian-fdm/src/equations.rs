//! Maxwell's equations on the grid at one frequency, sample by sample.
//!
//! With L a sample's length, S its area, e = L E and C the circulation around each face,
//!
//! ```text
//! Cᵀ (L Z₀H) − jk₀ ε S E  = S q        (4.9)
//! C e + jk₀ μ S Z₀H       = jk₀ μ S g  (4.12)
//! ```
//!
//! Here q is Z₀ times the impressed current density, and g is the Z₀H that the incident wave alone would
//! leave on a face. Eliminating H gives (4.28).

use hertzian_core::constants::{Z0, wavenumber};
use hertzian_core::{Complex64, IncidentField};
use hertzian_mesh::{Axis, Component, Field, Grid, Point, Sample};
use hertzian_model::Medium;
use hertzian_model::discrete::{Discretization, DriveKind, Excitation};

use crate::layout::Layout;
use crate::ruler::Ruler;
use crate::stencil::{Role, Stencil, circulate};
use crate::vector::{update, zeros};
use crate::{FdmError, Method};

const J: Complex64 = Complex64::I;

/// An edge whose mass outweighs its curl by this factor is as good as metal.
const OPAQUE: f64 = 2.0;

/// A relative permittivity or permeability below this is zero but for rounding.
const VANISHING: f64 = 1e-12;

#[derive(Debug)]
pub(crate) struct Equations<'a> {
    pub discrete: &'a Discretization,
    pub method: Method,
    pub frequency: f64,
    pub k0: f64,
    /// The grid's [`displacement_share`].
    pub share: f64,
    pub rulers: [Ruler; 3],
    /// ε and μ of each of the discretisation's media; `None` for a perfect one.
    values: [Vec<Option<Complex64>>; 2],
    /// The least |ε|² at which an edge may be as good as metal.
    heavy: f64,
}

pub(crate) fn narrowest_width(grid: &Grid) -> f64 {
    Axis::ALL
        .map(|axis| grid.lines(axis).min_width())
        .into_iter()
        .fold(f64::MAX, f64::min)
}

pub(crate) fn mean_width(grid: &Grid) -> f64 {
    (grid.bounds().size().product() / grid.cell_count() as f64).cbrt()
}

/// The size of the displacement currents in the matrix beside that of the curl, where the cells are thinnest.
pub(crate) fn displacement_share(grid: &Grid, frequency: f64) -> f64 {
    wavenumber(frequency).powi(2) * narrowest_width(grid) * mean_width(grid)
}

impl<'a> Equations<'a> {
    pub fn new(discrete: &'a Discretization, method: Method, frequency: f64) -> Equations<'a> {
        let values = Field::ALL.map(|field| {
            let finite = |value: Complex64| {
                if value.norm() < VANISHING {
                    f64::NAN.into()
                } else {
                    value
                }
            };
            let value = |medium: &Medium| {
                (!medium.is_perfect()).then(|| finite(medium.at(field, frequency)))
            };
            discrete.media().iter().map(value).collect()
        });
        let rulers = Axis::ALL.map(|axis| Ruler::new(discrete, axis, frequency, 1.0));
        let widest = Axis::ALL
            .map(|axis| discrete.grid().lines(axis).max_width())
            .into_iter()
            .fold(0.0, f64::max);
        let k0 = wavenumber(frequency);
        let heavy = (OPAQUE / (k0 * widest).powi(2)).max(10.0).powi(2);
        Equations {
            discrete,
            method,
            frequency,
            k0,
            share: displacement_share(discrete.grid(), frequency),
            rulers,
            values,
            heavy,
        }
    }

    /// ε or μ of one of the discretisation's media; `None` if it is perfect.
    pub fn value(&self, field: Field, medium: usize) -> Option<Complex64> {
        self.values[field.index()][medium]
    }

    /// ε on an edge or μ on a face; `None` where the total field is known.
    #[inline]
    pub fn medium(&self, sample: Sample) -> Option<Complex64> {
        self.value(sample.component.field, self.discrete.medium_index(sample)?)
    }

    /// The ruler along an axis, and a sample's index on it.
    #[inline]
    fn place(&self, sample: Sample, axis: Axis) -> (&Ruler, usize) {
        (&self.rulers[axis.index()], sample.index[axis.index()])
    }

    /// The sample's extent along its own direction.
    #[inline]
    pub fn length(&self, sample: Sample) -> Complex64 {
        let (ruler, n) = self.place(sample, sample.component.axis);
        match (sample.component.field, ruler.absorbing_cell(n)) {
            (Field::Electric, _) => ruler.widths[n],
            (Field::Magnetic, Some(cell)) => self.method.wall_width(ruler.widths[cell].re).into(),
            (Field::Magnetic, None) => ruler.duals[n],
        }
    }

    /// The sample's cross section.
    #[inline]
    pub fn area(&self, sample: Sample) -> Complex64 {
        let [_, v, w] = sample.component.axis.cyclic();
        let [a, b] = [v, w]
            .map(|axis| self.place(sample, axis))
            .map(|(ruler, n)| {
                if sample.component.field == Field::Electric {
                    ruler.duals[n]
                } else {
                    ruler.widths[n]
                }
            });
        a * b
    }

    /// ε S of an edge. In an absorbing wall it holds the wall's condition too.
    #[inline]
    pub fn capacity(&self, edge: Sample, eps: Complex64) -> Complex64 {
        let [_, v, w] = edge.component.axis.cyclic();
        let dual = |axis: Axis| self.rulers[axis.index()].duals[edge.index[axis.index()]];
        match (self.wall(edge, eps, v, w), self.wall(edge, eps, w, v)) {
            (None, None) => eps * dual(v) * dual(w),
            (Some(wall), None) => wall * dual(w),
            (None, Some(wall)) => wall * dual(v),
            // The E method has no equation where two walls meet. The edge is cut off from the rest and stays
            // zero; this value is the one that the preconditioner expects.
            (Some(a), Some(b)) if self.method == Method::E => a * b / eps,
            (Some(a), Some(b)) => 2.0 * (a * dual(w) + b * dual(v)) - 4.0 * eps * dual(v) * dual(w),
        }
    }

    /// The factor by which an edge's medium outgrows its area: the EH method's cell in an absorbing wall is whole.
    #[inline]
    fn overhang(&self, edge: Sample) -> f64 {
        let [_, v, w] = edge.component.axis.cyclic();
        let whole = |(ruler, node): (&Ruler, usize)| {
            self.method == Method::Eh && ruler.absorbing_cell(node).is_some()
        };
        [v, w]
            .map(|axis| {
                if whole(self.place(edge, axis)) {
                    2.0
                } else {
                    1.0
                }
            })
            .iter()
            .product()
    }

    /// [`Method::wall_mass`] of an edge that lies in an absorbing wall across `normal`.
    #[inline]
    fn wall(&self, edge: Sample, eps: Complex64, normal: Axis, tangent: Axis) -> Option<Complex64> {
        let (ruler, node) = self.place(edge, normal);
        let (cell, mut face) = (
            ruler.absorbing_cell(node)?,
            Component::new(Field::Magnetic, tangent).at(edge.index),
        );
        face.index[normal.index()] = cell;
        let mu = self.medium(face).unwrap_or(Complex64::ONE);
        Some(
            self.method
                .wall_mass(self.k0, [eps, mu], ruler.widths[cell].re),
        )
    }

    /// [`Stencil::mass`] of an edge.
    #[inline]
    pub fn mass(&self, edge: Sample, eps: Complex64) -> Complex64 {
        let (ruler, cell) = self.place(edge, edge.component.axis);
        -self.k0 * self.k0 * self.capacity(edge, eps) * ruler.inverse_widths[cell]
    }

    /// [`Stencil::reluctance`] of a face.
    #[inline]
    pub fn reluctance(&self, face: Sample, mu: Option<Complex64>) -> Complex64 {
        mu.map_or(Complex64::ZERO, |mu| {
            self.length(face) / (mu * self.area(face))
        })
    }

    /// Whether an edge may be as good as metal. This is quick to tell.
    #[inline]
    pub fn is_heavy(&self, edge: Sample) -> bool {
        self.medium(edge)
            .is_some_and(|eps| eps.norm_sqr() > self.heavy)
    }

    /// The inverse of an edge's diagonal entry, if the edge is as good as metal.
    pub fn opaque_inverse(&self, edge: Sample) -> Option<Complex64> {
        let mass = self.mass(edge, self.medium(edge).filter(|_| self.is_heavy(edge))?);
        let curl: Complex64 = self
            .around(edge)
            .map(|(face, _)| self.reluctance(face, self.medium(face)))
            .sum();
        (mass.norm() > OPAQUE * curl.norm()).then(|| (curl + mass).finv())
    }

    /// The operator in a box.
    pub fn stencil(&self, layout: &Layout) -> Result<Stencil, FdmError> {
        let stencil = Stencil::new(
            layout,
            |face| self.reluctance(face, self.medium(face)),
            |edge| self.mass(edge, self.medium(edge).unwrap_or(Complex64::ONE)),
            |edge| self.medium(edge).is_none(),
        );
        for (field, values) in Field::ALL
            .into_iter()
            .zip([&stencil.mass, &stencil.reluctance])
        {
            if let Some(entry) = values.iter().position(|value| !value.is_finite()) {
                return Err(FdmError::Medium {
                    frequency: self.frequency,
                    sample: layout.sample(field, entry),
                });
            }
        }
        Ok(stencil)
    }

    /// The operator in a box filled with one medium.
    pub fn uniform_stencil(&self, layout: &Layout, [eps, mu]: [Complex64; 2]) -> Stencil {
        Stencil::new(
            layout,
            |face| self.reluctance(face, Some(mu)),
            |edge| self.mass(edge, eps),
            |_| false,
        )
    }

    /// The incident field on a sample times `contrast`, and a beam's correction. Both are zero in the PML.
    #[inline]
    fn lit(&self, incident: &IncidentField, sample: Sample, contrast: Complex64) -> [Complex64; 2] {
        let Sample { component, index } = sample;
        let beam = incident.direct.iter().any(|wave| !wave.is_plane());
        if contrast == Complex64::ZERO && !beam
            || !self.discrete.interior(component).contains(index)
        {
            return [Complex64::ZERO; 2];
        }
        let grid = self.discrete.grid();
        let at = Point::from(
            Axis::ALL.map(|axis| grid.coordinates(component, axis)[index[axis.index()]]),
        );
        incident
            .waves()
            .fold([Complex64::ZERO; 2], |[field, current], wave| {
                let phase = wave.phase_factor(self.frequency, at);
                let correction = if beam {
                    wave.correction(component, at)
                } else {
                    0.0
                };
                [
                    field + contrast * phase * wave.amplitude(component, at),
                    current + phase * correction,
                ]
            })
    }

    /// g = (1/μ − 1) Z₀Hⁱ − M / (jk₀μ), with M a beam's correction.
    #[inline]
    pub fn face_drive(&self, excitation: &Excitation, face: Sample) -> Complex64 {
        let Some(incident) = &excitation.incident else {
            return Complex64::ZERO;
        };
        let inverse = self.medium(face).map_or(Complex64::ZERO, |mu| mu.inv());
        let [field, current] = self.lit(incident, face, inverse - 1.0);
        Z0 * field + J * current * inverse / self.k0
    }

    /// S q on the unknown edges, with q = jk₀ (ε − 1) Eⁱ + Z₀J, and the voltage on the known ones.
    pub fn edge_drives(&self, excitation: &Excitation, layout: &Layout) -> Vec<Complex64> {
        let drive = |incident: &IncidentField, edge: Sample| match self.medium(edge) {
            None => self.lit(incident, edge, -Complex64::ONE)[0] * self.length(edge),
            Some(eps) => {
                let [field, current] = self.lit(incident, edge, eps - 1.0);
                (J * self.k0 * field * self.overhang(edge) + Z0 * current) * self.area(edge)
            }
        };
        let mut values = match &excitation.incident {
            Some(incident) => layout.map(Field::Electric, |edge| drive(incident, edge)),
            None => zeros(layout.len()),
        };
        for drive in &excitation.drives {
            let factor = drive.phase_factor(self.frequency);
            for (edge, amplitude) in drive
                .terms
                .iter()
                .filter_map(|&(e, a)| Some((self.discrete.resolve(e)?, a)))
            {
                let size = match (drive.kind, self.medium(edge)) {
                    (DriveKind::Held, None) => self.length(edge),
                    (DriveKind::Current, Some(_)) => Z0 * self.area(edge),
                    // A conductor shorts a current.
                    _ => continue,
                };
                values[layout.offset(edge)] += factor * amplitude * size;
            }
        }
        values
    }

    /// The known voltages, and b = jk₀ (Cᵀ L g − S q) on the other edges.
    pub fn sources(&self, excitation: &Excitation, stencil: &Stencil) -> [Vec<Complex64>; 2] {
        let (layout, factor) = (&stencil.layout, J * self.k0);
        let (mut known, mut b) = (self.edge_drives(excitation, layout), zeros(layout.len()));
        if excitation.incident.is_some() {
            // Stored in an odd order, the axes turn every circulation round.
            let hand = if layout.order[1] == layout.order[0].next() {
                1.0
            } else {
                -1.0
            };
            let faces = layout.map(Field::Magnetic, |face| {
                hand * self.length(face) * self.face_drive(excitation, face)
            });
            circulate(layout, &faces, &mut b, false, |_, _| ());
        }
        update(&mut b, &known, |faces, edge| factor * (faces - edge));
        stencil.mask(&mut b);
        update(&mut known, &stencil.roles, |x, role| {
            if role == Role::Fixed {
                x
            } else {
                Complex64::ZERO
            }
        });
        [known, b]
    }

    /// The field on a sample, V/m or A/m, given the voltages: Z₀H = g − C e / (jk₀ μ S).
    pub fn field(
        &self,
        excitation: &Excitation,
        layout: &Layout,
        voltages: &[Complex64],
        at: Sample,
    ) -> Complex64 {
        let Some(sample) = self.discrete.resolve(at) else {
            return Complex64::ZERO;
        };
        if sample.component.field == Field::Electric {
            return voltages[layout.offset(sample)] / self.length(sample);
        }
        let circulation: Complex64 = self
            .around(sample)
            .map(|(edge, sign)| sign * voltages[layout.offset(edge)])
            .sum();
        let induced = self
            .medium(sample)
            .map(|mu| J * circulation / (self.k0 * mu * self.area(sample)));
        (self.face_drive(excitation, sample) + induced.unwrap_or_default()) / Z0
    }

    /// The samples of the other field that circle a sample, with their signs.
    pub fn around(&self, sample: Sample) -> impl Iterator<Item = (Sample, f64)> {
        sample
            .circulation()
            .into_iter()
            .filter_map(|(side, _, sign)| Some((self.discrete.resolve(side)?, sign)))
    }
}
