//! The keys of an `.ofd` file that ask for fields and patterns.

use hertzian_model::{Axis, Bounds, Direction, FieldRegion, PartKind, Pattern, Point};

use super::words::Words;
use crate::FileError;
use crate::source::Parsed;

/// The requests so far, each with its line.
#[derive(Default)]
pub(super) struct Plots {
    /// Planes, then lines.
    regions: [Vec<(FieldRegion, usize)>; 2],
    /// Whether each of those leaves out the incident wave.
    scattered: [bool; 2],
    patterns: Vec<(Pattern, usize)>,
    matching_loss: bool,
}

impl Plots {
    /// Reads a line, and says whether its key belongs here.
    pub fn key(&mut self, key: &str, words: &mut Words, line: usize) -> Result<bool, FileError> {
        match key {
            "plotnear2d" | "plotnear1d" => {
                let (quantity, axis) = (
                    words.choice("a component", &crate::model_file::quantities())?,
                    words.axis()?,
                );
                let mut region = if key == "plotnear2d" {
                    FieldRegion::plane(axis, words.number("a position")?)
                } else {
                    let [v, w] = words.numbers("two coordinates")?;
                    FieldRegion::line(
                        axis,
                        Point::from(axis.next().unit() * v + axis.previous().unit() * w),
                    )
                };
                region.quantity = quantity;
                self.regions[usize::from(key == "plotnear1d")].push((region, line));
            }
            "near2dnoinc" | "near1dnoinc" => {
                self.scattered[usize::from(key == "near1dnoinc")] = words.flag()?
            }
            "plotfar1d" => self.patterns.push((cut(words)?, line)),
            "plotfar2d" => {
                let divisions = [
                    words.count("the divisions of θ")?,
                    words.count("the divisions of φ")?,
                ];
                self.patterns.push((Pattern::Sphere { divisions }, line));
            }
            "plotfar0d" => self.patterns.push((
                words
                    .numbers("θ and φ")
                    .map(|[theta, phi]| Pattern::Toward(Direction::degrees(theta, phi)))?,
                line,
            )),
            "matchingloss" => self.matching_loss = words.flag()?,
            "freqdiv" | "marker" => {}
            _ => {
                return Ok(["plot", "far", "near", "window"]
                    .iter()
                    .any(|start| key.starts_with(start)));
            }
        }
        Ok(true)
    }

    pub fn finish(self, parsed: &mut Parsed, domain: &Bounds) {
        let Parsed {
            model,
            places,
            warnings,
            ..
        } = parsed;
        model.plot_realized_gain = self.matching_loss;
        if model.field_frequencies.is_empty() {
            let lines = self
                .regions
                .iter()
                .flatten()
                .map(|entry| entry.1)
                .chain(self.patterns.iter().map(|entry| entry.1));
            return warnings.extend(lines.map(|line| {
                format!("line {line}: without `frequency2` there is no field to plot")
            }));
        }
        for (regions, scattered) in self.regions.into_iter().zip(self.scattered) {
            for (mut region, line) in regions {
                if !region
                    .bounds
                    .touches(&domain.grown(1e-9 * domain.size().norm()))
                {
                    warnings.push(format!(
                        "line {line}: this lies outside the mesh and is not plotted"
                    ));
                    continue;
                }
                region.scattered = scattered;
                places.insert((PartKind::NearField, Some(model.near_fields.len())), line);
                model.near_fields.push(region);
            }
        }
        for (pattern, line) in self.patterns {
            places.insert((PartKind::Pattern, Some(model.patterns.len())), line);
            model.patterns.push(pattern);
        }
    }
}

fn cut(words: &mut Words) -> Result<Pattern, FileError> {
    let kind = words.choice(
        "a kind of cut",
        &[("X", 0), ("Y", 1), ("Z", 2), ("V", 3), ("H", 4)],
    )?;
    let divisions = words.count("the number of divisions")?;
    Ok(match kind {
        3 => Pattern::Vertical {
            phi: words.number("φ")?.to_radians(),
            divisions,
        },
        4 => Pattern::Horizontal {
            theta: words.number("θ")?.to_radians(),
            divisions,
        },
        axis => Pattern::Plane {
            normal: Axis::ALL[axis],
            divisions,
        },
    })
}
