//! The spatial network in the terms of the report's chapter 2: node voltages, line currents and Bergeron's Ψ.

use hertzian_tlm::core::constants::{C0, Z0};
use hertzian_tlm::model::discrete::{Discretization, DriveKind, Run};
use hertzian_tlm::model::{Axis, Component, Face, Field, Sample, Wall};
use hertzian_tlm::{Block, NodeKind};

use super::Real;

/// The voltage and the currents of a node. Lines have unit impedance.
#[derive(Clone, Copy, Default)]
struct Node<T> {
    voltage: T,
    /// By the face through which the line leaves; counted along the rising axis.
    currents: [T; 6],
    /// The current in the permittivity element, times its Rc.
    charging: T,
    /// 1/Rc, and the reciprocal of all the admittances at the node.
    element: T,
    impedance: T,
}

pub struct Spatial<T> {
    /// For each component.
    nodes: [Vec<Node<T>>; 6],
    /// For each node, what arrives on each line and from the element.
    psi: [Vec<[T; 7]>; 6],
    shapes: [[usize; 3]; 6],
    cell: f64,
    run: Run,
    steps: u64,
}

impl<T: Real> Spatial<T> {
    /// The network of a model without poles or periodic walls, before its first step.
    pub fn new(discrete: &Discretization) -> Spatial<T> {
        let (grid, cell) = (discrete.grid(), discrete.grid().lines(Axis::X).min_width());
        let node = |sample: Sample| {
            let medium = discrete.medium(sample).unwrap();
            let element = 8.0 * (medium.relative - 1.0);
            let ohms = if sample.component.field == Field::Electric {
                Z0
            } else {
                1.0 / Z0
            };
            let total =
                4.0 + element + medium.conductivity * cell * ohms + termination(discrete, sample);
            Node {
                element: T::of(element),
                impedance: T::of(1.0 / total),
                ..Node::default()
            }
        };
        let shapes = Component::ALL.map(|component| grid.shape(component));
        let blocks = shapes.map(Block::whole);
        Spatial {
            nodes: Component::ALL.map(|c| {
                blocks[c.index()]
                    .indices()
                    .map(|index| node(c.at(index)))
                    .collect()
            }),
            psi: blocks.map(|block| vec![[T::ZERO; 7]; block.len()]),
            shapes,
            cell,
            run: discrete.run(&discrete.excitations()[0], cell / (4.0 * C0)),
            steps: 0,
        }
    }

    /// Finds the voltages and currents of the next instant. The first is the time zero.
    pub fn step(&mut self) {
        Component::ALL
            .into_iter()
            .for_each(|component| self.connect(component));
        let held = self.drive();
        for (nodes, psi) in self.nodes.iter_mut().zip(&self.psi) {
            for (node, psi) in nodes.iter_mut().zip(psi) {
                let lines = psi[..6].iter().fold(T::ZERO, |sum, &wave| sum + wave);
                node.settle((lines + node.element * psi[6]) * node.impedance, psi);
            }
        }
        for (sample, kind, amount) in held {
            let (component, n) = (sample.component.index(), self.place(sample));
            let node = &mut self.nodes[component][n];
            let voltage = if kind == DriveKind::Held {
                amount
            } else {
                node.voltage + amount * node.impedance
            };
            node.settle(voltage, &self.psi[component][n]);
        }
        self.steps += 1;
    }

    /// Equations (1) to (7): what each node's neighbours sent it, through their gyrators, a step ago.
    fn connect(&mut self, component: Component) {
        let (c, [_, v, w]) = (component.index(), component.axis.cyclic().map(Axis::index));
        // For each line: its face, the kind of node at its end, and the gyrator's sign.
        let lines = [0, 1, 2, 3].map(|line| {
            let (other, axis, _) = component.at([1; 3]).circulation()[line];
            let kinds = [component, other.component].map(NodeKind::of);
            let reversed = kinds.contains(&NodeKind::B) && kinds.contains(&NodeKind::D);
            (
                2 * axis.index() + line % 2,
                other.component.index(),
                T::of(if reversed { -1.0 } else { 1.0 }),
            )
        });
        // An electric node has the index of the magnetic one above it, and a magnetic node that of the one below.
        let below = usize::from(component.field == Field::Electric);
        let [_, rows, length] = self.shapes[c];
        for (row, psis) in self.psi[c].chunks_mut(length).enumerate() {
            for (k, psi) in psis.iter_mut().enumerate() {
                let mut waves = [None; 6];
                for (face, other, sign) in lines {
                    let (mut index, shape) = ([row / rows, row % rows, k], self.shapes[other]);
                    index[face / 2] = (index[face / 2] + face % 2).wrapping_sub(below);
                    if index[face / 2] < shape[face / 2] {
                        let far = &self.nodes[other]
                            [(index[0] * shape[1] + index[1]) * shape[2] + index[2]];
                        let voltage = if face % 2 == 0 {
                            far.voltage
                        } else {
                            -far.voltage
                        };
                        waves[face] = Some(sign * (far.currents[face ^ 1] + voltage));
                    }
                }
                for face in [2 * v, 2 * v + 1, 2 * w, 2 * w + 1] {
                    // Beyond a wall lies the mirror image.
                    psi[face] = waves[face].or(waves[face ^ 1]).unwrap();
                }
                let node = &self.nodes[c][row * length + k];
                psi[6] = node.voltage + node.charging;
            }
        }
    }

    /// The currents that the sources send into nodes now, or the voltages at which they hold them.
    fn drive(&self) -> Vec<(Sample, DriveKind, T)> {
        let mut terms = Vec::new();
        for drive in &self.run.excitation().drives {
            let level = self.run.value(
                self.steps as f64 * self.run.time_step(),
                drive.delay,
                drive.phase,
            );
            let unit = if drive.kind == DriveKind::Held {
                self.cell
            } else {
                -Z0 * self.cell * self.cell
            };
            terms.extend(drive.terms.iter().map(|&(edge, amplitude)| {
                (
                    edge,
                    drive.kind,
                    T::of(NodeKind::of(edge.component).polarity() * unit * amplitude * level),
                )
            }));
        }
        terms
    }

    fn place(&self, sample: Sample) -> usize {
        let ([i, j, k], [_, rows, length]) = (sample.index, self.shapes[sample.component.index()]);
        (i * rows + j) * length + k
    }

    pub fn voltage(&self, node: Sample) -> f64 {
        self.nodes[node.component.index()][self.place(node)]
            .voltage
            .wide()
    }

    /// In amperes, for lines with the impedance of free space.
    pub fn current(&self, node: Sample, through: Face) -> f64 {
        self.nodes[node.component.index()][self.place(node)].currents[through.index()].wide() / Z0
    }
}

impl<T: Real> Node<T> {
    fn settle(&mut self, voltage: T, psi: &[T; 7]) {
        for axis in 0..3 {
            self.currents[2 * axis] = psi[2 * axis] - voltage;
            self.currents[2 * axis + 1] = voltage - psi[2 * axis + 1];
        }
        (self.voltage, self.charging) = (voltage, voltage - psi[6]);
    }
}

/// The matched loads on an electric node in absorbing walls, and on its mirror images.
fn termination(discrete: &Discretization, node: Sample) -> f64 {
    let sides = node.circulation().map(|side| side.0);
    let load = |line: usize| {
        let face = Face::ALL[2 * node.circulation()[line].1.index() + line % 2];
        if discrete.grid().contains(sides[line])
            || discrete.boundary().wall(face) != Wall::Absorbing
        {
            return 0.0;
        }
        let [permittivity, permeability] =
            [node, sides[line ^ 1]].map(|s| discrete.medium(s).unwrap().relative);
        2.0 * (permittivity / permeability).sqrt()
    };
    (0..4).map(load).sum()
}
