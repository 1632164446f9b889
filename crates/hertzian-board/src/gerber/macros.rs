//! Aperture macros: their primitives, variables and arithmetic.

use std::collections::HashMap;

use super::aperture::regular_polygon;
use crate::error::{Result, fail, quoted};
use crate::geometry::curves::left;
use crate::geometry::{Area, Drawing, Polarity, Rect, Transform, Xy};
use crate::limits;
use crate::numbers::{decimal, whole};

/// The shape that a macro has with some arguments.
pub(super) fn evaluate(body: &[String], arguments: &[f64], unit: f64) -> Result<Area> {
    let mut variables: HashMap<usize, f64> = (1..).zip(arguments.iter().copied()).collect();
    let mut drawing = Drawing::default();
    for statement in body {
        let is_comment = statement
            .strip_prefix('0')
            .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
        if is_comment {
            continue;
        }
        let statement = statement.replace(char::is_whitespace, "");
        if let Some((name, expression)) = statement.split_once('=') {
            let value = Expression::value(expression, &variables)?;
            variables.insert(whole(name.trim_start_matches('$'))?, value);
            continue;
        }
        let fields = statement.split(',').filter(|field| !field.is_empty());
        let values = fields.map(|field| Expression::value(field, &variables));
        let (polarity, shape) = primitive(&values.collect::<Result<Vec<f64>>>()?, unit)?;
        drawing.draw(polarity, shape)?;
    }
    Ok(drawing.image(None))
}

/// One primitive, from its code and its parameters.
fn primitive(values: &[f64], unit: f64) -> Result<(Polarity, Area)> {
    let [code, ref parameters @ ..] = *values else {
        fail!("a macro has an empty primitive");
    };
    let point = |x: f64, y: f64| Xy::new(x, y) * unit;
    let centred = |center: Xy, width: f64, height: f64| {
        let half = point(width, height) / 2.0;
        Area::rect(Rect::spanning(center - half, center + half))
    };
    let ring = |center: Xy, outer: f64, inner: f64| {
        Area::disc(center, outer * unit).minus(&Area::disc(center, inner * unit))
    };
    let cross = |center: Xy, length: f64, width: f64| {
        centred(center, length, width).union(&centred(center, width, length))
    };
    let (exposure, shape, rest) = match (code as i64, parameters) {
        (1, &[exposure, diameter, x, y, ref rest @ ..]) => {
            (exposure, Area::disc(point(x, y), diameter * unit), rest)
        }
        (2 | 20, &[exposure, width, x0, y0, x1, y1, ref rest @ ..]) => {
            let [start, end] = [point(x0, y0), point(x1, y1)];
            let along = (end - start).try_normalize(0.0).unwrap_or_default();
            let side = left(along) * width * unit / 2.0;
            let corners = [start - side, end - side, end + side, start + side];
            (exposure, Area::polygon(&corners), rest)
        }
        (21, &[exposure, width, height, x, y, ref rest @ ..]) => {
            (exposure, centred(point(x, y), width, height), rest)
        }
        (22, &[exposure, width, height, x, y, ref rest @ ..]) => {
            let center = point(x + width / 2.0, y + height / 2.0);
            (exposure, centred(center, width, height), rest)
        }
        (4, &[exposure, count, ref rest @ ..]) if 2.0 * (count + 1.0) <= rest.len() as f64 => {
            let (coordinates, rest) = rest.split_at(2 * (count + 1.0) as usize);
            let corners = coordinates.chunks_exact(2).map(|xy| point(xy[0], xy[1]));
            (exposure, Area::polygon(&corners.collect::<Vec<_>>()), rest)
        }
        (5, &[exposure, corners, x, y, diameter, ref rest @ ..]) => {
            let polygon = regular_polygon(point(x, y), diameter * unit, corners, 0.0)?;
            (exposure, polygon, rest)
        }
        (6, &[x, y, outer, width, gap, rings, line, length, ref rest @ ..]) if rings <= 100.0 => {
            let mut moire = cross(point(x, y), length, line);
            for n in 0..rings as usize {
                let diameter = outer - 2.0 * n as f64 * (width + gap);
                moire.add(ring(point(x, y), diameter, diameter - 2.0 * width));
            }
            (1.0, moire, rest)
        }
        (7, &[x, y, outer, inner, gap, ref rest @ ..]) => {
            let gaps = cross(point(x, y), 2.0 * outer, gap);
            (1.0, ring(point(x, y), outer, inner).minus(&gaps), rest)
        }
        _ => fail!(
            "its macro has a primitive {code} with {} parameters, which is not defined",
            parameters.len()
        ),
    };
    // A primitive turns about the macro's origin, not about its own centre.
    let turn = Transform::new(rest.first().copied().unwrap_or(0.0), Xy::zeros());
    let polarity = if exposure == 0.0 {
        Polarity::Clear
    } else {
        Polarity::Dark
    };
    Ok((polarity, shape.transformed(&turn)))
}

/// A recursive-descent reader of `+`, `-`, `x`, `/`, brackets and `$n`.
struct Expression<'a> {
    rest: &'a str,
    variables: &'a HashMap<usize, f64>,
}

impl Expression<'_> {
    fn value(text: &str, variables: &HashMap<usize, f64>) -> Result<f64> {
        let mut expression = Expression {
            rest: text,
            variables,
        };
        let value = expression.sum(0)?;
        if !expression.rest.is_empty() || value.is_nan() || value.abs() > 1e15 {
            fail!("`{}` in its macro has no finite value", quoted(text));
        }
        Ok(value)
    }

    /// Takes the next character if it is one of some.
    fn take(&mut self, any_of: &str) -> Option<char> {
        let next = self.rest.chars().next().filter(|&c| any_of.contains(c))?;
        self.rest = &self.rest[1..];
        Some(next)
    }

    fn sum(&mut self, depth: usize) -> Result<f64> {
        let mut sum = self.product(depth)?;
        while let Some(sign) = self.take("+-") {
            let term = self.product(depth)?;
            sum += if sign == '+' { term } else { -term };
        }
        Ok(sum)
    }

    fn product(&mut self, depth: usize) -> Result<f64> {
        let mut product = self.factor(depth)?;
        while let Some(operator) = self.take("xX/") {
            match operator {
                '/' => product /= self.factor(depth)?,
                _ => product *= self.factor(depth)?,
            }
        }
        Ok(product)
    }

    fn factor(&mut self, depth: usize) -> Result<f64> {
        if depth > limits::NESTING {
            fail!("its macro nests deeper than {}", limits::NESTING);
        }
        match self.take("+-($") {
            Some('+') => self.factor(depth + 1),
            Some('-') => Ok(-self.factor(depth + 1)?),
            Some('(') => {
                let value = self.sum(depth + 1)?;
                match self.take(")") {
                    Some(_) => Ok(value),
                    None => fail!("its macro lacks a closing bracket"),
                }
            }
            // A variable that was never set is zero.
            Some(_) => {
                let number = whole(self.digits())?;
                Ok(self.variables.get(&number).copied().unwrap_or(0.0))
            }
            None => decimal(self.digits()),
        }
    }

    fn digits(&mut self) -> &str {
        let end = self.rest.find(|c: char| !c.is_ascii_digit() && c != '.');
        let (digits, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        digits
    }
}
