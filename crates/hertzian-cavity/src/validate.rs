//! The checks that need no mesh.

use hertzian_core::constants::wavenumber;

use crate::error::Checked;
use crate::{
    Cavity, CavityError, Dispersion, Drive, Eigenmodes, End, Fault, Mesh, Outline, Part, Quantity,
    Region, Source, Transient, Wake,
};

impl Cavity {
    /// Checks the description.
    ///
    /// # Errors
    /// The first fault found, with the part and field that it lies in.
    pub fn validate(&self) -> Result<(), CavityError> {
        let outline = self.wall.outline()?;
        let bounds = outline.bounds();
        self.validate_ends(&outline)?;
        self.regions
            .iter()
            .enumerate()
            .try_for_each(|(n, region)| region.validate(Part::Region(n), bounds))?;
        self.mesh.validate(bounds)?;
        self.eigenmodes
            .iter()
            .try_for_each(|study| study.validate(self.ends))?;
        self.dispersion
            .iter()
            .try_for_each(|study| study.validate(&outline))?;
        self.transient
            .iter()
            .try_for_each(|study| study.validate(self.ends, &outline))?;
        self.wake
            .iter()
            .try_for_each(|study| study.validate(self, &outline))
    }

    fn validate_ends(&self, outline: &Outline) -> Checked {
        let part = Part::Cavity;
        for (end, [_, radius]) in self.ends.into_iter().zip([outline.start, outline.end()]) {
            let fits = radius > 0.0 || end == End::Electric;
            part.require(
                "ends",
                fits,
                "must be conducting where the wall comes down to the axis",
            )?;
            if let End::Pml { cells } = end {
                part.check(
                    "pml_cells",
                    cells as f64,
                    (4..=1000).contains(&cells),
                    "from 4 to 1000",
                )?;
            }
        }
        let [first, last] = self.ends.map(|end| end == End::Periodic);
        part.require("ends", first == last, "must both be periodic if one is")?;
        part.require(
            "ends",
            !first || joins(outline),
            "can be periodic only if both are open and equally wide",
        )
    }
}

/// Whether one end fits the other.
fn joins(outline: &Outline) -> bool {
    (outline.end()[1] / outline.start[1] - 1.0).abs() < 1e-9
}

impl Region {
    fn validate(&self, part: Part, bounds: [[f64; 2]; 2]) -> Checked {
        part.not_negative("r", self.r)?;
        for (field, [from, to], [min, max]) in [("z", self.z, bounds[0]), ("r", self.r, bounds[1])]
        {
            part.finite(field, [from, to])?;
            part.require(field, from < to, "must rise")?;
            part.require(field, from < max && to > min, "lies outside the cavity")?;
        }
        for (field, value) in [
            ("permittivity", self.permittivity),
            ("permeability", self.permeability),
        ] {
            part.check(field, value, (1.0..=1e6).contains(&value), "from 1 to 1e6")?;
        }
        part.check(
            "conductivity",
            self.conductivity,
            (0.0..=1e12).contains(&self.conductivity),
            "from 0 to 1e12",
        )
    }
}

impl Mesh {
    fn validate(&self, bounds: [[f64; 2]; 2]) -> Checked {
        Part::Mesh.positive("step", self.step)?;
        Part::Mesh.positive("radial_step", self.radial_step)?;
        Part::Mesh.check(
            "ratio",
            self.ratio,
            (1.05..=100.0).contains(&self.ratio),
            "from 1.05 to 100",
        )?;
        for (n, refinement) in self.refinements.iter().enumerate() {
            let part = Part::Refinement(n);
            part.positive("step", [refinement.step])?;
            part.require(
                "z",
                refinement.z.or(refinement.r).is_some(),
                "or `r` must be given",
            )?;
            for (field, span, [min, max]) in [
                ("z", refinement.z, bounds[0]),
                ("r", refinement.r, bounds[1]),
            ] {
                let Some([from, to]) = span else { continue };
                part.finite(field, [from, to])?;
                part.require(field, from <= to, "must not fall")?;
                part.require(field, from <= max && to >= min, "lies outside the cavity")?;
            }
        }
        Ok(())
    }
}

impl Eigenmodes {
    fn validate(&self, ends: [End; 2]) -> Checked {
        let part = Part::Eigenmodes;
        part.check(
            "count",
            self.count as f64,
            (1..=500).contains(&self.count),
            "from 1 to 500",
        )?;
        part.positive("target", self.target)?;
        part.finite("phase_advance", [self.phase_advance])?;
        part.require(
            "phase_advance",
            self.phase_advance == 0.0 || ends[0] == End::Periodic,
            "needs periodic ends",
        )?;
        part.positive("wall_conductivity", [self.wall_conductivity])?;
        part.check(
            "beta",
            self.beta,
            (1e-6..=1.0).contains(&self.beta),
            "from 1e-6 to 1",
        )?;
        part.positive("active_length", self.active_length)?;
        let closed = !ends.iter().any(|end| end.is_open());
        Part::Cavity.require(
            "ends",
            closed,
            "must be conducting, magnetic or periodic for eigenmodes",
        )
    }
}

impl Dispersion {
    fn validate(&self, outline: &Outline) -> Checked {
        let part = Part::Dispersion;
        part.check(
            "bands",
            self.bands as f64,
            (1..=100).contains(&self.bands),
            "from 1 to 100",
        )?;
        part.require("phases", !self.phases.is_empty(), "is empty")?;
        part.finite("phases", self.phases.iter().copied())?;
        Part::Wall.require(
            "wall",
            joins(outline),
            "must be open and equally wide at both ends for dispersion",
        )
    }
}

impl Transient {
    fn validate(&self, ends: [End; 2], outline: &Outline) -> Checked {
        let part = Part::Transient;
        Part::Cavity.require(
            "ends",
            ends[0] != End::Periodic,
            "cannot be periodic in a transient study",
        )?;
        self.stop
            .validate()
            .map_err(|error| part.error("stop", Fault::Stop(error)))?;
        part.positive("time_step", self.time_step)?;
        for &time in &self.snapshots {
            let reached = time >= 0.0 && self.stop.max_time.is_none_or(|last| time <= last);
            part.check("snapshots", time, reached, "from 0 to the end of the run")?;
        }
        for (n, drive) in self.drives.iter().enumerate() {
            drive.validate(Part::Drive(n), ends, outline)?;
        }
        let [min, max] = outline.bounds()[0];
        for (n, probe) in self.probes.iter().enumerate() {
            let part = Part::Probe(n);
            let fresh = self.probes[..n]
                .iter()
                .all(|other| other.name != probe.name);
            part.require("name", fresh, "is that of an earlier probe")?;
            match probe.quantity {
                Quantity::Field { at, .. } => inside(part, at, outline)?,
                Quantity::Power { z } => {
                    part.check("z", z, z > min && z < max, "between the two ends")?
                }
            }
        }
        Ok(())
    }
}

impl Drive {
    fn validate(&self, part: Part, ends: [End; 2], outline: &Outline) -> Checked {
        self.waveform
            .validate()
            .map_err(|error| part.error("waveform", Fault::Waveform(error)))?;
        let usable = (1e-9..=1e12).contains(&self.amplitude.abs());
        part.check(
            "amplitude",
            self.amplitude,
            usable,
            "from 1e-9 to 1e12 in magnitude",
        )?;
        part.positive("gate", self.gate)?;
        match self.source {
            Source::Current { at } => inside(part, at, outline),
            Source::End { side, .. } => {
                let end = ends[side.index()];
                part.require(
                    "side",
                    end != End::Electric,
                    "names a conducting end, which shorts a radial field",
                )
            }
        }
    }
}

impl Wake {
    fn validate(&self, cavity: &Cavity, outline: &Outline) -> Checked {
        let part = Part::Wake;
        part.positive("sigma", [self.sigma])?;
        part.not_negative("length", [self.length])?;
        for &frequency in &self.frequencies {
            let excited = frequency >= 0.0 && wavenumber(frequency) * self.sigma <= 4.0;
            part.check(
                "frequencies",
                frequency,
                excited,
                "from 0 to 4c/(2π sigma), where the bunch's spectrum ends",
            )?;
        }
        for (end, [z, radius]) in cavity.ends.into_iter().zip([outline.start, outline.end()]) {
            let passable = end == End::Electric || end.is_open();
            Part::Cavity.require(
                "ends",
                passable,
                "must be conducting, absorbing or PML for a wake",
            )?;
            let slack = 1e-9 * radius;
            for (n, region) in cavity.regions.iter().enumerate().filter(|_| end.is_open()) {
                let clear =
                    region.z[0] > z + slack || region.z[1] < z - slack || region.r[0] >= radius;
                Part::Region(n).require(
                    "z",
                    clear,
                    "reaches an open end, but a wake needs empty beam pipes",
                )?;
            }
        }
        Ok(())
    }
}

fn inside(part: Part, at: [f64; 2], outline: &Outline) -> Checked {
    part.finite("at", at)?;
    if outline.contains(at) {
        Ok(())
    } else {
        Err(part.error("at", Fault::Outside { at }))
    }
}
