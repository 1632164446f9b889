//! The stub-loaded symmetrical condensed node, with open stubs for permittivity and shorted ones for
//! permeability.

use hertzian_tlm::Block;
use hertzian_tlm::core::constants::{C0, Z0};
use hertzian_tlm::model::{Axis, Boundary, Component, Face, Field, Grid, Material, Side, Wall};

use super::Real;

#[derive(Clone, Copy, Default)]
struct Node<T> {
    /// The waves on the links, by direction of travel, side, and whether they are polarised along the axis
    /// after next.
    links: [[[T; 2]; 2]; 3],
    open: [T; 3],
    shorted: [T; 3],
    /// The admittances of the open stubs, and 2/(4 + Y + G).
    admittance: [T; 3],
    shunt: [T; 3],
    /// The impedances of the shorted stubs, and 2/(4 + Z + R).
    impedance: [T; 3],
    series: [T; 3],
}

pub struct Condensed<T> {
    nodes: Vec<Node<T>>,
    grid: Grid,
    boundary: Boundary,
    /// √(ε/μ) in each cell.
    admittances: Vec<f64>,
    /// For each cell and axis, whether the cell's lower face is metal.
    metal: Vec<[bool; 3]>,
}

impl<T: Real> Condensed<T> {
    pub fn new(
        grid: &Grid,
        boundary: Boundary,
        time_step: f64,
        fill: impl Fn([usize; 3]) -> Material,
    ) -> Self {
        let (mut nodes, mut admittances) = (Vec::new(), Vec::new());
        for cell in Block::whole(grid.cells()).indices() {
            let (
                Material {
                    permittivity,
                    permeability,
                    ..
                },
                mut node,
            ) = (fill(cell), Node::default());
            let size = size(grid, cell);
            for u in 0..3 {
                let aspect = size[(u + 1) % 3] * size[(u + 2) % 3] / size[u];
                let stub = |relative: f64| 2.0 * relative * aspect / (C0 * time_step) - 4.0;
                let (y, z) = (stub(permittivity.relative), stub(permeability.relative));
                (node.admittance[u], node.impedance[u]) = (T::of(y), T::of(z));
                node.shunt[u] = T::of(2.0 / (4.0 + y + permittivity.conductivity * aspect * Z0));
                node.series[u] = T::of(2.0 / (4.0 + z + permeability.conductivity * aspect / Z0));
            }
            nodes.push(node);
            admittances.push((permittivity.relative / permeability.relative).sqrt());
        }
        Condensed {
            metal: vec![[false; 3]; nodes.len()],
            nodes,
            grid: grid.clone(),
            boundary,
            admittances,
        }
    }

    /// Makes the lower faces of some cells metal.
    pub fn add_sheet(&mut self, normal: Axis, cells: Block) {
        for cell in cells.indices() {
            let n = self.place(cell);
            self.metal[n][normal.index()] = true;
        }
    }

    /// Adds a wave to the four links and the stub of one electric component.
    pub fn excite(&mut self, axis: Axis, cell: [usize; 3], volts: f64) {
        let (n, u) = (self.place(cell), axis.index());
        let node = &mut self.nodes[n];
        for side in 0..2 {
            node.links[(u + 2) % 3][side][0] += T::of(volts);
            node.links[(u + 1) % 3][side][1] += T::of(volts);
        }
        node.open[u] += T::of(volts);
    }

    pub fn field(&self, component: Component, cell: [usize; 3]) -> f64 {
        let (u, (voltages, currents)) = (
            component.axis.index(),
            self.nodes[self.place(cell)].totals(),
        );
        let total = if component.field == Field::Electric {
            voltages[u].wide()
        } else {
            currents[u].wide() / Z0
        };
        total / size(&self.grid, cell)[u]
    }

    pub fn step(&mut self) {
        self.nodes.iter_mut().for_each(Node::scatter);
        for (n, cell) in Block::whole(self.grid.cells()).indices().enumerate() {
            Axis::ALL
                .into_iter()
                .for_each(|axis| self.connect(n, cell, axis));
        }
    }

    /// Connects the lower face of a cell along an axis, and the upper one if that is a wall.
    fn connect(&mut self, n: usize, cell: [usize; 3], axis: Axis) {
        let (a, count, periodic) = (
            axis.index(),
            self.grid.cells()[axis.index()],
            self.boundary.is_periodic(axis),
        );
        if cell[a] > 0 || periodic {
            let mut below = cell;
            below[a] = if cell[a] > 0 { cell[a] - 1 } else { count - 1 };
            let m = self.place(below);
            let (up, down) = (self.nodes[m].links[a][1], self.nodes[n].links[a][0]);
            (self.nodes[m].links[a][1], self.nodes[n].links[a][0]) = if self.metal[n][a] {
                (up.map(|wave| -wave), down.map(|wave| -wave))
            } else {
                (down, up)
            };
        }
        for side in Side::ALL
            .into_iter()
            .filter(|side| !periodic && cell[a] == side.index() * (count - 1))
        {
            for polarization in 0..2 {
                let size = size(&self.grid, cell);
                let aspect = size[(a + 2 - polarization) % 3] / size[(a + 1 + polarization) % 3];
                let reflection = match self.boundary.wall(Face::new(axis, side)) {
                    Wall::Pec => -1.0,
                    Wall::Pmc => 1.0,
                    _ => 2.0 / (1.0 + self.admittances[n] * aspect) - 1.0,
                };
                let wave = &mut self.nodes[n].links[a][side.index()][polarization];
                *wave = *wave * T::of(reflection);
            }
        }
    }

    fn place(&self, [i, j, k]: [usize; 3]) -> usize {
        let [_, rows, length] = self.grid.cells();
        (i * rows + j) * length + k
    }
}

impl<T: Real> Node<T> {
    /// The voltage along each axis, and the loop current about it.
    fn totals(&self) -> ([T; 3], [T; 3]) {
        let (mut voltages, mut currents) = ([T::ZERO; 3], [T::ZERO; 3]);
        for u in 0..3 {
            let (v, w) = (&self.links[(u + 1) % 3], &self.links[(u + 2) % 3]);
            voltages[u] = self.shunt[u]
                * (v[0][1] + v[1][1] + w[0][0] + w[1][0] + self.admittance[u] * self.open[u]);
            currents[u] =
                self.series[u] * (v[0][0] - v[1][0] + w[1][1] - w[0][1] - self.shorted[u]);
        }
        (voltages, currents)
    }

    fn scatter(&mut self) {
        let (voltages, currents) = self.totals();
        for u in 0..3 {
            let (v, w, [lower, upper]) = ((u + 1) % 3, (u + 2) % 3, self.links[u]);
            self.links[u] = [
                [
                    voltages[v] - currents[w] - upper[0],
                    voltages[w] + currents[v] - upper[1],
                ],
                [
                    voltages[v] + currents[w] - lower[0],
                    voltages[w] - currents[v] - lower[1],
                ],
            ];
            self.open[u] = voltages[u] - self.open[u];
            self.shorted[u] = -(self.impedance[u] * currents[u] + self.shorted[u]);
        }
    }
}

fn size(grid: &Grid, cell: [usize; 3]) -> [f64; 3] {
    Axis::ALL.map(|axis| grid.lines(axis).widths()[cell[axis.index()]])
}
