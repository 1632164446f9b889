//! The finding of ATR report TR-O-0031, section 4.2: a matched wall close to an antenna soaks up its near field,
//! and the antenna's Q seems lower than it is. The report gives no dimensions, so this planar inverted-F antenna
//! is our own. FDTD with a PML stands for free space.

use std::error::Error;

use hertzian_fdtd::Fdtd;
use hertzian_post::ringing;
use hertzian_tlm::core::Solution;
use hertzian_tlm::core::constants::C0;
use hertzian_tlm::model::{Axis, Feed, Gap, Material, Meshing, Model, Object, Shape, StopRule};
use hertzian_tlm::{Scn, Snm, Solver};

const BAND: [f64; 2] = [1.5e9, 3.5e9];

fn point(millimeters: [f64; 3]) -> [f64; 3] {
    millimeters.map(|x| x * 1e-3)
}

/// The antenna with `margin` millimetres of air all round it. The feed is all but open, so the ringing that
/// follows the pulse is the antenna's own.
fn antenna(margin: f64) -> Model {
    let sheet = |from, to| Object::new(Shape::cuboid(point(from), point(to)), Material::pec());
    let gap = Gap::between(Axis::Z, point([6.0, 10.0, 0.0]), point([6.0, 12.0, 6.0]));
    Model::new()
        .with_domain(
            point([-margin; 3]),
            point([40.0 + margin, 32.0 + margin, 6.0 + margin]),
        )
        .with_mesh(Meshing::uniform(2e-3))
        .with_object(sheet([0.0; 3], [40.0, 32.0, 0.0]).named("ground"))
        .with_object(sheet([2.0, 8.0, 6.0], [22.0, 24.0, 6.0]).named("plate"))
        .with_object(sheet([2.0, 8.0, 0.0], [2.0, 14.0, 6.0]).named("short"))
        .with_feed(Feed::new(gap).with_resistance(1e6))
        .with_sweep(BAND)
        .with_stop(StopRule::time(8e-9))
}

/// The frequency and Q of the strongest resonance.
fn resonance(solution: &Solution) -> Result<(f64, f64), Box<dyn Error>> {
    let all = ringing(&solution.responses[0], BAND)?;
    let strongest = all
        .iter()
        .max_by(|a, b| a.amplitude.norm().total_cmp(&b.amplitude.norm()));
    Ok(strongest
        .and_then(|found| Some((found.frequency, found.quality()?)))
        .ok_or("nothing rings in the band")?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (frequency, quality) = resonance(&Fdtd::new().solve(&antenna(20.0))?)?;
    println!(
        "In free space the antenna rings at {:.3} GHz with a Q of {quality:.1}.\n",
        frequency / 1e9
    );
    println!("wall (mm)  wavelengths  snm (GHz)  snm Q  scn (GHz)  scn Q");
    for margin in [4.0, 6.0, 10.0, 16.0, 24.0, 36.0, 54.0] {
        let model = antenna(margin);
        print!("{margin:>9}  {:>11.2}", margin * 1e-3 * frequency / C0);
        for solution in [Snm::new().solve(&model)?, Scn::new().solve(&model)?] {
            let (frequency, quality) = resonance(&solution)?;
            print!("  {:>9.3}  {quality:>5.1}", frequency / 1e9);
        }
        println!();
    }
    Ok(())
}
