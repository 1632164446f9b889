//! Laws that hold on any grid, on random graded meshes, walls, materials and sources.

use hertzian_fdm::model::discrete::Discretization;
use hertzian_fdm::model::{
    Axis, Boundary, Bounds, Circuit, CurrentSource, Direction, Distribution, Element, Face, Feed,
    Field, Gap, Grid, IncidentWave, Lines, Material, Model, Object, Pml, Polarization, Pole, Port,
    Rlc, Shape, Wall,
};
use hertzian_fdm::{
    Algorithm, Cg, Complex64, Factorization, FdmError, Matrix, Method, Operator, Preconditioner,
    Solver, System, symmetrize,
};
use hertzian_post::Network;
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::{METHODS, distance, fdm, norm};

const WALLS: [Wall; 5] = [
    Wall::Pec,
    Wall::Pmc,
    Wall::Periodic,
    Wall::Pml,
    Wall::Absorbing,
];

#[derive(Clone, Debug)]
struct Scene {
    /// The widths of the cells along each axis, mm.
    widths: [Vec<f64>; 3],
    /// Each face's place in [`WALLS`].
    walls: [usize; 6],
    /// Solids, as shares of the domain, each with ε, μ and a kind.
    solids: Vec<([f64; 6], f64, f64, u8)>,
    source: u8,
    frequency: f64,
}

/// Scenes with fewer than `cells` cells along each axis and the first `walls` kinds of wall.
fn scenes(cells: usize, walls: usize) -> impl Strategy<Value = Scene> {
    let widths = || prop::collection::vec(0.5..1.6, 4..cells);
    let solid = (prop::array::uniform6(0.0..1.0), 1.0..9.0, 1.0..3.0, 0..6_u8);
    let parts = (
        prop::array::uniform6(0..walls),
        prop::collection::vec(solid, 1..4),
        0..3_u8,
        3e9..2e10,
    );
    ([widths(), widths(), widths()], parts).prop_map(
        |(widths, (walls, solids, source, frequency))| Scene {
            widths,
            walls,
            solids,
            source,
            frequency,
        },
    )
}

impl Scene {
    fn node(&self, index: [usize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|a| 1e-3 * self.widths[a][..index[a]].iter().sum::<f64>())
    }

    /// The edge that rises from a node.
    fn gap(&self, axis: Axis, index: [usize; 3]) -> Gap {
        let mut at = self.node(index);
        at[axis.index()] += 5e-4 * self.widths[axis.index()][index[axis.index()]];
        Gap::edge(axis, at)
    }

    fn boundary(&self) -> Boundary {
        let walls = Face::ALL.into_iter().enumerate().map(|(n, face)| {
            let periodic = WALLS[self.walls[n & !1]] == Wall::Periodic;
            match WALLS[self.walls[n]] {
                _ if periodic => (face, Wall::Periodic),
                Wall::Periodic => (face, Wall::Pec),
                wall => (face, wall),
            }
        });
        walls.fold(
            Boundary::default().with_pml(Pml::new(2, 2.0, 1e-2)),
            |all, (face, wall)| all.with_face(face, wall),
        )
    }

    /// Metal keeps to the far side along x, clear of the sources.
    fn object(&self, &(shares, eps, mu, kind): &([f64; 6], f64, f64, u8)) -> Object {
        let size = self.node(self.widths.each_ref().map(Vec::len));
        let [mut low, high] = [0, 1].map(|end| {
            [0, 1, 2].map(|a| size[a] * (0.4 * shares[3 * end + a] + 0.65 * end as f64).min(1.0))
        });
        let plain = Material::dielectric(eps).with_permeability(mu);
        let material = match kind {
            0 => plain
                .with_conductivity(eps)
                .with_magnetic_conductivity(1e4 * mu),
            1 => plain.with_pole(Pole::Lorentz {
                strength: 2.0,
                frequency: 1e10,
                linewidth: 3e9,
            }),
            2 => Material::vacuum().with_pole(Pole::Drude {
                plasma_frequency: 3e10,
                collision_frequency: 5e9,
            }),
            3 => plain,
            _ => {
                low[0] = self.node([2, 0, 0])[0] + 2e-4 * shares[0];
                let bounds = Bounds::new(low, [size[0], high[1], high[2]]);
                let shape = if kind == 4 {
                    Shape::Box(bounds)
                } else {
                    Shape::Ellipsoid(bounds)
                };
                return Object::new(shape, Material::pec());
            }
        };
        Object::new(Shape::cuboid(low, high), material)
    }

    fn passive(&self) -> Model {
        let lines = [0, 1, 2].map(|a| {
            let nodes =
                (0..=self.widths[a].len()).map(|n| 1e-3 * self.widths[a][..n].iter().sum::<f64>());
            Lines::new(nodes.collect::<Vec<f64>>()).unwrap()
        });
        let load = Element::new(
            self.gap(Axis::X, [0, 2, 2]),
            Circuit::Series(Rlc::new(20.0, 1e-9, 1e-12)),
        );
        let mut model = Model::new()
            .with_mesh(Grid::new(lines).unwrap())
            .with_boundary(self.boundary())
            .with_element(load)
            .with_sweep([self.frequency]);
        model.objects = self.solids.iter().map(|solid| self.object(solid)).collect();
        model.lenient = true;
        model
    }

    /// A plane wave, a current or an ideal feed. The wave opens the walls that would not admit it.
    fn discrete(&self) -> Discretization {
        let (model, point) = (self.passive(), self.node([1, 1, 2]));
        let current = CurrentSource::new(Distribution::uniform(
            Bounds::new(point, point),
            [0.0, 1.0, 2.0],
        ));
        let wave = IncidentWave::new(Direction::degrees(140.0, 25.0), Polarization::Linear(0.4));
        let closed = Face::ALL
            .into_iter()
            .filter(|&face| !self.boundary().wall(face).is_open());
        let open = closed.fold(self.boundary(), |all, face| all.with_face(face, Wall::Pml));
        let model = match self.source {
            0 => model.with_boundary(open).with_incident(wave),
            1 => model.with_current(current),
            _ => model.with_feed(Feed::new(self.gap(Axis::Z, [1, 1, 1]))),
        };
        model.discretize().unwrap()
    }

    fn two_port(&self) -> Model {
        let ports = [self.gap(Axis::Z, [1, 1, 1]), self.gap(Axis::Y, [1, 2, 3])].map(Port::lumped);
        ports.into_iter().fold(self.passive(), Model::with_port)
    }
}

/// The matrix and right-hand side after (4.35).
fn equations(system: &System, discrete: &Discretization) -> (Matrix, Vec<Complex64>) {
    let excitation = &discrete.excitations()[0];
    let mut b = system.sources(excitation);
    (
        symmetrize(&system.matrix(), &mut b, &system.known(excitation)).unwrap(),
        b,
    )
}

fn direct(matrix: &Matrix, b: &[Complex64]) -> Vec<Complex64> {
    Factorization::new(matrix).unwrap().solve(b).unwrap()
}

fn stirred(size: usize, seed: f64) -> Vec<Complex64> {
    (0..size)
        .map(|n| Complex64::cis(seed * (n * n) as f64))
        .collect()
}

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(5);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn matrices_equal_their_transposes_before_and_after_elimination(scene in scenes(8, 5)) {
        let discrete = scene.discrete();
        for (method, width) in METHODS.into_iter().zip([13, 5]) {
            let system = System::new(&discrete, method, scene.frequency).unwrap();
            let open = system.matrix();
            prop_assert_eq!(open.max_outer_nnz(), width);
            for matrix in [open, equations(&system, &discrete).0] {
                prop_assert!(matrix == matrix.transpose_view().to_csr());
            }
        }
    }

    #[test]
    fn the_matrix_free_operator_equals_the_assembled_one(scene in scenes(8, 5)) {
        let discrete = scene.discrete();
        for method in METHODS {
            let system = System::new(&discrete, method, scene.frequency).unwrap();
            let (matrix, mut free) = equations(&system, &discrete);
            let (x, mut assembled) = (stirred(free.len(), 0.7), free.clone());
            system.apply(&x, &mut free);
            Operator::apply(&matrix, &x, &mut assembled);
            for (row, (free, assembled)) in free.iter().zip(assembled).enumerate() {
                let scale = norm(matrix.outer_view(row).unwrap().data());
                prop_assert!((free - assembled).norm() < 1e-13 * scale);
            }
        }
    }

    #[test]
    fn the_preconditioner_is_symmetric(scene in scenes(8, 5)) {
        let discrete = scene.discrete();
        let system = System::new(&discrete, Method::E, scene.frequency).unwrap();
        let preconditioner = system.preconditioner().unwrap();
        let [x, y] = [0.7, 1.3].map(|seed| stirred(system.size(), seed));
        let product = |a: &[Complex64], b: &[Complex64]| {
            let mut image = b.to_vec();
            preconditioner.apply(b, &mut image);
            (a.iter().zip(&image).map(|(a, b)| a * b).sum::<Complex64>(), norm(a) * norm(&image))
        };
        let ((forth, scale), (back, _)) = (product(&x, &y), product(&y, &x));
        prop_assert!((forth - back).norm() < 1e-10 * scale);
    }
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
    fn elimination_equals_solving_the_reduced_system(scene in scenes(5, 3)) {
        let discrete = Scene { source: 2, ..scene.clone() }.discrete();
        let (system, excitation) =
            (System::new(&discrete, Method::E, scene.frequency).unwrap(), &discrete.excitations()[0]);
        let (open, b) = (system.matrix(), system.sources(excitation));
        let mut x = vec![Complex64::ZERO; b.len()];
        system.known(excitation).into_iter().for_each(|(row, value)| x[row] = value);
        let free: Vec<usize> = (0..b.len()).filter(|&row| !system.is_known(row)).collect();
        let entry = |row: usize, column: usize| open.get(row, column).copied().unwrap_or_default();
        let rest = |row: usize| b[row] - (0..b.len()).map(|n| entry(row, n) * x[n]).sum::<Complex64>();
        let reduced = DMatrix::from_fn(free.len(), free.len(), |i, j| entry(free[i], free[j]));
        let values = reduced.lu().solve(&DVector::from_fn(free.len(), |i, _| rest(free[i]))).unwrap();
        free.iter().zip(&values).for_each(|(&row, &value)| x[row] = value);
        let (matrix, b) = equations(&system, &discrete);
        prop_assert!(distance(&direct(&matrix, &b), &x) < 1e-9);
    }

    #[test]
    fn conjugate_gradients_equal_the_direct_solve(scene in scenes(6, 5)) {
        let discrete = scene.discrete();
        for method in METHODS {
            let system = System::new(&discrete, method, scene.frequency).unwrap();
            let (matrix, b) = equations(&system, &discrete);
            let mut x = vec![Complex64::ZERO; b.len()];
            let cg = Cg::new().with_tolerance(1e-11);
            cg.solve(&system, &system.preconditioner().unwrap(), &b, &mut x).unwrap();
            prop_assert!(distance(&x, &direct(&matrix, &b)) < 1e-7);
        }
    }

    #[test]
    fn the_two_methods_agree_in_a_closed_domain_and_in_a_pml(scene in scenes(6, 3)) {
        let discrete = scene.discrete();
        let [e, eh] = METHODS.map(|method| {
            let system = System::new(&discrete, method, scene.frequency).unwrap();
            let (matrix, b) = equations(&system, &discrete);
            let electric = system.unknowns().iter().filter(|s| s.component.field == Field::Electric);
            direct(&matrix, &b)[..electric.count()].to_vec()
        });
        prop_assert!(norm(&e) > 0.0 && distance(&eh, &e) < 1e-8);
    }

    #[test]
    fn s_is_reciprocal_passive_and_the_same_by_either_algorithm(scene in scenes(7, 5)) {
        let model = scene.two_port();
        for method in METHODS {
            let [fast, direct] = [Algorithm::Preconditioned, Algorithm::Direct].map(|algorithm| {
                let solver = fdm().with_method(method).with_algorithm(algorithm).with_tolerance(1e-11);
                Network::of(&solver.solve(&model).unwrap()).unwrap().s()[0].clone()
            });
            prop_assert!((fast[(0, 1)] - fast[(1, 0)]).norm() < 1e-8 && fast[(0, 1)].norm() > 1e-5);
            prop_assert!((&fast - direct).norm() < 1e-8);
            // A PML that close to the ports may give a little power back.
            prop_assert!(scene.walls.contains(&3) || fast.singular_values().max() < 1.0 + 1e-8);
        }
    }
}

proptest! {
    #![proptest_config(config(96))]

    /// The solver checks its own residual on the whole grid, so an answer is a right one.
    #[test]
    fn a_small_object_anywhere_in_a_grid_of_any_shape_is_solved(
        scene in scenes(5, 5),
        cells in prop::array::uniform3(prop_oneof![1..4_usize, 4..12_usize, 12..20_usize]),
        places in prop::array::uniform6(0.0..1.0),
    ) {
        let size = cells.map(|count| 1e-3 * count as f64);
        let [center, at] = [0, 3].map(|first| [0, 1, 2].map(|a| size[a] * places[first + a]));
        let material = scene.object(&scene.solids[0]).material;
        let mut model = Model::new()
            .with_mesh(Grid::uniform(Bounds::new([0.0; 3], size), cells).unwrap())
            .with_boundary(scene.boundary())
            .with_object(Object::new(Shape::sphere(center, 1.3e-3), material))
            .with_current(CurrentSource::new(Distribution::uniform(Bounds::new(at, at), [1.0, 2.0, 3.0])))
            .with_sweep([scene.frequency]);
        model.lenient = true;
        let solver = fdm().with_method(METHODS[usize::from(scene.source) % 2]).with_max_iterations(100);
        match solver.with_algorithm(Algorithm::Preconditioned).solve(&model) {
            Ok(solution) => prop_assert!(solution.responses[0].currents[0].voltage.values()[0].is_finite()),
            Err(error) => prop_assert!(matches!(error, FdmError::Model(_)), "{}", error),
        }
    }
}
