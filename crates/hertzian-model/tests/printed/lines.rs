//! Impedance, delay and loss of lines with random cross sections, on the default mesh.

use hertzian_model::{Axis, Boundary, Material, Meshing, Model, Object, Shape, Wall};
use proptest::prelude::*;

use crate::statics::{Constants, CrossSection, Rectangle, sampled};

const COPPER: f64 = 5.8e7;

/// Even the thinnest copper is ten skin depths thick here.
const FREQUENCY: f64 = 6e9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Microstrip,
    Stripline,
    Coplanar,
    GroundedCoplanar,
    OddPair,
    EvenPair,
}

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub kind: Kind,
    pub width: f64,
    pub height: f64,
    pub gap: f64,
    pub thickness: f64,
    pub permittivity: f64,
    pub masked: bool,
}

impl Line {
    pub const PREPREG: Line = Line {
        kind: Kind::Microstrip,
        width: 0.35e-3,
        height: 0.2e-3,
        gap: 0.15e-3,
        thickness: 35e-6,
        permittivity: 4.3,
        masked: false,
    };

    pub fn section(&self) -> CrossSection {
        let Line {
            kind,
            width,
            height,
            gap,
            thickness,
            ..
        } = *self;
        let side = 6.0 * (width + gap).max(height);
        let floor = if kind == Kind::Coplanar { -side } else { 0.0 };
        let ceiling = if kind == Kind::Stripline {
            2.3 * height + thickness
        } else {
            height + side
        };
        let copper = |from: f64, to: f64, potential: f64| {
            ([[from, to], [height, height + thickness]], potential)
        };
        let conductors = match kind {
            Kind::Microstrip | Kind::Stripline => vec![copper(-0.5 * width, 0.5 * width, 1.0)],
            Kind::Coplanar | Kind::GroundedCoplanar => vec![
                copper(-0.5 * width, 0.5 * width, 1.0),
                copper(-side, -0.5 * width - gap, 0.0),
                copper(0.5 * width + gap, side, 0.0),
            ],
            Kind::OddPair | Kind::EvenPair => vec![
                copper(0.5 * gap, 0.5 * gap + width, 1.0),
                copper(
                    -0.5 * gap - width,
                    -0.5 * gap,
                    if kind == Kind::OddPair { -1.0 } else { 1.0 },
                ),
            ],
        };
        let top = if kind == Kind::Stripline {
            ceiling
        } else {
            height
        };
        let mut dielectrics = vec![([[-side, side], [0.0, top]], self.permittivity)];
        if self.masked && kind != Kind::Stripline {
            dielectrics.push(([[-side, side], [height, height + thickness + 15e-6]], 3.5));
        }
        CrossSection {
            shield: [[-side, side], [floor, ceiling]],
            dielectrics,
            conductors,
        }
    }

    /// The model, with the dielectrics first.
    pub fn model(&self) -> Model {
        let section = self.section();
        let length = 20e-3;
        let extruded = |[y, z]: Rectangle| Shape::cuboid([0.0, y[0], z[0]], [length, y[1], z[1]]);
        let [y, z] = section.shield;
        let mut model = Model::new()
            .with_sweep([FREQUENCY])
            .with_domain([0.0, y[0], z[0]], [length, y[1], z[1]])
            .with_boundary(Boundary::all(Wall::Pec).with_axis(Axis::X, Wall::Pmc));
        for &(rectangle, permittivity) in &section.dielectrics {
            model = model.with_object(Object::new(
                extruded(rectangle),
                Material::dielectric(permittivity),
            ));
        }
        let metal = if self.thickness > 0.0 {
            Material::conductor(COPPER)
        } else {
            Material::pec()
        };
        for &(rectangle, _) in &section.conductors {
            model = model.with_object(Object::new(extruded(rectangle), metal.clone()));
        }
        model
    }

    pub fn constants(&self, model: &Model) -> Constants {
        let section = self.section();
        let discrete = model.discretize().unwrap();
        assert_eq!(discrete.warnings(), &[] as &[String]);
        let potential = |object: usize, _| section.conductors[object - section.dielectrics.len()].1;
        sampled(&discrete, potential, FREQUENCY, COPPER)
    }
}

/// The relative errors of impedance, effective permittivity and loss.
pub fn errors(found: Constants, exact: Constants) -> [f64; 3] {
    [
        found.impedance() / exact.impedance() - 1.0,
        found.permittivity() / exact.permittivity() - 1.0,
        if exact.crowding.is_nan() {
            0.0
        } else {
            found.crowding / exact.crowding - 1.0
        },
    ]
}

fn logarithmic(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low.ln()..high.ln()).prop_map(f64::exp)
}

fn lines() -> impl Strategy<Value = Line> {
    use Kind::*;
    let kinds = prop::sample::select(vec![
        Microstrip,
        Stripline,
        Coplanar,
        GroundedCoplanar,
        OddPair,
        EvenPair,
    ]);
    let thicknesses = prop::sample::select(vec![0.0, 9e-6, 18e-6, 35e-6, 70e-6]);
    let shapes = (
        logarithmic(50e-6, 5e-3),
        logarithmic(0.2, 8.0),
        logarithmic(0.1, 2.0),
    );
    (kinds, shapes, thicknesses, 2.0..10.5, any::<bool>()).prop_map(
        |(kind, (width, aspect, spacing), thickness, permittivity, masked)| Line {
            kind,
            width,
            height: (width / aspect).clamp(50e-6, 3e-3),
            gap: (width * spacing).max(50e-6),
            thickness,
            permittivity,
            masked,
        },
    )
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    /// The bounds are those that the manual promises.
    #[test]
    fn any_line_is_right_on_the_default_mesh(line in lines()) {
        let [impedance, permittivity, loss] = errors(line.constants(&line.model()), line.section().reference());
        prop_assert!(impedance.abs() < 0.01, "impedance is off by {impedance}");
        prop_assert!(permittivity.abs() < 0.01, "permittivity is off by {permittivity}");
        prop_assert!(loss.abs() < 0.15, "loss is off by {loss}");
    }
}

#[test]
fn the_reference_agrees_with_the_exact_stripline() {
    // Cohn: Z = (Z₀/4)·K(k)/K(k′) with k = sech(πw/2b), and K(k)/K(k′) by the arithmetic-geometric mean.
    let mean = |k: f64| (0..10).fold([1.0, k], |[a, b], _| [0.5 * (a + b), (a * b).sqrt()])[0];
    let angle = 0.5 * std::f64::consts::PI * 0.8;
    let exact = 0.25 * hertzian_core::constants::Z0 * mean(1.0 / angle.cosh()) / mean(angle.tanh());
    let section = CrossSection {
        shield: [[-4.0, 4.0], [-0.5, 0.5]],
        dielectrics: Vec::new(),
        conductors: vec![([[-0.4, 0.4], [0.0, 0.0]], 1.0)],
    };
    let error = section.reference().impedance() / exact - 1.0;
    assert!(error.abs() < 0.002, "{error}");
}

#[test]
fn the_error_falls_as_refinement_rises() {
    for kind in [Kind::Microstrip, Kind::GroundedCoplanar, Kind::OddPair] {
        let line = Line {
            kind,
            ..Line::PREPREG
        };
        let exact = line.section().reference();
        let [default, finer, finest] = [1.0, 1.5, 3.0].map(|refinement| {
            let model = line.model().with_mesh(Meshing::refined(refinement));
            let [impedance, permittivity, _] = errors(line.constants(&model), exact);
            impedance.hypot(permittivity)
        });
        assert!(
            finest < finer && finer < default,
            "{kind:?}: {default}, {finer}, {finest}"
        );
    }
}

#[test]
fn solder_mask_acts_without_cells_of_its_own() {
    let lines = [false, true].map(|masked| Line {
        masked,
        ..Line::PREPREG
    });
    let [bare, masked] = lines.map(|line| line.constants(&line.model()).permittivity());
    let [exact_bare, exact_masked] = lines.map(|line| line.section().reference().permittivity());
    let error = (masked - bare) / (exact_masked - exact_bare) - 1.0;
    assert!(error.abs() < 0.1, "{error}");
    let [without, with] = lines.map(|line| line.model().discretize().unwrap().stability_limit());
    assert!(with > 0.7 * without, "{with} s against {without} s");
}
