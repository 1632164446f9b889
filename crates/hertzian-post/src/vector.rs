//! Amplitudes and time averages of phasor vectors: appendices D and E of the *EEM-FDM theory manual*.

use hertzian_core::{ComplexVector, FieldError, PhasorField};
use hertzian_mesh::{Field, Point, Vector};
use num_complex::Complex64;

/// √(|x|² + |y|² + |z|²): the peak value of a linearly polarised field.
pub fn amplitude(field: &ComplexVector) -> f64 {
    field.norm()
}

/// The time average of the field's square.
pub fn mean_square(field: &ComplexVector) -> f64 {
    0.5 * field.norm_squared()
}

/// The time average of the square of the field's part along a direction. Zero for a zero direction.
pub fn mean_square_along(field: &ComplexVector, direction: Vector) -> f64 {
    direction.try_normalize(0.0).map_or(0.0, |unit| {
        0.5 * field.dot(&unit.map(Complex64::from)).norm_sqr()
    })
}

/// The mean flow of power ½ Re(E × H*) at a point, W/m².
///
/// # Errors
/// The field is not known at that frequency or place.
pub fn poynting<F: PhasorField + ?Sized>(
    field: &F,
    frequency: f64,
    point: Point,
) -> Result<Vector, FieldError> {
    let [electric, magnetic] = Field::ALL.map(|kind| field.vector(frequency, kind, point));
    Ok(electric?
        .cross(&magnetic?.conjugate())
        .map(|product| 0.5 * product.re))
}

#[test]
fn averages_agree_with_the_field_in_time() {
    let field = ComplexVector::new(
        Complex64::new(1.0, 2.0),
        Complex64::new(-0.5, 0.3),
        Complex64::I,
    );
    let direction = Vector::new(1.0, -2.0, 2.0);
    let instants = || {
        (0..8).map(|n| {
            field.map(|part| (part * Complex64::cis(f64::from(n) * std::f64::consts::FRAC_PI_4)).re)
        })
    };
    assert!(
        (instants().map(|e| e.norm_squared()).sum::<f64>() / 8.0 - mean_square(&field)).abs()
            < 1e-12
    );
    let along = instants()
        .map(|e| (e.dot(&direction) / 3.0).powi(2))
        .sum::<f64>()
        / 8.0;
    assert!((along - mean_square_along(&field, direction)).abs() < 1e-12);
}
