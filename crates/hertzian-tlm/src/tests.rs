//! The settings that are not public change nothing.

use hertzian_core::Solution;
use hertzian_kernel::pulp::Arch;
use hertzian_model::{
    Axis, Boundary, Feed, FieldRegion, Gap, Material, Meshing, Model, Object, Pole, Shape,
    StopRule, Wall,
};

use crate::job::Settings;
use crate::layout::Method;
use crate::{Scn, Snm, Solver};

fn model(boundary: Boundary) -> Model {
    let water = Material::dielectric(2.0).with_pole(Pole::Debye {
        strength: 3.0,
        relaxation_time: 1e-11,
    });
    Model::new()
        .with_domain([0.0; 3], [0.009, 0.011, 0.021])
        .with_boundary(boundary)
        .with_mesh(Meshing::uniform(1e-3))
        .with_object(Object::new(
            Shape::sphere([0.004, 0.006, 0.014], 0.003),
            water,
        ))
        .with_object(Object::new(
            Shape::cuboid([0.0, 0.0, 0.003], [0.004, 0.005, 0.005]),
            Material::pec(),
        ))
        .with_feed(
            Feed::new(Gap::between(
                Axis::Z,
                [0.002, 0.003, 0.005],
                [0.004, 0.003, 0.007],
            ))
            .with_resistance(50.0),
        )
        .with_near_field(FieldRegion::plane(Axis::X, 0.004))
        .with_field_frequencies([2e10])
        .with_stop(StopRule::steps(300))
}

fn solve(settings: Settings, model: &Model) -> Solution {
    let solution = match settings.method {
        Method::Spatial => Snm(settings).solve(model),
        Method::Condensed => Scn(settings).solve(model),
    };
    solution.unwrap()
}

#[test]
fn threads_and_tiles_change_no_bit_and_vectors_only_the_rounding() {
    let periodic = Boundary::all(Wall::Periodic).with_axis(Axis::Z, Wall::Absorbing);
    for method in [Method::Spatial, Method::Condensed] {
        for model in [Wall::Absorbing.into(), periodic, Wall::Periodic.into()].map(model) {
            let one = Settings {
                threads: 1.try_into().ok(),
                tile: Some([100, 1]),
                ..Settings::new(method)
            };
            let expected = solve(one, &model).responses;
            for (threads, tile) in [(1, [3, 7]), (3, [2, 5])] {
                let settings = Settings {
                    threads: threads.try_into().ok(),
                    tile: Some(tile),
                    ..one
                };
                assert!(
                    solve(settings, &model).responses == expected,
                    "{method:?} {tile:?}"
                );
            }
            let scalar = solve(
                Settings {
                    arch: Arch::Scalar,
                    ..one
                },
                &model,
            )
            .responses;
            let [found, exact] =
                [scalar, expected].map(|all| all[0].feeds[0].current.at(2e10).unwrap());
            assert!(
                (found / exact - 1.0).norm() < 1e-4,
                "{method:?} {found} {exact}"
            );
        }
    }
}
