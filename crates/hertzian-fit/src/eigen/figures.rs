//! A mode's fields and figures of merit.

use std::f64::consts::TAU;

use hertzian_cavity::{Component, Eigenmodes, End, Mode};
use hertzian_core::Complex64;
use hertzian_core::constants::{C0, MU0};

use super::lanczos::Pair;
use super::operator::Scalar;
use super::surface::Surface;
use crate::Site;
use crate::grid::{Grid, Link};

/// A mode that stores one joule. The phasor of H is j h, which makes E real where h is.
pub(super) struct Resonance<'a> {
    grid: &'a Grid,
    /// The grid's own eigenvalue, which ties e to h.
    grid_omega: f64,
    /// That, corrected for the grid's dispersion.
    pub omega: f64,
    /// exp(jφ).
    wrap: Complex64,
    /// The unknown of every cell, zero in metal.
    h: Vec<Complex64>,
}

impl<'a> Resonance<'a> {
    pub fn new<T: Scalar>(grid: &'a Grid, pair: &Pair<T>, wrap: Complex64) -> Resonance<'a> {
        let mut h = vec![Complex64::ZERO; grid.cells.len()];
        let open = h
            .iter_mut()
            .zip(&grid.cells)
            .filter(|(_, cell)| cell.is_open());
        open.zip(&pair.vector)
            .for_each(|((h, cell), &x)| *h = x.into() * (2.0 / cell.inductance).sqrt());
        let mut mode = Resonance {
            grid,
            grid_omega: pair.omega,
            omega: pair.omega,
            wrap,
            h,
        };
        mode.omega = (pair.omega.powi(2) + mode.dispersion_error()).sqrt();
        // The first strong Ez on the axis is made real and positive.
        let axis = mode.axis_voltages();
        let peak = axis.iter().fold(0.0, |peak: f64, e| peak.max(e.norm()));
        if let Some(strong) = axis.iter().find(|e| e.norm() > 0.7 * peak) {
            let turn = strong.conj() / strong.norm();
            mode.h.iter_mut().for_each(|h| *h *= turn);
        }
        mode
    }

    /// What the grid's ω² lacks. A second difference over cells of width Δ turns k² into k² − k⁴Δ²/12, and the
    /// part of the operator along each axis tells the local k²:
    ///
    /// ```text
    /// δω² = Σ cells, axes  με Δ²/12 |C Mε⁻¹ C̃h along that axis|² / Mμ  over  Σ Mμ |h|²
    /// ```
    ///
    /// Cut cells are left out, as the two parts have no meaning apart there. That costs O(Δ³).
    fn dispersion_error(&self) -> f64 {
        let grid = self.grid;
        let error = |Site { z, r, .. }: Site| {
            let e = |component, z, r| self.unknown(Site::new(component, z, r));
            let along_z =
                (e(Component::Er, z + 1, r) - e(Component::Er, z, r)) * grid.z.widths()[z];
            let along_r =
                (e(Component::Ez, z, r + 1) - e(Component::Ez, z, r)) * grid.r.widths()[r];
            let medium = grid.medium(z, r);
            medium.permittivity * medium.permeability * (along_z.norm_sqr() + along_r.norm_sqr())
                / grid.cell(z, r).inductance
        };
        let whole = grid
            .sites(Component::Hphi)
            .filter(|site| grid.cell(site.z, site.r).is_whole());
        (self.grid_omega / C0).powi(2) / 24.0 * whole.map(error).sum::<f64>()
    }

    /// The h on either side of an edge.
    fn sides(&self, link: &Link) -> [Complex64; 2] {
        let [forward, backward] = link
            .cells
            .map(|cell| cell.map_or(Complex64::ZERO, |cell| self.h[cell]));
        [
            if link.wraps {
                forward * self.wrap
            } else {
                forward
            },
            backward,
        ]
    }

    /// e = C̃h / (ω Mε).
    fn voltage(&self, link: &Link) -> Complex64 {
        let [forward, backward] = self.sides(link);
        (forward - backward) / (self.grid_omega * link.edge.capacitance)
    }

    fn unknown(&self, site: Site) -> Complex64 {
        match site.component {
            Component::Hphi => self.h[site.z * self.grid.nr() + site.r],
            _ if site.z == self.grid.nz() && self.periodic() => {
                self.unknown(Site { z: 0, ..site }) / self.wrap
            }
            _ => self
                .grid
                .link(site)
                .map_or(Complex64::ZERO, |link| self.voltage(&link)),
        }
    }

    fn periodic(&self) -> bool {
        self.grid.ends[0] == End::Periodic
    }

    fn axis_voltages(&self) -> Vec<Complex64> {
        (0..self.grid.nz())
            .map(|z| self.unknown(Site::new(Component::Ez, z, 0)))
            .collect()
    }

    /// The period times dω/dφ, from the derivative of the operator: the power through an end over the energy per
    /// length.
    pub fn group_velocity(&self) -> f64 {
        let links =
            (0..self.grid.nr()).filter_map(|r| self.grid.link(Site::new(Component::Er, 0, r)));
        let power = links.map(|link| {
            let [before, after] = self.sides(&link);
            0.5 * (before * after.conj()).im / (self.grid_omega * link.edge.capacitance)
        });
        power.sum::<f64>() * (self.grid.z.max() - self.grid.z.min())
    }

    pub fn describe(&self, study: &Eigenmodes, surface: &Surface, traveling: bool) -> Mode {
        let mut mode = Mode::default();
        (mode.frequency, mode.mesh_frequency) = (self.omega / TAU, self.grid_omega / TAU);
        self.add_voltage(&mut mode, study);
        self.add_losses(&mut mode, study, surface);
        mode.group_velocity = self.periodic().then(|| self.group_velocity());
        mode.field = self.grid.map(|site| self.unknown(site).re);
        mode.quadrature = traveling.then(|| self.grid.map(|site| self.unknown(site).im));
        mode
    }

    /// V = |∫ Ez exp(jωz/v) dz|.
    fn add_voltage(&self, mode: &mut Mode, study: &Eigenmodes) {
        let (grid, axis, wavenumber) = (
            self.grid,
            self.axis_voltages(),
            self.omega / (study.beta * C0),
        );
        let seen = axis
            .iter()
            .zip(grid.z.centers())
            .map(|(e, z)| e * Complex64::cis(wavenumber * z));
        mode.voltage = seen.sum::<Complex64>().norm();
        let length = study
            .active_length
            .unwrap_or(grid.outline.end()[0] - grid.outline.start[0]);
        mode.accelerating_field = mode.voltage / length;
        mode.transit_time_factor = mode.voltage
            / axis
                .iter()
                .map(|e| e.norm())
                .sum::<f64>()
                .max(f64::MIN_POSITIVE);
        mode.r_over_q = mode.voltage.powi(2) / self.omega;
        mode.loss_factor = mode.voltage.powi(2) / 4.0;
        let field = |(z, e): (usize, Complex64)| {
            e / grid.path(Site::new(Component::Ez, z, 0)).unwrap_or(1.0)
        };
        mode.axis_field = axis.into_iter().enumerate().map(field).collect();
    }

    /// The losses that the loss-free field would suffer.
    fn add_losses(&self, mode: &mut Mode, study: &Eigenmodes, surface: &Surface) {
        let fields = surface.fields(&self.h, self.grid_omega);
        (mode.peak_electric_field, mode.peak_electric_at) = fields.electric;
        (mode.peak_flux_density, mode.peak_magnetic_at) =
            (MU0 * fields.magnetic.0, fields.magnetic.1);
        mode.geometry_factor = 2.0 * self.omega / fields.integral;
        mode.wall_q =
            mode.geometry_factor / (self.omega * MU0 / (2.0 * study.wall_conductivity)).sqrt();
        let lossy = self.grid.links().filter(|link| link.edge.conductance > 0.0);
        let power: f64 = lossy
            .map(|link| 0.5 * link.edge.conductance * self.voltage(&link).norm_sqr())
            .sum();
        mode.material_q = Some(self.omega / power).filter(|q| q.is_finite());
        mode.q = 1.0 / (1.0 / mode.wall_q + power / self.omega);
        mode.shunt_impedance = mode.r_over_q * mode.q;
    }
}
