//! Solids in parallel projection, drawn with a depth buffer.

use hertzian_model::{Axis, Bounds, Direction, Point, Vector};
use serde_json::Value;

use super::canvas::{Canvas, Frame, WIDTH};
use super::colors::{MUTED, WHITE, blend};
use super::map::place_labels;
use super::{Align, Colors, INK, Pen, Picture, Place, Rgb, bitmap};

/// The pixels of the bitmap along one of the picture.
const DENSITY: f64 = 2.0;

/// What is no further than this behind a surface still shows, in pixels of the bitmap.
const BIAS: f32 = 1.5;

const FRAME: Frame = Frame {
    left: 70.0,
    top: 54.0,
    width: 470.0,
    height: 410.0,
};
const SIZE: [usize; 2] = [
    (FRAME.width * DENSITY) as usize,
    (FRAME.height * DENSITY) as usize,
];

/// Where a scene is seen from.
#[derive(Clone, Copy)]
pub(crate) struct Camera {
    /// To the right, up, and towards the viewer.
    basis: [Vector; 3],
}

impl Camera {
    /// Looks down on the side that an axis points to, or else up at the other.
    pub fn oblique(up: Axis, above: bool) -> Camera {
        let [toward, down, right] =
            Direction::degrees(if above { 58.0 } else { 122.0 }, -56.0).basis();
        let turned =
            |v: Vector| up.next().unit() * v.x + up.previous().unit() * v.y + up.unit() * v.z;
        Camera {
            basis: [right, -down, toward].map(turned),
        }
    }

    fn view(&self, vector: Vector) -> Vector {
        Vector::from(self.basis.map(|axis| axis.dot(&vector)))
    }
}

pub(crate) struct Scene {
    camera: Camera,
    center: Vector,
    zoom: f64,
    /// The colour and the nearness of the foremost opaque surface at each pixel, then of the foremost clear one.
    layers: [Vec<(Rgb, f32)>; 2],
    markers: Vec<(Vec<[Place; 2]>, Rgb)>,
    arrows: Vec<([Place; 2], Rgb)>,
    labels: Vec<(Place, Rgb, String)>,
}

impl Scene {
    /// An empty scene that just holds some points.
    pub fn new(camera: Camera, points: impl IntoIterator<Item = Point>) -> Scene {
        let seen = points
            .into_iter()
            .map(|point| Bounds::point(camera.view(point.coords)));
        let seen = seen
            .reduce(|a, b| a.union(&b))
            .unwrap_or(Bounds::point([0.0; 3]));
        let zoom = 0.95 * (SIZE[0] as f64 / seen.size().x).min(SIZE[1] as f64 / seen.size().y);
        let layers = [0; 2].map(|_| vec![(WHITE, f32::NEG_INFINITY); SIZE[0] * SIZE[1]]);
        let (markers, arrows, labels) = Default::default();
        let zoom = if zoom.is_finite() { zoom } else { 1.0 };
        Scene {
            camera,
            center: seen.center().coords,
            zoom,
            layers,
            markers,
            arrows,
            labels,
        }
    }

    /// The pixels of the picture that a length takes.
    pub fn pixels(&self, length: f64) -> f64 {
        length * self.zoom / DENSITY
    }

    /// The column and row in the bitmap, and the nearness.
    fn project(&self, point: Point) -> Vector {
        let seen = (self.camera.view(point.coords) - self.center) * self.zoom;
        Vector::new(
            0.5 * SIZE[0] as f64 + seen.x,
            0.5 * SIZE[1] as f64 - seen.y,
            seen.z,
        )
    }

    fn place(&self, point: Point) -> Place {
        let at = self.project(point);
        [FRAME.left + at.x / DENSITY, FRAME.top + at.y / DENSITY]
    }

    /// A flat polygon of any shape, shaded by its slope. Through a `clear` one, opaque ones are seen.
    pub fn polygon(&mut self, corners: &[Point], color: Rgb, clear: bool) {
        let corners: Vec<Vector> = corners.iter().map(|&corner| self.project(corner)).collect();
        let sides = || corners.iter().zip(corners.iter().cycle().skip(1));
        let normal: Vector = sides().map(|(a, b)| a.cross(b)).sum();
        let light = normal.dot(&Vector::new(-0.3, -0.55, 0.78)).abs() / normal.norm();
        let color = blend(color, INK, 0.5 * (1.0 - light));
        let rows =
            super::extent(corners.iter().map(|corner| corner.y)).filter(|_| light.is_finite());
        let [top, bottom] = rows
            .unwrap_or_default()
            .map(|y| (y.round() as usize).min(SIZE[1]));
        let mut crossings: Vec<Vector> = Vec::new();
        for row in top..bottom {
            let y = row as f64 + 0.5;
            let crossing = sides().filter(|(a, b)| (a.y <= y) != (b.y <= y));
            crossings.clear();
            crossings.extend(crossing.map(|(a, b)| a.lerp(b, (y - a.y) / (b.y - a.y))));
            crossings.sort_by(|a, b| a.x.total_cmp(&b.x));
            for [from, to] in crossings.as_chunks().0 {
                let slope = (to.z - from.z) / (to.x - from.x);
                for column in from.x.round() as usize..(to.x.round() as usize).min(SIZE[0]) {
                    let nearness = (from.z + slope * (column as f64 + 0.5 - from.x)) as f32;
                    let pixel = &mut self.layers[usize::from(clear)][row * SIZE[0] + column];
                    if nearness > pixel.1 {
                        *pixel = (color, nearness);
                    }
                }
            }
        }
    }

    /// A line that reaches `reach` pixels of the bitmap beyond its middle.
    pub fn line(&mut self, ends: [Point; 2], color: Rgb, reach: usize) {
        let [from, to] = ends.map(|end| self.project(end));
        let steps = (to - from).xy().amax().clamp(1.0, 1e4).ceil();
        for at in (0..=steps as usize).map(|n| from.lerp(&to, n as f64 / steps)) {
            let nearness = at.z as f32 + BIAS * (1.5 + reach as f32);
            let span = |x: f64, size: usize| {
                (x - reach as f64) as usize..((x + reach as f64 + 1.0) as usize).min(size)
            };
            for row in span(at.y, SIZE[1]) {
                let pixels = self.layers[0][row * SIZE[0]..]
                    .get_mut(span(at.x, SIZE[0]))
                    .unwrap_or_default();
                pixels
                    .iter_mut()
                    .filter(|pixel| nearness > pixel.1)
                    .for_each(|pixel| *pixel = (color, nearness));
            }
        }
    }

    /// Marks a box, which may be flat, in front of everything.
    pub fn marker(&mut self, edges: &[[Point; 2]], color: Rgb, name: &str) {
        let lines: Vec<[Place; 2]> = edges
            .iter()
            .map(|edge| edge.map(|end| self.place(end)))
            .collect();
        let corner = lines
            .iter()
            .flatten()
            .copied()
            .max_by(|a, b| a[0].total_cmp(&b[0]));
        self.labels.extend(
            corner
                .filter(|_| !name.is_empty())
                .map(|at| (at, color, name.to_owned())),
        );
        self.markers.push((lines, color));
    }

    /// An arrow in front of everything, named at its tail or else at its head.
    pub fn arrow(&mut self, ends: [Point; 2], color: Rgb, name: &str, at_tail: bool) {
        let ends = ends.map(|end| self.place(end));
        self.arrows.push((ends, color));
        self.labels
            .push((ends[usize::from(!at_tail)], color, name.to_owned()));
    }

    pub fn finish(self, title: &str, note: &str, colors: Option<&Colors>) -> Picture {
        let mut canvas = Canvas::new([WIDTH, FRAME.top + FRAME.height + 14.0], title);
        canvas.note(note);
        let glazed = |(&(color, nearness), &(glaze, front)): (&(Rgb, f32), &(Rgb, f32))| {
            if front > nearness + BIAS {
                blend(color, glaze, 0.6)
            } else {
                color
            }
        };
        let pixels: Vec<Rgb> = self.layers[0]
            .iter()
            .zip(&self.layers[1])
            .map(glazed)
            .collect();
        canvas.image(FRAME, &bitmap::direct(SIZE, &pixels));
        for (lines, color) in &self.markers {
            let [Some(x), Some(y)] =
                [0, 1].map(|n| super::extent(lines.iter().flatten().map(|end| end[n])))
            else {
                continue;
            };
            match (x[1] - x[0]).max(y[1] - y[0]) < 7.0 {
                true => canvas.dot([0.5 * (x[0] + x[1]), 0.5 * (y[0] + y[1])], 3.5, *color),
                false => canvas.strokes(lines, Pen::new(*color, 2.0)),
            }
        }
        self.arrows
            .iter()
            .for_each(|&([from, to], color)| canvas.arrow(from, to, Pen::new(color, 1.8)));
        place_labels(
            &mut canvas,
            Frame {
                width: FRAME.width + 90.0,
                ..FRAME
            },
            &self.labels,
        );
        for axis in Axis::ALL {
            let seen = self.camera.view(axis.unit());
            let tip = |length: f64| {
                [
                    44.0 + length * seen.x,
                    FRAME.top + FRAME.height - 30.0 - length * seen.y,
                ]
            };
            canvas.arrow(tip(0.0), tip(32.0), Pen::new(MUTED, 1.2));
            canvas.text(tip(43.0), Align::Center, INK, &axis.to_string());
        }
        colors.inspect(|colors| {
            canvas.color_bar(
                Frame {
                    left: 552.0,
                    top: 90.0,
                    width: 14.0,
                    height: 330.0,
                },
                colors,
            )
        });
        canvas.finish(Value::Null)
    }
}
