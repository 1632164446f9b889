//! The tables of near fields and far-field patterns.

use std::f64::consts::PI;

use hertzian_core::{Direction, FieldError, PhasorField, Response, Solution};
use hertzian_model::{Axis, Field, Model, Point};
use hertzian_post::{
    FarField, Near, PostError, Radiation, amplitude, decibels, input_power, poynting,
};

use super::file_name;
use super::sheet::{self, titles};
use crate::{OutputDir, OutputError};

/// The most rows in a table of a near field.
const MAX_ROWS: usize = 500_000;

pub(super) fn write(
    output: &mut OutputDir,
    model: &Model,
    solution: &Solution,
    warnings: &mut Vec<String>,
) -> Result<(), OutputError> {
    for (n, response) in solution.responses.iter().enumerate() {
        for (index, asked) in model.near_fields.iter().enumerate() {
            let Ok(near) = Near::of(response, index) else {
                continue;
            };
            let near = if asked.scattered {
                near.scattered()
            } else {
                near
            };
            let [xs, ys, zs] = &Axis::ALL.map(|axis| near.lines(axis));
            if xs.len() * ys.len() * zs.len() * solution.field_frequencies.len() > MAX_ROWS {
                warnings.extend((n == 0).then(|| {
                    format!(
                        "{} has more than {MAX_ROWS} values, and gets no CSV table",
                        response.near_fields[index].name
                    )
                }));
                continue;
            }
            let points = || {
                xs.iter().flat_map(|&x| {
                    ys.iter()
                        .flat_map(move |&y| zs.iter().map(move |&z| Point::new(x, y, z)))
                })
            };
            let rows = solution
                .field_frequencies
                .iter()
                .flat_map(|&f| points().filter_map(move |point| near_row(&near, f, point).ok()));
            sheet::write(
                output,
                &file_name(&format!("near_field_{}", index + 1), solution, n),
                &near_titles(),
                rows,
            )?;
        }
        if !model.patterns.is_empty() {
            match solution
                .field_frequencies
                .iter()
                .map(|&f| FarField::of(response, f))
                .collect::<Result<Vec<FarField>, PostError>>()
            {
                Ok(fields) => patterns(output, model, solution, n, &fields)?,
                Err(error) => warnings.extend((n == 0).then(|| format!("patterns: {error}"))),
            }
        }
    }
    Ok(())
}

fn near_titles() -> Vec<String> {
    let mut header = titles("frequency_hz x_m y_m z_m");
    for (letter, unit) in [("e", "v_m"), ("h", "a_m"), ("j", "a_m2")] {
        header.push(format!("{letter}_{unit}"));
        header.extend(
            Axis::ALL
                .iter()
                .flat_map(|axis| ["re", "im"].map(|part| format!("{letter}{axis}_{part}_{unit}"))),
        );
    }
    header.extend(titles("sx_w_m2 sy_w_m2 sz_w_m2 loss_w_m3 sar_w_kg"));
    header
}

fn near_row(near: &Near, frequency: f64, point: Point) -> Result<Vec<f64>, FieldError> {
    let mut row = vec![frequency, point.x, point.y, point.z];
    let [electric, magnetic] = Field::ALL.map(|field| near.vector(frequency, field, point));
    for vector in [
        electric?,
        magnetic?,
        near.current_density(frequency, point)?,
    ] {
        row.push(amplitude(&vector));
        row.extend(vector.iter().flat_map(|part| [part.re, part.im]));
    }
    row.extend(poynting(near, frequency, point)?.iter());
    row.extend([
        near.loss_density(frequency, point)?,
        near.sar(frequency, point)?.unwrap_or(f64::NAN),
    ]);
    Ok(row)
}

/// The unit of a pattern's levels, and what turns |rE|² into it.
fn level(response: &Response, far: &FarField) -> (&'static str, f64) {
    match &response.incident {
        _ if far.is_periodic() => ("dbv", 1.0),
        Some(incident) => (
            "dbsm",
            4.0 * PI
                / incident
                    .direct
                    .iter()
                    .map(|wave| wave.electric.norm_squared())
                    .sum::<f64>(),
        ),
        None => {
            let input = input_power(response, far.frequency())
                .ok()
                .filter(|&input| input > 0.0);
            (
                "dbi",
                input.map_or(f64::NAN, |input| {
                    2.0 * PI / (hertzian_core::constants::Z0 * input)
                }),
            )
        }
    }
}

fn patterns(
    output: &mut OutputDir,
    model: &Model,
    solution: &Solution,
    n: usize,
    fields: &[FarField],
) -> Result<(), OutputError> {
    let response = &solution.responses[n];
    let Some((unit, _)) = fields.first().map(|far| level(response, far)) else {
        return Ok(());
    };
    let mut header = titles("frequency_hz theta_deg phi_deg");
    header.extend(
        ["total", "theta", "phi", "major", "minor", "rhcp", "lhcp"]
            .map(|part| format!("{part}_{unit}")),
    );
    header.extend(titles(
        "axial_ratio_db e_theta_re_v e_theta_im_v e_phi_re_v e_phi_im_v",
    ));
    for (index, pattern) in (1..).zip(&model.patterns) {
        let directions = &pattern.directions();
        let rows = fields.iter().flat_map(|far| {
            let scale = level(response, far).1;
            directions
                .iter()
                .zip(far.pattern(directions))
                .map(move |(direction, wave)| far_row(far.frequency(), direction, &wave, scale))
        });
        sheet::write(
            output,
            &file_name(&format!("pattern_{index}"), solution, n),
            &header,
            rows,
        )?;
    }
    Ok(())
}

fn far_row(frequency: f64, direction: &Direction, wave: &Radiation, scale: f64) -> Vec<f64> {
    let sizes = [
        wave.norm_sqr().sqrt(),
        wave.theta.norm(),
        wave.phi.norm(),
        wave.major(),
        wave.minor(),
        wave.right().norm(),
        wave.left().norm(),
    ];
    let mut row = vec![
        frequency,
        direction.theta.to_degrees(),
        direction.phi.to_degrees(),
    ];
    row.extend(sizes.map(|size| {
        if scale.is_nan() {
            scale
        } else {
            decibels(scale * size * size)
        }
    }));
    row.extend([
        wave.axial_ratio_db(),
        wave.theta.re,
        wave.theta.im,
        wave.phi.re,
        wave.phi.im,
    ]);
    row
}
