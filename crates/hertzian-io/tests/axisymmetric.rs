//! The model file of a body of revolution.

use hertzian_cavity::*;
use hertzian_core::{StopRule, Waveform};
use hertzian_io::{CavityFile, cavity_to_toml};

fn read(text: &str) -> Cavity {
    CavityFile::from_toml(text)
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
        .into_cavity()
}

#[test]
fn every_description_survives_writing_and_reading() {
    let cup = HalfCell::new(0.0577, 0.035, 0.1033, [0.012, 0.019], [0.042; 2]);
    let end = HalfCell::new(0.056, 0.039, 0.1033, [0.01, 0.0135], [0.0403; 2]);
    let arcs = Outline::new([0.0, 0.02])
        .arc_to([0.01, 0.03], [0.0, 0.03], Turn::Counterclockwise)
        .ellipse_to([0.05, 0.03], [0.03, 0.03], [0.02, 0.01], Turn::Clockwise)
        .line_to([0.06, 0.02]);
    let walls: [Wall; 4] = [
        arcs.into(),
        Pillbox::new(0.04, 0.03).with_pipes(0.01, 0.02).into(),
        DiskLoaded::new(2, 0.04, 0.01, 0.005, 0.03)
            .with_end_gap(0.015)
            .with_rounded(true)
            .into(),
        Elliptical::new(3, cup)
            .with_end_cells(end, end)
            .with_pipe_lengths([0.1, 0.0])
            .into(),
    ];
    let mesh = Mesh::new(1e-3)
        .with_radial_step(5e-4)
        .with_ratio(1.3)
        .with_refinement(Refinement::new(1e-4).with_z([0.01, 0.02]).with_r([0.01; 2]));
    let ring = Region::new([0.01, 0.02], [0.0, 0.01])
        .with_permittivity(2.0)
        .with_permeability(3.0)
        .with_conductivity(0.1);
    let modes = Eigenmodes::near(3e9, 4)
        .with_phase_advance(120_f64.to_radians())
        .with_beta(0.5);
    let transient = Transient::new(
        StopRule::decayed(1e-2)
            .with_max_time(1e-8)
            .with_interval(10),
    )
    .with_drive(Drive::end(Side::Max, Profile::Tm01, Waveform::sinusoid(3e9)).with_gate(3e-9))
    .with_drive(
        Drive::current([0.03, 0.0], Waveform::Gaussian { width: 1e-10 }).with_amplitude(-2.0),
    )
    .with_probe(Probe::field("a \"b\"", Component::Hphi, [0.03, 0.005]))
    .with_probe(Probe::power("", 0.02))
    .with_snapshots(vec![1e-9])
    .with_time_step(1e-13);
    for wall in walls {
        let base = Cavity::new(wall)
            .with_title("A cavity")
            .with_mesh(mesh.clone())
            .with_region(ring);
        let periodic = base
            .clone()
            .with_ends([End::Periodic; 2])
            .with_dispersion(Dispersion::new(2, 7));
        let open = base
            .clone()
            .with_ends([End::Absorbing, End::Pml { cells: 9 }])
            .with_transient(transient.clone());
        for cavity in [
            periodic.with_eigenmodes(modes.with_wall_conductivity(1e7).with_active_length(0.02)),
            open.with_wake(Wake::new(0.01, 1.0).with_frequencies(vec![1e9, 2e9])),
            base.with_transient(Transient::new(StopRule::default()))
                .with_dispersion(Dispersion::new(1, 1)),
        ] {
            assert_eq!(read(&cavity_to_toml(&cavity).unwrap()), cavity);
        }
    }
}

#[test]
fn an_end_cell_takes_what_it_lacks_from_the_inner_ones() {
    let text = r#"
        format = 1
        units = "cm"
        [axisymmetric.elliptical]
        half_length = 6
        iris_radius = "35 mm"
        equator_radius = 10
        iris_axes = [1, 2]
        equator_axes = [4, 4]
        last_cell.iris_radius = 4
    "#;
    let half = |iris| HalfCell::new(0.06, iris, 0.1, [0.01, 0.02], [0.04; 2]);
    let mut shape = Elliptical::new(1, half(0.035));
    shape.end_cells[1] = Some(half(0.04));
    assert_eq!(read(text), Cavity::new(shape));
}

#[test]
fn a_fault_is_shown_on_its_line() {
    let cases = [
        (
            "wall = [\n[0, 1],\n[1, -1], # here\n[2, 1]]",
            "only the wall's ends",
        ),
        (
            "wall = [[0, 1], [1, 1]]\nstp = 1 # here",
            "did you mean `step`?",
        ),
        ("wall = [[0, 1], [1, 1]]\nstep = -1 # here", "positive"),
        (
            "wall = [[0, 1], [1, 1]]\npml_cells = 8 # here",
            "no meaning",
        ),
        (
            "wall = [[0, 1], [1, 1]]\npillbox = {} # here",
            "exclude each other",
        ),
        (
            "wall = [[0, 1], [1, 1]]\nends = 'pml' # here\n[eigenmodes]",
            "for eigenmodes",
        ),
        (
            "[axisymmetric.pillbox]\nlength = 1\nradius = 0 # here",
            "positive",
        ),
        (
            "wall = [[0, 1], [1, 1]]\n[eigenmodes]\ncount = 1\nbeta = 2 # here",
            "to 1",
        ),
        (
            "wall = [[0, 1], [1, 1]]\n[[transient.probe]]\nquantity = 'Ez'\nat = [0.5, 2] # here",
            "outside the cavity",
        ),
    ];
    for (text, words) in cases {
        let error =
            CavityFile::from_toml(format!("format = 1\n[axisymmetric]\n{text}\n")).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert!(
            error
                .line
                .as_ref()
                .is_some_and(|line| line.1.ends_with("# here")),
            "{error}"
        );
    }
}
