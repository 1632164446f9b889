//! Impressed currents, initial fields and probes, spread over the samples near them.

use hertzian_core::ComponentSamples;
use hertzian_mesh::{Axis, Block, Bounds, Component, Face, Field, Point, Sample, Side};

use super::{Board, LineTaps};
use crate::ports::span::{Span, place};
use crate::ports::taps::{Class, merged};
use crate::ports::{Drive, DriveKind, Excitation};
use crate::sampling::{Lattice, Palette};
use crate::spec::notes::Notes;
use crate::{Distribution, Fault, Gap, ModelError, Part, PartKind, ProbeKind};

impl Board<'_> {
    pub(super) fn currents(
        &mut self,
        excitation: &mut Excitation,
        notes: &mut Notes,
    ) -> Result<(), ModelError> {
        for (n, current) in self.model.currents.iter().enumerate() {
            let terms = self.spread(
                &PartKind::Current.nth(n, &current.name),
                &current.density,
                Field::Electric,
                true,
                notes,
            )?;
            let lattice = self.lattice;
            let work = terms.iter().map(|&(edge, density)| {
                (edge, -density * lattice.area(edge) * lattice.length(edge))
            });
            self.parts
                .currents
                .push(self.taps.add(Class::Work, lattice, work));
            excitation.drives.push(Drive {
                kind: DriveKind::Current,
                terms,
                delay: current.delay,
                phase: current.phase,
            });
        }
        Ok(())
    }

    /// A distribution on the samples outside metal. If `conserved`, its integral is kept whatever the mesh.
    pub(super) fn spread(
        &self,
        part: &Part,
        given: &Distribution,
        field: Field,
        conserved: bool,
        notes: &mut Notes,
    ) -> Result<Vec<(Sample, f64)>, ModelError> {
        let (lattice, bounds) = (
            self.lattice,
            place(self.lattice, part, given.bounds, notes)?,
        );
        let mut terms = Vec::new();
        for component in field
            .components()
            .into_iter()
            .filter(|c| given.value[c.axis.index()] != 0.0)
        {
            let shares = Axis::ALL
                .map(|axis| shares(lattice, component, axis, bounds.range(axis), conserved));
            for [i, j, k] in Block::whole(shares.each_ref().map(Vec::len)).indices() {
                let picked = [shares[0][i], shares[1][j], shares[2][k]];
                let sample = component.at(picked.map(|share| share.0));
                let Some(site) = lattice
                    .grid
                    .site(sample)
                    .filter(|_| self.id(sample) != Palette::PERFECT)
                else {
                    continue;
                };
                let offset = site.position.sup(&bounds.min).inf(&bounds.max) - bounds.center();
                let profile = given.radius.map_or(1.0, |radius| {
                    (-offset.norm_squared() / (radius * radius)).exp()
                });
                let amount: f64 = picked.iter().map(|share| share.1).product();
                let amount = if conserved {
                    amount * self.over_free_stretch(sample, bounds)
                        / (lattice.area(sample) * lattice.length(sample))
                } else {
                    f64::from(lattice.resolve(sample) == Some(sample))
                };
                terms.push((
                    sample,
                    given.value[component.axis.index()] * profile * amount,
                ));
            }
        }
        let terms = merged(lattice, terms);
        if terms.is_empty() {
            return Err(part.fault(Fault::MissesMesh {
                advice: "move it out of the metal, or widen it",
            }));
        }
        Ok(terms)
    }

    /// The factor on a source or probe in a box, for an edge whose voltage lies over a free stretch beside a foil
    /// and not over its own length.
    fn over_free_stretch(&self, edge: Sample, bounds: Bounds) -> f64 {
        let Some(&free) = self.conductors.standing.get(&edge) else {
            return 1.0;
        };
        let axis = edge.component.axis;
        let nodes = &self.lattice.grid.lines(axis).nodes()[edge.index[axis.index()]..];
        let [from, to] = bounds.range(axis);
        let [before, after] = [[nodes[0], nodes[1]], free].map(|[low, high]| {
            let overlap = high.min(to) - low.max(from);
            if to - from > self.lattice.slack {
                overlap.max(0.0) / (high - low)
            } else {
                (high - low).recip()
            }
        });
        if before > 0.0 { after / before } else { 1.0 }
    }

    pub(super) fn probes(&mut self, notes: &mut Notes) -> Result<(), ModelError> {
        for (n, probe) in self.model.probes.iter().enumerate() {
            let part = PartKind::Probe.nth(n, &probe.name);
            let bounds = place(self.lattice, &part, probe.bounds(), notes)?;
            let id = match probe.kind {
                ProbeKind::Field(component, _) => {
                    let class = [Class::Electric, Class::Magnetic][component.field.index()];
                    let terms = interpolation(self.lattice, component, bounds.min).into_iter();
                    let terms: Vec<(Sample, f64)> = terms
                        .map(|(sample, weight)| {
                            (sample, weight * self.over_free_stretch(sample, bounds))
                        })
                        .collect();
                    self.taps.add(class, self.lattice, terms)
                }
                ProbeKind::Voltage(gap) | ProbeKind::Line { gap, .. } => {
                    let span = Span::new(self.lattice, self.conductors, &Gap { bounds, ..gap });
                    if span
                        .samples()
                        .all(|edge| self.conductors.is_metal(self.lattice, edge))
                    {
                        notes.warn(format!("{part}: it lies in metal and reads zero"));
                    }
                    if let ProbeKind::Line { toward, .. } = probe.kind {
                        self.parts.line = self.line(&part, &span, toward, notes)?;
                    }
                    self.taps.add(Class::Voltage, self.lattice, span.voltage())
                }
            };
            self.parts.probes.push(id);
        }
        Ok(())
    }

    fn line(
        &mut self,
        part: &Part,
        span: &Span,
        toward: Face,
        notes: &mut Notes,
    ) -> Result<Option<LineTaps>, ModelError> {
        let (axis, upwards) = (toward.axis, toward.side == Side::Max);
        let crosswise = axis != span.component.axis && span.block.range(axis).len() == 1;
        let sides = [!upwards, upwards].map(|up| {
            span.beside(self.lattice, self.conductors, axis, up)
                .filter(|_| crosswise)
        });
        let [Some(before), Some(after)] = sides else {
            let reason = format!(
                "the three-point method needs a gap across {axis}, with a cell to either side along it"
            );
            return notes
                .object(part.fault(Fault::Conflict(reason)))
                .map(|()| None);
        };
        let widths =
            &self.lattice.grid.lines(axis).widths()[span.block.start[axis.index()] - 1..][..2];
        if (widths[0] / widths[1] - 1.0).abs() > 0.01 {
            notes.warn(format!(
                "{part}: the cells to either side differ in size, which spoils the three-point method"
            ));
        }
        let [before, after] =
            [before, after].map(|span| self.taps.add(Class::Voltage, self.lattice, span.voltage()));
        Ok(Some(LineTaps {
            spacing: 0.5 * (widths[0] + widths[1]),
            before,
            after,
        }))
    }
}

/// The samples that stand for a range of an axis, each with the length of it that falls to them, or with 1
/// where the range has no length.
fn shares(
    lattice: &Lattice,
    component: Component,
    axis: Axis,
    [from, to]: [f64; 2],
    conserved: bool,
) -> Vec<(usize, f64)> {
    let (lines, centered) = (lattice.grid.lines(axis), component.is_centered(axis));
    let inner = lattice.inner(component).range(axis);
    let reach = Bounds::point([0.0; 3])
        .with_range(axis, [from, to])
        .grown(lattice.slack);
    let found: Vec<(usize, f64)> = if conserved {
        let overlaps = lines
            .spans(centered)
            .into_iter()
            .map(|[low, high]| high.min(to) - low.max(from))
            .enumerate();
        overlaps
            .filter(|&(_, overlap)| overlap > lattice.slack)
            .collect()
    } else {
        lattice
            .grid
            .within(component, &reach)
            .range(axis)
            .map(|n| (n, 1.0))
            .collect()
    };
    let nearest = lines
        .nearest(0.5 * (from + to), centered)
        .clamp(inner.start, inner.end - 1);
    if found.is_empty() {
        vec![(nearest, if from < to { to - from } else { 1.0 })]
    } else {
        found
    }
}

/// The samples and weights that interpolate a component to a point.
fn interpolation(lattice: &Lattice, component: Component, point: Point) -> Vec<(Sample, f64)> {
    let block = lattice.grid.around(component, &Bounds::point(point));
    let mut near = ComponentSamples::default();
    near.coordinates =
        Axis::ALL.map(|axis| lattice.grid.coordinates(component, axis)[block.range(axis)].to_vec());
    let indices: Vec<[usize; 3]> = block.indices().collect();
    near.stencil(point)
        .map(|(n, weight)| (component.at(indices[n]), weight))
        .collect()
}
