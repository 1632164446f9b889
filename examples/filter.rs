//! A microstrip notch filter: an open stub shorts the line where it is a quarter of a wavelength long.

use hertzian::post::decibels;
use hertzian::prelude::*;
use hertzian_tests::microstrip;

fn mm(x: f64, y: f64, z: f64) -> Point {
    Point::new(x, y, z) * 1e-3
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let strip = |a: Point, b: Point| Object::new(Shape::cuboid(a, b), Material::pec());
    let section = |x: f64| Section::new(Axis::X, mm(x, -5.0, 0.0), mm(x, 5.0, 4.0));
    let filter = Model::new()
        .with_domain(mm(-14.0, -7.0, 0.0), mm(14.0, 16.0, 7.0))
        .with_boundary(Boundary::default().with_face(Face::new(Axis::Z, Side::Min), Wall::Pec))
        .with_object(Object::new(
            Shape::cuboid(mm(-14.0, -7.0, 0.0), mm(14.0, 16.0, 0.8)),
            Material::dielectric(2.2),
        ))
        .with_object(strip(mm(-14.0, -1.2, 0.8), mm(14.0, 1.2, 0.8)))
        .with_object(strip(mm(-1.2, 1.2, 0.8), mm(1.2, 11.2, 0.8)))
        .with_port(Port::line(section(-14.0)))
        .with_port(Port::line(section(14.0).flipped()))
        .with_sweep(linspace(3e9, 8e9, 21));

    let network = Network::of(&Fdtd::new().solve(&filter)?)?;

    println!(" GHz  S11, dB  S21, dB");
    for (frequency, s) in network.frequencies().iter().zip(network.s()) {
        println!(
            "{:4.2}  {:7.1}  {:7.1}",
            frequency / 1e9,
            decibels(s[(0, 0)].norm_sqr()),
            decibels(s[(1, 0)].norm_sqr())
        );
    }
    let [_, permittivity] = microstrip::constants(3.0, 2.2);
    println!(
        "the stub's 10 mm are a quarter of a wavelength at {:.2} GHz",
        C0 / (0.04 * permittivity.sqrt()) / 1e9
    );
    Ok(())
}
