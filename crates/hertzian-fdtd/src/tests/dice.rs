//! Random models that use every feature.

use hertzian_model::*;
use proptest::prelude::*;
use proptest::test_runner::TestRng;

struct Dice(TestRng);

impl Dice {
    fn real(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * f64::from(self.0.next_u32()) / f64::from(u32::MAX)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.next_u32() as usize % choices.len()].clone()
    }

    fn point(&mut self, within: &Bounds) -> Point {
        Point::from([0, 1, 2].map(|a| self.real(within.min[a], within.max[a])))
    }

    fn gap(&mut self, within: &Bounds) -> Gap {
        Gap::edge(self.pick(&Axis::ALL), self.point(within))
    }

    fn material(&mut self) -> Material {
        let lorentz = Pole::Lorentz {
            strength: 1.5,
            frequency: 2e10,
            linewidth: 3e9,
        };
        let choices = [
            Material::pec(),
            Material::conductor(1e5),
            Material::dielectric(self.real(1.0, 6.0)).with_conductivity(self.real(0.0, 2.0)),
            Material::dielectric(2.0)
                .with_permeability(self.real(1.0, 3.0))
                .with_magnetic_conductivity(3e4),
            Material::dielectric(1.5)
                .with_pole(lorentz)
                .with_pole(Pole::Debye {
                    strength: 2.0,
                    relaxation_time: 1e-11,
                }),
            Material::vacuum().with_magnetic_pole(Pole::through(1.5e10, -1.0, 0.2)),
        ];
        self.pick(&choices)
    }

    /// A model with at least `least` more cells along one axis.
    fn model(&mut self, least: usize) -> Model {
        let mut boundary = Boundary::default().with_pml(Pml::new(self.pick(&[2, 3]), 2.0, 1e-3));
        let lit = self.pick(&[false, false, true]);
        let long = self.pick(&Axis::ALL);
        let lines = Axis::ALL.map(|axis| {
            let periodic = self.pick(&[false, false, true]) && (!lit || axis != Axis::X);
            let walls = if lit {
                &[Wall::Pml, Wall::Absorbing][..]
            } else {
                &[Wall::Pml, Wall::Absorbing, Wall::Pec, Wall::Pmc]
            };
            for side in Side::ALL {
                boundary = boundary.with_face(
                    Face::new(axis, side),
                    if periodic {
                        Wall::Periodic
                    } else {
                        self.pick(walls)
                    },
                );
            }
            let cells = if periodic {
                self.pick(&[1, 2, 5, 9])
            } else {
                self.pick(&[3, 4, 6, 7, 15])
            };
            let cells = cells + if axis == long { least as i32 } else { 0 };
            let nodes: Vec<f64> = (0..=cells)
                .map(|n| 1e-3 * (f64::from(n) + self.real(-0.15, 0.15)))
                .collect();
            Lines::new(nodes).unwrap()
        });
        boundary.mur = self.pick(&[false, true]) && boundary.walls.contains(&Some(Wall::Absorbing));
        let grid = Grid::new(lines).unwrap();
        let domain = grid.bounds();
        let sampling = self.pick(&[Sampling::Point, Sampling::Staircase, Sampling::Conformal]);
        let mut model = Model::new()
            .with_mesh(Meshing::from(grid).with_sampling(sampling))
            .with_boundary(boundary);
        model.lenient = true;
        for _ in 0..3 {
            let corners = Bounds::spanning(
                self.point(&domain.grown(1e-3)),
                self.point(&domain.grown(1e-3)),
            );
            let shape = self.pick(&[Shape::Box(corners), Shape::Ellipsoid(corners)]);
            model = model.with_object(Object::new(shape, self.material()));
        }
        let circuits = [
            Circuit::Series(Rlc::new(20.0, 1e-9, 1e-13)),
            Circuit::inductor(1e-10),
            Circuit::Nonlinear(Law::diode(1e-6)),
        ];
        model = model
            .with_element(Element::new(self.gap(&domain), self.pick(&circuits)))
            .with_probe(Probe::field(
                self.pick(&Component::ALL),
                self.point(&domain),
            ))
            .with_near_field(FieldRegion::domain())
            .with_field_frequencies([1e10, 2e10])
            .with_waveform(Waveform::DifferentiatedGaussian { width: 5e-11 });
        if !lit {
            let current = Distribution::uniform(
                Bounds::spanning(self.point(&domain), self.point(&domain)),
                [1e3, -2e3, 3e3],
            );
            let feed = Feed::new(self.gap(&domain))
                .with_resistance(self.pick(&[0.0, 50.0]))
                .with_delay(self.real(0.0, 1e-11));
            return model
                .with_feed(feed)
                .with_current(CurrentSource::new(current));
        }
        let mut wave = IncidentWave::new(Direction::degrees(90.0, 0.0), Polarization::Linear(0.6))
            .with_amplitude(300.0);
        if !Axis::ALL.iter().any(|&axis| boundary.is_periodic(axis)) {
            wave.from = Direction::new(self.real(0.0, 3.0), self.real(0.0, 6.0));
            wave = self.pick(&[wave, wave.with_beam(domain.center(), [6e-3, 9e-3])]);
        }
        model.with_incident(wave)
    }
}

pub fn models(least: usize) -> impl Strategy<Value = Model> {
    Just(())
        .prop_perturb(move |(), rng| Dice(rng).model(least))
        .prop_filter("parts collide", |model| model.discretize().is_ok())
}
