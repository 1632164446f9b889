//! Just enough SVG for the examples: field maps and line charts, in a grid of panels.

#![allow(dead_code, reason = "each example uses a part")]

use std::path::PathBuf;
use std::{env, fs, io};

use hertzian_fit::cavity::{CavitySolution, Component, FieldMap};

const COLORS: [&str; 4] = ["#1f6fb4", "#d1495b", "#2a9d6f", "#777777"];

/// A named line of (x, y) points.
pub type Curve<'a> = (&'a str, Vec<[f64; 2]>);

/// A panel's left, top, width and height.
pub type Frame = [f64; 4];

pub struct Picture {
    size: [f64; 2],
    body: String,
}

impl Picture {
    pub fn new(width: f64, height: f64) -> Picture {
        Picture { size: [width, height], body: String::new() }
    }

    /// Writes the picture to the folder named on the command line, or else to `target/pictures`.
    pub fn save(&self, name: &str) -> io::Result<()> {
        let folder = env::args_os().nth(1).map_or(PathBuf::from("target/pictures"), PathBuf::from);
        let ([width, height], path) = (self.size, folder.join(name));
        let head = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="13">"#
        );
        fs::create_dir_all(&folder)?;
        fs::write(
            &path,
            format!(r#"{head}<rect width="{width}" height="{height}" fill="white"/>{}</svg>"#, self.body),
        )?;
        println!("wrote {}", path.display());
        Ok(())
    }

    fn text(&mut self, [x, y]: [f64; 2], anchor: &str, color: &str, text: &str) {
        self.body +=
            &format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{color}">{text}</text>"#);
    }

    fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, color: &str, fill: &str) {
        let points: String = points.into_iter().map(|[x, y]| format!("{x:.1},{y:.1} ")).collect();
        self.body +=
            &format!(r#"<polyline points="{points}" stroke="{color}" stroke-width="1.4" fill="{fill}"/>"#);
    }

    /// One component over the upper half of the section, blue for negative and red for positive.
    pub fn field(
        &mut self,
        frame: Frame,
        title: &str,
        solution: &CavitySolution,
        field: &FieldMap,
        component: Component,
    ) {
        let (z, r, peak) = (&solution.z_lines, &solution.r_lines, field.peak(component));
        let ([nz, nr], [left, top, width, height]) = (field.cells(), frame);
        let scale = ((width - 20.0) / (z[nz] - z[0])).min((height - 36.0) / r[nr]);
        let place = |[at_z, at_r]: [f64; 2]| {
            [left + 10.0 + (at_z - z[0]) * scale, top + 30.0 + (r[nr] - at_r) * scale]
        };
        // Cells are merged into blocks of about two pixels, and equal neighbours into one rectangle.
        let block = ((2.0 * nz as f64 / width) as usize).max(1);
        for i in (0..nz).step_by(block) {
            let level = |j: usize| (24.0 * field.get(component, i, j).unwrap_or(0.0) / peak).round() as i32;
            let rows: Vec<usize> = (0..nr).step_by(block).collect();
            for run in rows.chunk_by(|&a, &b| level(a) == level(b)).filter(|run| level(run[0]) != 0) {
                let [x, y] = place([z[i], r[(run[run.len() - 1] + block).min(nr)]]);
                let [right, bottom] = place([z[(i + block).min(nz)], r[run[0]]]);
                let full = if level(run[0]) > 0 { [190, 30, 45] } else { [25, 90, 175] };
                let [red, green, blue] = full.map(|full| 255 - (255 - full) * level(run[0]).abs() / 24);
                let (w, h) = (right - x + 0.6, bottom - y + 0.6);
                self.body += &format!(
                    r#"<rect x="{x:.1}" y="{y:.1}" width="{w:.1}" height="{h:.1}" fill="rgb({red},{green},{blue})"/>"#
                );
            }
        }
        let above = [[z[nz], r[nr] + 4.0 / scale], [z[0], r[nr] + 4.0 / scale]];
        self.line(solution.outline.iter().copied().chain(above).map(place), "none", "#cfd3d8");
        self.line(solution.outline.iter().copied().map(place), "black", "none");
        self.line([[z[0], 0.0], [z[nz], 0.0]].map(place), "#999999", "none");
        self.text([left + 10.0, top + 18.0], "start", "black", title);
    }

    /// Lines on linear axes, with the legend beside the title.
    pub fn chart(&mut self, [left, top, width, height]: Frame, title: &str, x_label: &str, curves: &[Curve]) {
        let range = |axis: usize| {
            let values = curves.iter().flat_map(|curve| &curve.1).map(|point| point[axis]);
            [values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max)]
        };
        let [[x0, x1], [y0, y1]] = [range(0), range(1)];
        let place = |[x, y]: [f64; 2]| {
            [
                left + 55.0 + (x - x0) / (x1 - x0) * (width - 75.0),
                top + 32.0 + (y1 - y) / (y1 - y0) * (height - 72.0),
            ]
        };
        for (x, label) in ticks(x0, x1) {
            self.line([[x, y0], [x, y1]].map(place), "#e4e4e4", "none");
            self.text([place([x, y0])[0], top + height - 24.0], "middle", "#444444", &label);
        }
        for (y, label) in ticks(y0, y1) {
            self.line([[x0, y], [x1, y]].map(place), "#e4e4e4", "none");
            self.text([left + 49.0, place([x0, y])[1] + 4.0], "end", "#444444", &label);
        }
        let mut legend = left + 30.0 + 7.0 * title.chars().count() as f64;
        for ((name, points), color) in curves.iter().zip(COLORS.into_iter().cycle()) {
            self.line(points.iter().copied().map(place), color, "none");
            self.text([legend, top + 18.0], "start", color, name);
            legend += 12.0 + 7.0 * name.chars().count() as f64;
        }
        self.text([left + 10.0, top + 18.0], "start", "black", title);
        self.text([left + 0.5 * width + 17.0, top + height - 7.0], "middle", "#444444", x_label);
    }
}

/// Round values in a range, with their labels.
fn ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let decade = 10_f64.powf(((high - low) / 7.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|n| n * decade)
        .into_iter()
        .find(|step| (high - low) / step <= 7.0)
        .unwrap_or(10.0 * decade);
    let digits = -step.log10().floor() as usize;
    let values =
        ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64).map(|n| n as f64 * step);
    values.map(|value| (value, format!("{value:.digits$}"))).collect()
}
