//! The checks that need no mesh.

use hertzian_core::{Si, Waveform};

use crate::spec::error::{Check, conflict, ordered, positive, require};
use crate::{Circuit, Fault, Material, Model, ModelError, PartKind, Port, PortKind, ProbeKind};

impl Model {
    /// The most frequencies in a sweep, and the most of fields.
    pub const MAX_FREQUENCIES: usize = 100_000;

    /// The most parts of any one kind, such as objects.
    pub const MAX_PARTS: usize = 1_000_000;

    /// Checks every number, and that the parts go together. [`Model::discretize`] does this and also finds
    /// the faults that depend on the mesh.
    ///
    /// # Errors
    /// The first fault found.
    pub fn validate(&self) -> Result<(), ModelError> {
        self.validate_settings()?;
        let band = self.design_band();
        each(
            PartKind::Object,
            &self.objects,
            |o| &o.name,
            |object| object.validate(),
        )?;
        let mut previous: Option<&Material> = None;
        for (index, material) in self
            .objects
            .iter()
            .map(|object| &object.material)
            .enumerate()
        {
            if previous.replace(material) != Some(material) {
                // A material built up from a built-in one still has its name.
                let name = if ["vacuum", "pec"].contains(&&material.name[..]) {
                    ""
                } else {
                    &material.name
                };
                let part = PartKind::Material.nth(index, name);
                validate_material(material, band).map_err(|fault| part.fault(fault))?;
            }
        }
        each(
            PartKind::Port,
            &self.ports,
            |p| &p.name,
            |port| port.validate(),
        )?;
        each(
            PartKind::Feed,
            &self.feeds,
            |f| &f.name,
            |feed| feed.validate(),
        )?;
        each(
            PartKind::Current,
            &self.currents,
            |c| &c.name,
            |current| current.validate(),
        )?;
        each(
            PartKind::InitialField,
            &self.initial_fields,
            |_| "",
            |field| field.distribution.validate(),
        )?;
        each(
            PartKind::Element,
            &self.elements,
            |e| &e.name,
            |element| element.validate(),
        )?;
        each(
            PartKind::Probe,
            &self.probes,
            |p| &p.name,
            |probe| probe.validate(),
        )?;
        each(
            PartKind::NearField,
            &self.near_fields,
            |r| &r.name,
            |region| region.validate(),
        )?;
        each(
            PartKind::Snapshot,
            &self.snapshots,
            |s| &s.name,
            |snapshot| snapshot.validate(),
        )?;
        each(
            PartKind::Pattern,
            &self.patterns,
            |_| "",
            |pattern| pattern.validate(),
        )?;
        one(
            PartKind::Incident,
            self.incident.map_or(Ok(()), |wave| wave.validate()),
        )?;
        self.validate_pairs()?;
        self.validate_drive()?;
        self.validate_outputs()
    }

    /// Whether an element's law is nonlinear.
    pub fn is_nonlinear(&self) -> bool {
        self.elements
            .iter()
            .any(|element| matches!(element.circuit, Circuit::Nonlinear(_)))
    }

    fn validate_settings(&self) -> Result<(), ModelError> {
        one(PartKind::Sweep, self.validate_sweep())?;
        one(
            PartKind::FieldFrequencies,
            validate_frequencies(&self.field_frequencies),
        )?;
        one(
            PartKind::Resonances,
            self.resonances
                .map_or(Ok(()), |band| validate_frequencies(&band)),
        )?;
        if let Some(domain) = &self.domain {
            one(
                PartKind::Domain,
                ordered(domain).and(positive("the smallest extent", domain.size().min())),
            )?;
        }
        one(PartKind::Boundary, self.boundary.validate())?;
        one(PartKind::Mesh, self.mesh.validate())?;
        one(PartKind::TimeStep, self.time_step.validate())?;
        let (limit, residual) = (
            self.max_iterations.unwrap_or(1),
            self.residual.unwrap_or(0.5),
        );
        one(
            PartKind::Iteration,
            require(limit > 0, "the limit", limit as f64, "at least 1"),
        )?;
        one(
            PartKind::Iteration,
            require(
                residual > 0.0 && residual < 1.0,
                "the residual",
                residual,
                "between 0 and 1",
            ),
        )?;
        self.stop
            .validate()
            .map_err(|error| PartKind::Stop.fault(error))?;
        self.waveform
            .as_ref()
            .map_or(Ok(()), Waveform::validate)
            .map_err(|error| PartKind::Waveform.fault(error))
    }

    fn validate_sweep(&self) -> Check {
        if !self.starts_at_zero() {
            return validate_frequencies(&self.sweep);
        }
        validate_frequencies(&self.sweep[1..])?;
        let guided = |port: &Port| matches!(port.kind, PortKind::Waveguide(_));
        let obstacle = if self.sweep.len() == 1 {
            "which needs a higher frequency too"
        } else if self.ports.iter().any(guided) {
            "which a waveguide's cutoff rules out; start above that"
        } else if self.is_nonlinear() || !self.initial_fields.is_empty() {
            "which needs a linear model with sources; start above 0 Hz"
        } else {
            return Ok(());
        };
        conflict(format!("results at 0 Hz are extrapolated, {obstacle}"))
    }

    fn validate_pairs(&self) -> Result<(), ModelError> {
        let mut paired = vec![false; self.ports.len()];
        for [positive, negative] in self.pairs(&[]) {
            let is_modal = |n: usize| matches!(self.ports[n].kind, PortKind::Waveguide(_));
            let problem = if negative >= self.ports.len() {
                "there is no such port"
            } else if negative == positive {
                "that is itself"
            } else if paired[positive] || paired[negative] {
                "one of the two is in a pair already"
            } else if is_modal(positive) || is_modal(negative) {
                "a waveguide port has no voltage to ground"
            } else {
                paired[positive] = true;
                paired[negative] = true;
                continue;
            };
            let number = negative.saturating_add(1);
            let reason = format!("it is paired with port {number}, but {problem}");
            let part = PartKind::Port.nth(positive, &self.ports[positive].name);
            return Err(part.fault(Fault::Conflict(reason)));
        }
        Ok(())
    }

    fn validate_drive(&self) -> Result<(), ModelError> {
        let drives = [
            ("ports", !self.ports.is_empty()),
            ("an incident wave", self.incident.is_some()),
            (
                "feeds or current sources",
                !(self.feeds.is_empty() && self.currents.is_empty()),
            ),
            ("initial fields", !self.initial_fields.is_empty()),
        ];
        let present: Vec<&str> = drives
            .iter()
            .filter(|drive| drive.1)
            .map(|drive| drive.0)
            .collect();
        if let [first, second, ..] = present[..] {
            let reason =
                format!("it has both {first} and {second}; keep one, and terminate with elements");
            return one(PartKind::Model, conflict(reason));
        }
        if !self.ports.is_empty() && self.is_nonlinear() {
            return one(
                PartKind::Model,
                conflict("a nonlinear element has no S-parameters; drive it with a feed"),
            );
        }
        if !self.feeds.is_empty()
            && self.currents.is_empty()
            && self.feeds.iter().all(|f| f.voltage == 0.0)
        {
            return one(
                PartKind::Model,
                Err(Fault::Missing(
                    "every feed has a voltage of 0, so nothing drives it",
                )),
            );
        }
        if self.waveform.is_some() && !self.initial_fields.is_empty() {
            return one(
                PartKind::Waveform,
                conflict("initial fields follow no waveform; remove it"),
            );
        }
        Ok(())
    }

    fn validate_outputs(&self) -> Result<(), ModelError> {
        if self.field_frequencies.is_empty()
            && !(self.near_fields.is_empty() && self.patterns.is_empty())
        {
            let fault = Fault::Missing("near fields and patterns need at least one");
            return Err(PartKind::FieldFrequencies.fault(fault));
        }
        let late = self
            .probes
            .iter()
            .enumerate()
            .skip(1)
            .find(|(_, p)| matches!(p.kind, ProbeKind::Line { .. }));
        if let Some((index, probe)) = late {
            let reason = "only the first probe may name the direction of its line".to_owned();
            return Err(PartKind::Probe
                .nth(index, &probe.name)
                .fault(Fault::Conflict(reason)));
        }
        let recorded = !(self.probes.is_empty() && self.ports.is_empty() && self.feeds.is_empty());
        if self.resonances.is_some() && !recorded {
            return Err(PartKind::Resonances.fault(Fault::Missing(
                "they are found from a probe, feed or port; add one",
            )));
        }
        let Some(base) = self.waveform.as_ref().and_then(Waveform::frequency) else {
            return Ok(());
        };
        if self.resonances.is_some() {
            return one(
                PartKind::Resonances,
                conflict("they need a pulse, not a sinusoid"),
            );
        }
        let highest = if self.is_nonlinear() {
            f64::INFINITY
        } else {
            1.0
        };
        let stray = |f: &&f64| (**f / base - (**f / base).round().clamp(1.0, highest)).abs() > 1e-9;
        match self.sweep.iter().chain(&self.field_frequencies).find(stray) {
            Some(&f) => {
                let reason = format!(
                    "a sinusoid of {} gives no result at {}; use a pulse",
                    Si(base, "Hz"),
                    Si(f, "Hz")
                );
                one(PartKind::Waveform, conflict(reason))
            }
            None => Ok(()),
        }
    }
}

fn validate_material(material: &Material, band: Option<[f64; 2]>) -> Check {
    if band.is_none() && matches!(material.metal, Some(crate::Metal::Lossy { .. })) {
        return Err(Fault::Missing(
            "a surface impedance is fitted across the model's frequencies; give some",
        ));
    }
    material.validate(
        band.unwrap_or(
            [material
                .loss_tangent
                .map_or(1.0, |tangent| tangent.frequency); 2],
        ),
    )
}

fn validate_frequencies(frequencies: &[f64]) -> Check {
    let count = frequencies.len();
    require(
        count <= Model::MAX_FREQUENCIES,
        "the number of frequencies",
        count as f64,
        "at most 100000",
    )?;
    frequencies
        .iter()
        .try_for_each(|&frequency| positive("a frequency", frequency))?;
    frequencies.windows(2).try_for_each(|pair| {
        require(
            pair[1] > pair[0],
            "a frequency",
            pair[1],
            "above the one before",
        )
    })
}

fn one(kind: PartKind, check: Check) -> Result<(), ModelError> {
    check.map_err(|fault| kind.fault(fault))
}

fn each<T>(
    kind: PartKind,
    parts: &[T],
    name: impl Fn(&T) -> &str,
    check: impl Fn(&T) -> Check,
) -> Result<(), ModelError> {
    one(
        kind,
        require(
            parts.len() <= Model::MAX_PARTS,
            "their number",
            parts.len() as f64,
            "at most 1000000",
        ),
    )?;
    let mut numbered = parts.iter().enumerate();
    numbered.try_for_each(|(index, part)| {
        check(part).map_err(|fault| kind.nth(index, name(part)).fault(fault))
    })
}
