//! The far field in a layered background, by reciprocity.
//!
//! Let e and h be the whole field that a unit plane wave from the direction r̂ sets up in the layers. Then along the
//! polarisation p̂ of that wave,
//!
//! ```text
//! p̂·rE = −(jωμ/4π) ∮ (J·e − M·h) dS
//! ```
//!
//! with the μ of the half space that r̂ points into. Here z is the normal of the layers, ρ̂ is the direction of r̂ along
//! them, and s = n sin θ. The TE wave has e = φ̂U and m = μ. The TM wave has Z₀h = φ̂U and m = ε. In each layer
//!
//! ```text
//! U ∝ exp(jkqz) + Γ exp(−jkqz)        q = √(εμ − s²)        W = U′/(jkm)
//! ```
//!
//! and U and W are continuous, as on a transmission line.

use std::f64::consts::PI;

use hertzian_core::constants::wavenumber;
use hertzian_core::{Background, Closure, ComplexVector, Enclosure};
use hertzian_mesh::{Axis, Face, Field, Side, Vector};
use num_complex::Complex64;

use super::currents::{Currents, Moments, Ring};
use crate::PostError;

/// A medium with a loss tangent below this has a far field.
const LOSSLESS: f64 = 1e-3;

/// The least cosine of a direction, so that no wave runs exactly along the layers.
const GRAZING: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
enum Filling {
    /// ε and μ.
    Medium([Complex64; 2]),
    /// Metal or a wall, on which the tangential part of a field vanishes.
    Wall(Field),
}

/// A background at one frequency.
#[derive(Clone, Debug)]
pub(super) struct Strata {
    pub axis: Axis,
    wavenumber: f64,
    /// One more than the interfaces.
    fillings: Vec<Filling>,
    interfaces: Vec<f64>,
    /// A point this close to an interface lies on it.
    slack: f64,
}

/// One polarisation in one layer. Heights rise towards the half space from which the wave arrives.
#[derive(Clone, Copy)]
struct Standing {
    medium: [Complex64; 2],
    bottom: f64,
    top: f64,
    q: Complex64,
    /// q/m.
    admittance: Complex64,
    /// The wave that travels down, at the top.
    down: Complex64,
    /// The wave that travels up, at the bottom.
    up: Complex64,
}

impl Filling {
    /// The refractive index, if waves travel for ever in it.
    fn index(self) -> Option<f64> {
        let Filling::Medium(medium) = self else {
            return None;
        };
        let is_lossless = |x: &Complex64| x.im.abs() < LOSSLESS * x.re;
        let index = (medium[0].re * medium[1].re).sqrt();
        medium.iter().all(is_lossless).then_some(index)
    }
}

impl Strata {
    /// The layers, ended by any closed wall that is parallel to them.
    pub fn new(
        background: &Background,
        enclosure: &Enclosure,
        frequency: f64,
    ) -> Result<Strata, PostError> {
        let axis = background.axis;
        let mut fillings = Vec::new();
        for layer in &background.layers {
            fillings.push(if layer.metal {
                Filling::Wall(Field::Electric)
            } else {
                Filling::Medium([
                    layer.permittivity.at(frequency)?,
                    layer.permeability.at(frequency)?,
                ])
            });
        }
        let mut interfaces: Vec<f64> = background
            .layers
            .iter()
            .skip(1)
            .map(|layer| layer.start)
            .collect();
        for face in Face::ALL.into_iter().filter(|face| face.axis == axis) {
            if let Closure::Mirror(field) = enclosure.faces[face.index()] {
                let end = face.side.index();
                interfaces.insert(end * interfaces.len(), enclosure.bounds.coordinate(face));
                fillings.insert(end * fillings.len(), Filling::Wall(field));
            }
        }
        let strata = Strata {
            axis,
            wavenumber: wavenumber(frequency),
            fillings,
            interfaces,
            slack: 1e-9 * enclosure.bounds.size().norm(),
        };
        if strata.largest_index() == 0.0 {
            return Err(PostError::Singular {
                figure: "far field",
                frequency,
                reason: "what runs into the open walls is lossy or metal, so no wave gets far",
            });
        }
        Ok(strata)
    }

    fn half_space(&self, side: Side) -> Filling {
        self.fillings[side.index() * (self.fillings.len() - 1)]
    }

    /// The refractive index of the half space in a direction, if it has a far field.
    pub fn index(&self, cosine: f64) -> Option<f64> {
        self.half_space(side(cosine)).index()
    }

    /// That of the denser half space, or 0 if neither has a far field.
    pub fn largest_index(&self) -> f64 {
        let indices = [-1.0, 1.0]
            .into_iter()
            .filter_map(|cosine| self.index(cosine));
        indices.fold(0.0, f64::max)
    }

    /// Whether power can leave along the layers or into a lossy one, and so never reach the far field.
    pub fn traps(&self) -> bool {
        let is_wall = |filling: &Filling| matches!(filling, Filling::Wall(_));
        let mut stacks = self
            .fillings
            .split(is_wall)
            .filter(|stack| !stack.is_empty());
        let ends = Side::ALL.map(|side| self.half_space(side));
        let open = ends.iter().filter(|end| !is_wall(end)).count();
        let is_enclosed = stacks.clone().count() > open;
        let outer = ends.iter().filter_map(|end| end.index());
        let has_walls = self.fillings.iter().any(is_wall);
        // A wall keeps a denser half space from draining the layers on its other side.
        let drain = outer.reduce(if has_walls { f64::min } else { f64::max });
        let holds = |filling: &Filling| filling.index().is_none_or(|index| Some(index) > drain);
        is_enclosed || stacks.any(|stack| stack.iter().any(holds))
    }

    /// The ranges of the cosine that have a far field, split where it has a cusp at the critical angle.
    pub fn ranges(&self) -> Vec<[f64; 2]> {
        let mut ranges = Vec::new();
        for sign in [-1.0, 1.0] {
            let Some(own) = self.index(sign) else {
                continue;
            };
            match self.index(-sign).filter(|&other| other < own) {
                Some(other) => {
                    let critical = sign * (1.0 - (other / own).powi(2)).sqrt();
                    ranges.extend([[0.0, critical], [critical, sign]]);
                }
                None => ranges.push([0.0, sign]),
            }
        }
        ranges
    }

    /// The currents weighted with both waves and summed along the normal, for the directions with a cosine to it.
    ///
    /// The reaction with each wave is φ̂·a + b. The ring holds a and b of the TE wave, and then those of the TM wave.
    pub fn ring(&self, currents: &Currents, cosine: f64) -> Ring {
        let sign = side(cosine).sign();
        let s = self.index(cosine).unwrap_or(0.0) * (1.0 - cosine * cosine).max(0.0).sqrt();
        let waves = Field::ALL.map(|field| self.standing(field, cosine));
        let weights = |z: &f64| {
            Field::ALL.map(|field| {
                let height = sign * z;
                let mut layers = waves[field.index()].iter();
                let Some(layer) = layers.find(|layer| layer.holds(height, self.slack)) else {
                    return [Complex64::ZERO; 3];
                };
                let [u, w] = layer.at(self.wavenumber, height);
                [u, sign * w, s * u / layer.medium[field.dual().index()]]
            })
        };
        let weights: Vec<_> = currents.heights().iter().map(weights).collect();
        currents.ring_by(|level, &[jx, jy, jz, mx, my, mz]| -> Moments {
            let [[u, w, normal], [v, x, upright]] = weights[level];
            [
                jx * u + my * w,
                jy * u - mx * w,
                mz * normal,
                jy * x - mx * v,
                -jx * x - my * v,
                jz * upright,
            ]
        })
    }

    /// The vector whose transverse part, times −jk/4π, is the far field in a direction on a ring.
    ///
    /// It is scaled by √(Z₀/η), so that the power per solid angle is |rE|²/2Z₀ in any medium.
    pub fn radiation(&self, currents: &Currents, ring: &Ring, outward: Vector) -> ComplexVector {
        let [x, y] = [self.axis.next(), self.axis.previous()].map(Axis::unit);
        let cosine = outward[self.axis.index()];
        let (Some(index), Filling::Medium([_, permeability])) =
            (self.index(cosine), self.half_space(side(cosine)))
        else {
            return ComplexVector::zeros();
        };
        let along = Vector::new(outward.dot(&x), outward.dot(&y), 0.0);
        let (sin, cos) = (along.y.atan2(along.x) + 0.5 * PI).sin_cos();
        let [te, tm] = currents
            .potentials(ring, along * index)
            .map(|sums| sums.x * cos + sums.y * sin + sums.z);
        let phi = x * cos + y * sin;
        let theta = phi.cross(&outward);
        let impedance = permeability.re / index;
        // The TM wave with e = θ̂ has U = −Z₀/η.
        let vector = phi.map(|part| te * part) - theta.map(|part| tm * part / impedance);
        vector.scale(permeability.re / impedance.sqrt())
    }

    /// The wave that arrives with U = 1 at the origin and has a field along φ̂, from the first layer that it enters to
    /// the last.
    fn standing(&self, field: Field, cosine: f64) -> Vec<Standing> {
        let (mut layers, wall) = self.reached(field, cosine);
        let across = |layer: &Standing| {
            (-Complex64::I * self.wavenumber * layer.q * (layer.top - layer.bottom)).exp()
        };
        // Upwards: Γ at the bottom of each layer, and the share of its wave that goes on into the next.
        let mut ratios = vec![(Complex64::ZERO, Complex64::ZERO); layers.len()];
        if let (Some(last), Some(shorted)) = (ratios.last_mut(), wall) {
            last.0 = if shorted == field { -1.0 } else { 1.0 }.into();
        }
        for n in (1..layers.len()).rev() {
            let [above, below] = [layers[n - 1], layers[n]];
            let echo = ratios[n].0 * across(&below).powi(2);
            let fresnel =
                (above.admittance - below.admittance) / (above.admittance + below.admittance);
            let loop_gain = 1.0 + fresnel * echo;
            ratios[n - 1] = ((fresnel + echo) / loop_gain, (1.0 + fresnel) / loop_gain);
        }
        // Downwards: the amplitudes.
        let phase = |first: &Standing| (Complex64::I * self.wavenumber * first.q * first.top).exp();
        let mut down = layers.first().map_or(Complex64::ZERO, phase);
        for (layer, (reflection, transmission)) in layers.iter_mut().zip(ratios) {
            let arriving = down * across(layer);
            layer.down = down;
            layer.up = arriving * reflection;
            down = arriving * transmission;
        }
        if let (Some(last), None) = (layers.last_mut(), wall) {
            last.bottom = f64::NEG_INFINITY;
        }
        layers
    }

    /// The layers that a wave reaches, with no amplitudes yet, and the wall that ends them. A half space has no
    /// thickness here.
    fn reached(&self, field: Field, cosine: f64) -> (Vec<Standing>, Option<Field>) {
        let Some(index) = self.index(cosine) else {
            return (Vec::new(), None);
        };
        let mut fillings = self.fillings.clone();
        let mut heights: Vec<f64> = self
            .interfaces
            .iter()
            .map(|z| side(cosine).sign() * z)
            .collect();
        if side(cosine) == Side::Max {
            fillings.reverse();
            heights.reverse();
        }
        let mut layers = Vec::new();
        for (n, filling) in fillings.into_iter().enumerate() {
            let mut medium = match filling {
                Filling::Medium(medium) => medium,
                Filling::Wall(shorted) => return (layers, Some(shorted)),
            };
            if filling.index().is_some() {
                medium = medium.map(|x| x.re.into());
            }
            let excess = medium[0] * medium[1] - index * index;
            let root = (excess + (index * cosine.abs().max(GRAZING)).powi(2)).sqrt();
            let q = if root.im > 0.0 { -root } else { root };
            let top = heights.get(n.saturating_sub(1)).copied().unwrap_or(0.0);
            layers.push(Standing {
                medium,
                bottom: heights.get(n).copied().unwrap_or(top),
                top,
                q,
                admittance: q / medium[field.dual().index()],
                down: Complex64::ZERO,
                up: Complex64::ZERO,
            });
        }
        (layers, None)
    }
}

impl Standing {
    /// Whether a height that no earlier layer holds lies in this one.
    fn holds(&self, height: f64, slack: f64) -> bool {
        height >= self.bottom - slack
    }

    /// U and W.
    fn at(&self, wavenumber: f64, height: f64) -> [Complex64; 2] {
        let wave = |distance: f64| (-Complex64::I * wavenumber * self.q * distance).exp();
        let down = self.down * wave(self.top - height);
        let up = if self.bottom.is_finite() {
            self.up * wave(height - self.bottom)
        } else {
            Complex64::ZERO
        };
        [down + up, self.admittance * (down - up)]
    }
}

fn side(cosine: f64) -> Side {
    if cosine < 0.0 { Side::Min } else { Side::Max }
}
