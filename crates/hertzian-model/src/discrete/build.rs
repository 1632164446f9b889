//! The stages from a model to its discretisation.

use std::time::Instant;

use hertzian_core::Waveform;
use hertzian_core::constants::C0;
use hertzian_core::team::{Solo, Team};
use hertzian_mesh::Grid;

use super::{Discretization, Slab, warnings};
use crate::geometry::solid::Solid;
use crate::meshing::Meshed;
use crate::monitors::{film, regions};
use crate::ports::circuits::Wiring;
use crate::sampling::{Lattice, Metalwork, Printed, Sampled, Scene, Window};
use crate::spec::notes::Notes;
use crate::{Fault, Model, ModelError, PartKind, PortKind, Sampling, audit, meshing};

impl Model {
    /// The grid on which the model would be solved, PML included. This is quick, as nothing is sampled.
    ///
    /// # Errors
    /// The model is invalid or cannot be meshed.
    pub fn grid(&self) -> Result<Grid, ModelError> {
        self.validate()?;
        let model = self.with_metals();
        let solids: Vec<Solid> = model.objects.iter().map(Solid::new).collect();
        Ok(model.lattice(&meshing::mesh(&model, &solids)?.grid)?.grid)
    }

    /// Checks, meshes and samples the model.
    ///
    /// # Errors
    /// The model is invalid, cannot be meshed, or has a part that misses the mesh, lies outside the domain or
    /// is shorted.
    pub fn discretize(&self) -> Result<Discretization, ModelError> {
        self.discretize_part(&Solo, None)
    }

    /// [`Model::discretize`] for one rank's slab. The ranks of a team call it together, with equal models.
    ///
    /// Only the media in and near the slab are sampled. Taps and regions are cut down to the samples in it.
    ///
    /// # Errors
    /// As for [`Model::discretize`], and the same on every rank.
    pub fn discretize_slab(
        &self,
        team: &dyn Team,
        slab: Slab,
    ) -> Result<Discretization, ModelError> {
        self.discretize_part(team, Some(slab))
    }

    fn discretize_part(
        &self,
        team: &dyn Team,
        slab: Option<Slab>,
    ) -> Result<Discretization, ModelError> {
        let start = Instant::now();
        self.validate()?;
        let model = self.with_metals();
        let solids: Vec<Solid> = model.objects.iter().map(Solid::new).collect();
        let Meshed {
            grid,
            narrowest,
            drawing,
            layout,
            warnings,
        } = meshing::mesh(&model, &solids)?;
        let mut lattice = self.lattice(&grid)?;
        if let Some(slab) = &slab {
            lattice.window = slab.window(self, &lattice);
        }
        let mut notes = Notes::new(self.lenient);
        notes.warnings.extend(warnings);
        let mut scene = Scene::new(&model, &solids, &lattice);
        let geometry = Printed {
            drawing: &drawing,
            layout: &layout,
        };
        scene.printed = Some(geometry).filter(|_| !self.mesh.has_first_rules());
        let mut sampled = scene.sample();
        sampled.share_landed(team);
        warnings::objects(&scene, &sampled, &mut notes)?;
        let wiring = Wiring::lay(self, &scene, &mut sampled.conductors, &mut notes)?;
        notes
            .warnings
            .extend(self.audit(&scene, geometry, &sampled, slab.is_some())?);
        let (mut media, conductors, light_path) = sampled.finish(&scene, team)?;
        let (parts, mut taps) =
            wiring.connect(self, &lattice, &conductors, &mut media, &mut notes)?;
        let waveform = self.drive_waveform(
            parts
                .excitations
                .iter()
                .any(|excitation| !excitation.is_silent()),
        )?;
        let (frequencies, field_frequencies) = self.recorded_frequencies();
        let enclosure =
            regions::enclosure(&lattice, &parts).filter(|_| self.initial_fields.is_empty());
        let plan = regions::plan(
            self,
            &lattice,
            &media,
            enclosure.as_ref(),
            field_frequencies.len(),
            team,
        )?;
        let films = film::plan(self, &lattice)?;
        if !self.field_frequencies.is_empty() {
            taps.witness(regions::witnesses(&plan.regions, &lattice, &media, team));
        }
        warnings::setup(self, &scene, waveform.as_ref(), &frequencies, &mut notes);
        Ok(Discretization {
            model: self.clone(),
            own_taps: taps.within(lattice.window.own),
            slab,
            films,
            lattice,
            media,
            conductors,
            light_path,
            narrowest,
            waveform,
            frequencies,
            field_frequencies,
            parts,
            taps,
            enclosure,
            regions: plan.regions,
            losses_recorded: plan.losses_recorded,
            warnings: notes.warnings,
            seconds: start.elapsed().as_secs_f64(),
            resumed: false,
        })
    }

    /// The warnings of the audit. If only a slab is sampled, the metal is sampled again in whole.
    fn audit(
        &self,
        scene: &Scene,
        geometry: Printed,
        sampled: &Sampled,
        is_slab: bool,
    ) -> Result<Vec<String>, ModelError> {
        let Printed { drawing, layout } = geometry;
        let metal = Metalwork {
            conductors: &sampled.conductors,
            foils: &sampled.foils,
            landed: &sampled.landed,
        };
        // Sampling by points is asked for to match other programs, flaws included.
        if scene.mode == Sampling::Point {
            return Ok(Vec::new());
        }
        if !is_slab {
            return Ok(audit::warnings(scene, drawing, layout, metal));
        }
        let lattice = &Lattice {
            window: Window::whole(),
            ..scene.lattice.clone()
        };
        let whole = Scene { lattice, ..*scene };
        let (mut conductors, foils) = whole.sample_metal(&mut sampled.landed.clone());
        Wiring::lay(self, &whole, &mut conductors, &mut Notes::new(self.lenient))?;
        let metal = Metalwork {
            conductors: &conductors,
            foils: &foils,
            ..metal
        };
        Ok(audit::warnings(&whole, drawing, layout, metal))
    }

    fn lattice(&self, domain: &Grid) -> Result<Lattice, ModelError> {
        Lattice::new(domain, self.boundary).map_err(|error| PartKind::Mesh.fault(error))
    }

    pub(super) fn drive_waveform(&self, driven: bool) -> Result<Option<Waveform>, ModelError> {
        let pulse = self.band().map(|band| self.default_pulse(band));
        let missing = || {
            PartKind::Sweep.fault(Fault::Missing(
                "the sources need frequencies or a waveform; give some",
            ))
        };
        if driven {
            self.waveform
                .clone()
                .or(pulse)
                .ok_or_else(missing)
                .map(Some)
        } else {
            Ok(None)
        }
    }

    /// The pulse for a band, which is widened to ±40% to keep the pulse short. But what is sent into a waveguide
    /// near its cutoff hardly moves and rings on, so the pulse stays clear of that if the band does.
    fn default_pulse(&self, [low, high]: [f64; 2]) -> Waveform {
        let (center, half) = (0.5 * (low + high), 0.5 * (high - low));
        let guides = self
            .ports
            .iter()
            .filter(|port| matches!(port.kind, PortKind::Waveguide(_)));
        let cutoffs = guides
            .map(|port| 0.5 * C0 / port.bounds().size().max())
            .filter(|&cutoff| cutoff < low);
        let wide = cutoffs
            .map(|cutoff| 0.5 * (center - cutoff))
            .fold(0.4 * center, f64::min);
        if half >= wide {
            Waveform::BandLimited { low, high }
        } else {
            Waveform::BandLimited {
                low: center - wide,
                high: center + wide,
            }
        }
    }

    /// The sweep, or without one the frequency of a sinusoid or else the field frequencies.
    pub(crate) fn reported_sweep(&self) -> Vec<f64> {
        match self.waveform.as_ref().and_then(Waveform::frequency) {
            _ if !self.sweep.is_empty() => self.sweep.clone(),
            Some(frequency) if self.field_frequencies.is_empty() => vec![frequency],
            _ => self.field_frequencies.clone(),
        }
    }

    /// The frequencies of taps, and those of regions.
    pub(super) fn recorded_frequencies(&self) -> (Vec<f64>, Vec<f64>) {
        let mut all = self.reported_sweep();
        all.retain(|&frequency| frequency > 0.0);
        let linear = !self.is_nonlinear() && self.initial_fields.is_empty();
        let mut fields = self.field_frequencies.clone();
        if fields.is_empty() && linear {
            fields.extend(all.get(all.len() / 2));
        }
        all.extend(&fields);
        all.extend(self.extrapolation_frequencies().into_iter().flatten());
        all.sort_by(f64::total_cmp);
        all.dedup_by(|later, earlier| *later <= *earlier * (1.0 + 1e-13));
        (all, fields)
    }
}
