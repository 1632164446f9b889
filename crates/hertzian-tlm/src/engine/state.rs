//! Reading and setting the fields between steps. They are not kept, but follow from the waves.

use hertzian_core::constants::Z0;
use hertzian_kernel::Real;
use hertzian_mesh::{Component, Field};

use super::Engine;
use super::attachments::{Attachments, lock};
use super::blueprint::BARE;
use crate::layout::{Method, Node, SIGNS, heading};

impl<T: Real> Engine<T> {
    fn parity(&self) -> usize {
        (self.steps & 1) as usize
    }

    /// The slot of the wave that is arriving on one of a node's lines.
    pub(super) fn slot(&self, node: Node, line: usize) -> usize {
        self.blueprint.layout.slot(node, line, self.parity())
    }

    fn coefficients(&self, node: Node) -> ([f64; 2], Option<usize>) {
        let (row, along) = self.blueprint.layout.locate(node);
        self.blueprint.node(row, node.component, along)
    }

    /// The part of a node's voltage that its lines and its stub make.
    pub(super) fn free_voltage(&self, node: Node) -> f64 {
        let ([alpha, gamma], stub) = self.coefficients(node);
        let signs = SIGNS[node.component.field.index()].into_iter().enumerate();
        let sum: f64 = signs
            .map(|(line, sign)| sign * self.waves[self.slot(node, line)].wide())
            .sum();
        let stub = stub.map_or(0.0, |stub| self.stubs[stub].wide());
        alpha * (sum - 4.0 * stub) + gamma * stub
    }

    /// The part that sources and poles add.
    pub(super) fn injection(&self, node: Node) -> f64 {
        let layout = &self.blueprint.layout;
        let (row, place) = layout.place(node);
        let work = self
            .attachments
            .watching(row, layout.half(node.component.field), false);
        work.map_or(0.0, |work| lock(work).injection(&self.timetable, place))
    }

    /// Adds the same wave to all of a node's lines and to its stub, so that no current flows in them.
    /// Returns that wave, unless the node is held.
    fn charge(&mut self, node: Node, volts: f64) -> Option<f64> {
        let ([_, gamma], stub) = self.coefficients(node);
        let wave = (gamma > 0.0).then(|| volts / gamma)?;
        for (line, sign) in SIGNS[node.component.field.index()].into_iter().enumerate() {
            let slot = self.slot(node, line);
            self.waves[slot] += T::of(sign * wave);
        }
        stub.into_iter()
            .for_each(|stub| self.stubs[stub] += T::of(wave));
        Some(wave)
    }

    pub(super) fn raise_alone(&mut self, node: Node, volts: f64) -> bool {
        let Some(wave) = self.charge(node, volts) else {
            return false;
        };
        if self.blueprint.layout.method == Method::Condensed {
            return true;
        }
        // In the spatial network the lines must also carry the field away from the node. Without those waves
        // half of it would be missing at every other step.
        let departing = if node.component.field == Field::Electric {
            wave
        } else {
            -wave
        };
        for (line, sign) in SIGNS[node.component.field.index()].into_iter().enumerate() {
            let Some((other, back)) = self.blueprint.layout.neighbor(node, line) else {
                continue;
            };
            let mirrored = self
                .blueprint
                .layout
                .wall(other, heading(other.component, back ^ 1))
                .is_some();
            let before = self.free_voltage(other);
            for line in [back].into_iter().chain(mirrored.then_some(back ^ 1)) {
                let slot = self.slot(other, line);
                self.waves[slot] += T::of(sign * departing);
            }
            self.charge(other, before - self.free_voltage(other));
        }
        true
    }

    /// The power on all lines and stubs, times the step for which it stays on them.
    pub(super) fn stored_energy(&self) -> f64 {
        let layout = &self.blueprint.layout;
        let power = |node: Node| {
            // Every line of a condensed node belongs to an electric and to a magnetic sum.
            let counted =
                layout.method == Method::Spatial || node.component.field == Field::Electric;
            let lines = (0..4)
                .filter(|_| counted)
                .map(|line| self.waves[self.slot(node, line)].wide().powi(2));
            let ([alpha, gamma], stub) = self.coefficients(node);
            let stub = stub
                .filter(|_| alpha > 0.0)
                .map(|n| (gamma / alpha - 4.0) * self.stubs[n].wide().powi(2));
            layout.share(node) * (lines.sum::<f64>() + stub.unwrap_or(0.0))
        };
        let nodes: f64 = Component::ALL
            .into_iter()
            .flat_map(|c| layout.nodes(c))
            .map(power)
            .sum();
        (nodes + self.branch_power()) * self.time_step / Z0
    }

    fn branch_power(&self) -> f64 {
        let (layout, mut power) = (&self.blueprint.layout, 0.0);
        for (row, work) in self.attachments.node_work() {
            for poles in &work.poles {
                let (component, start) = (
                    Component::ALL[poles.place / layout.pitch],
                    poles.place % layout.pitch,
                );
                let first = self.network.aspect(layout.node(component, row, start));
                for (n, (&c, &l)) in poles.waves[0].iter().zip(&poles.waves[1]).enumerate() {
                    let node = layout.node(component, row, start + n);
                    power += layout.share(node) * self.network.aspect(node) / first
                        * poles.branch.power([c, l]);
                }
            }
        }
        for work in self.attachments.junction_work() {
            let branches = work
                .junctions
                .iter()
                .flat_map(|wired| wired.junction.branches.iter().zip(&wired.waves));
            power += branches
                .map(|(branch, &waves)| branch.power(waves))
                .sum::<f64>();
        }
        power
    }

    /// For each field, the magnitudes of its three components, summed and averaged over the cells.
    pub(super) fn mean_magnitudes(&self) -> [f64; 2] {
        let layout = &self.blueprint.layout;
        let per_volt = Component::ALL.map(|component| {
            let nodes = (0..layout.length(component)).map(|along| layout.node(component, 0, along));
            nodes
                .map(|node| T::of(1.0 / self.network.volts(node)))
                .collect::<Vec<T>>()
        });
        let (mut sums, mut voltages) = ([0.0; 2], vec![T::ZERO; 6 * layout.pitch]);
        hertzian_kernel::flushing_subnormals(|| {
            for row in 0..layout.row_count() {
                voltages.fill(T::ZERO);
                for work in [0, 1]
                    .into_iter()
                    .filter_map(|half| self.attachments.watching(row, half, false))
                {
                    lock(work).inject(&self.timetable, 0, &mut voltages);
                }
                for (component, voltages) in Component::ALL
                    .into_iter()
                    .zip(voltages.chunks_mut(layout.pitch))
                {
                    let [first, own] = [0, row].map(|row| layout.node(component, row, 0));
                    if layout.contains(own) {
                        self.add_free_voltages(row, component, voltages);
                        let sum = weighted_magnitudes(voltages, &per_volt[component.index()]);
                        sums[component.field.index()] +=
                            sum * self.network.volts(first) / self.network.volts(own);
                    }
                }
            }
        });
        sums.map(|sum| sum / layout.cells.iter().product::<usize>() as f64)
    }

    /// [`Engine::free_voltage`] for a whole bank.
    fn add_free_voltages(&self, row: usize, component: Component, voltages: &mut [T]) {
        let (blueprint, row) = (&*self.blueprint, &self.blueprint.rows[row]);
        let (bank, lanes) = (
            &blueprint.plans[row.plan].banks[component.index()],
            blueprint.layout.lanes,
        );
        let places = &blueprint.places[bank.places..][..bank.vectors];
        let (sign, scale) = (
            T::of(SIGNS[component.field.index()][1]),
            row.scales[component.axis.index()],
        );
        let mut start = 0;
        for run in places.chunk_by(|a, b| (*a == BARE) == (*b == BARE)) {
            let len = run.len() * lanes;
            let [a, b, c, d] = bank.slots[self.parity()]
                .map(|slot| &self.waves[row.origin.wrapping_add_signed(slot) + start..][..len]);
            let sums = (0..len).map(|n| (a[n] + d[n]) + sign * (b[n] + c[n]));
            let nodes = voltages[start..][..len].iter_mut().zip(sums);
            if run[0] == BARE {
                nodes.for_each(|(voltage, sum)| *voltage += T::of(0.5) * sum);
            } else {
                let stubs = &self.stubs[row.stubs + bank.stubs + run[0] as usize..][..len];
                let [alpha, gamma] = [0, blueprint.layout.pitch]
                    .map(|n| &blueprint.coefficients[bank.coefficients + n + start..][..len]);
                for (n, (voltage, sum)) in nodes.enumerate() {
                    *voltage +=
                        alpha[n] * scale * (sum - T::of(4.0) * stubs[n]) + gamma[n] * stubs[n];
                }
            }
            start += len;
        }
    }

    /// Shows the arriving waves of each bank, then its stubs with zero where there is none, so that the bytes
    /// do not depend on the width of a vector.
    pub(super) fn visit_waves(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
        let blueprint = self.blueprint.clone();
        let (layout, mut stubs) = (&blueprint.layout, Vec::new());
        for (row, component) in
            (0..layout.row_count()).flat_map(|row| Component::ALL.map(|c| (row, c)))
        {
            let (first, len) = (layout.node(component, row, 0), layout.length(component));
            if !layout.contains(first) {
                continue;
            }
            for line in (0..4)
                .filter(|_| layout.method == Method::Spatial || component.field == Field::Electric)
            {
                let slot = self.slot(first, line);
                visit(bytemuck::cast_slice_mut(&mut self.waves[slot..][..len]));
            }
            let places = || (0..len).map(|along| blueprint.node(row, component, along).1);
            stubs.clear();
            stubs.extend(places().map(|place| place.map_or(T::ZERO, |place| self.stubs[place])));
            visit(bytemuck::cast_slice_mut(&mut stubs));
            places()
                .zip(&stubs)
                .filter_map(|(place, &stub)| Some((place?, stub)))
                .for_each(|(n, s)| self.stubs[n] = s);
        }
    }
}

impl Attachments {
    /// Shows the waves of all branches, and the transforms.
    pub(super) fn visit_state(&self, visit: &mut dyn FnMut(&mut [u8])) {
        for (_, mut work) in self.node_work() {
            let stubs = work.poles.iter_mut().flat_map(|poles| &mut poles.waves);
            stubs.for_each(|waves| visit(bytemuck::cast_slice_mut(waves)));
            visit(bytemuck::cast_slice_mut(&mut work.sums));
        }
        for mut work in self.junction_work() {
            work.junctions
                .iter_mut()
                .for_each(|wired| visit(bytemuck::cast_slice_mut(&mut wired.waves)));
        }
    }
}

/// Σ weight·|value|, in several sums side by side so that it is vectorised.
fn weighted_magnitudes<T: Real>(values: &[T], weights: &[T]) -> f64 {
    let mut sums = [T::ZERO; 8];
    let ((groups, rest), (group_weights, rest_weights)) = (
        values[..weights.len()].as_chunks::<8>(),
        weights.as_chunks::<8>(),
    );
    for (group, weights) in groups.iter().zip(group_weights) {
        (0..8).for_each(|lane| sums[lane] += group[lane].magnitude() * weights[lane]);
    }
    let rest = rest
        .iter()
        .zip(rest_weights)
        .map(|(&value, &weight)| value.magnitude() * weight);
    sums.into_iter().chain(rest).map(T::wide).sum()
}
