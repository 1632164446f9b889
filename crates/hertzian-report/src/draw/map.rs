//! A plane with values in colour, and shapes drawn over them.

use rayon::prelude::*;
use serde_json::{Value, json};

use super::canvas::{Canvas, Frame, LETTER, WIDE, WIDTH, legend_height};
use super::{Align, Colors, Lattice, Pen, Picture, Place, Rgb, Scale, bitmap, readout};

/// The shorter side of a map is stretched to at least this many pixels.
const LEAST_SIDE: f64 = 110.0;

const MAX_HEIGHT: f64 = 420.0;

/// The room for the labels of the vertical axis, and for the colour bar.
const MARGINS: [f64; 2] = [76.0, 104.0];

pub(crate) struct Map {
    canvas: Canvas,
    frame: Frame,
    axes: [Scale; 2],
    colors: Option<Colors>,
    frames: Vec<Value>,
    /// The markers and the labels, which are drawn last and are not cut off.
    markers: Vec<([Place; 2], Rgb)>,
    labels: Vec<(Place, Rgb, String)>,
    legend: Vec<(String, Pen)>,
    /// What is said of a stretched axis.
    stretch: String,
}

impl Map {
    /// A map of two lengths, to one scale unless it would be a sliver.
    pub fn to_scale(
        title: &str,
        note: &str,
        names: [&str; 2],
        ranges: [[f64; 2]; 2],
        legend: &[(&str, Pen)],
    ) -> Map {
        let axes = [0, 1].map(|n| Scale::new(names[n], "m").over(ranges[n]));
        let spans = axes.each_ref().map(|axis| axis.range[1] - axis.range[0]);
        let width = if spans[0] > 3.5 * spans[1] {
            WIDE
        } else {
            WIDTH
        };
        let zoom = ((width - MARGINS[0] - MARGINS[1]) / spans[0]).min(MAX_HEIGHT / spans[1]);
        let size = spans.map(|span| span * zoom);
        let mut stretch = String::new();
        let size = [0, 1].map(|n| match size[n] {
            short if short < 0.6 * LEAST_SIDE => {
                let factor = (LEAST_SIDE / short).round();
                stretch = format!("{} is stretched {factor} times", names[n]);
                short * factor
            }
            side => side,
        });
        Map::sized(title, note, axes, (width, size), legend, stretch)
    }

    /// A map of any two quantities.
    pub fn new(title: &str, note: &str, axes: [Scale; 2]) -> Map {
        Map::sized(
            title,
            note,
            axes,
            (WIDTH, [WIDTH - MARGINS[0] - MARGINS[1], 340.0]),
            &[],
            String::new(),
        )
    }

    fn sized(
        title: &str,
        note: &str,
        [x, y]: [Scale; 2],
        (width, size): (f64, Place),
        legend: &[(&str, Pen)],
        stretch: String,
    ) -> Map {
        let legend: Vec<(String, Pen)> = legend
            .iter()
            .map(|&(name, pen)| (name.to_owned(), pen))
            .collect();
        let (top, room) = (
            62.0 + legend_height(width, &legend),
            size[1].max(LEAST_SIDE),
        );
        let left = MARGINS[0] + 0.5 * (width - MARGINS[0] - MARGINS[1] - size[0]);
        let frame = Frame {
            left,
            top: top + 0.5 * (room - size[1]),
            width: size[0],
            height: size[1],
        };
        let canvas = Canvas::new([width, (top + room + 54.0).round()], title);
        let axes = [x.spaced(size[0], 52.0), y.spaced(size[1], 36.0)];
        let (frames, markers, labels) = Default::default();
        let mut map = Map {
            canvas,
            frame,
            axes,
            colors: None,
            frames,
            markers,
            labels,
            legend,
            stretch,
        };
        map.canvas.note(&map.noted(note));
        map.canvas.clip(frame);
        map
    }

    fn noted(&self, note: &str) -> String {
        [note, &self.stretch]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("; ")
    }

    fn places<P: AsRef<[Place]>>(&self, pieces: impl IntoIterator<Item = P>) -> Vec<Vec<Place>> {
        let place = |at: &Place| self.frame.at([0, 1].map(|n| self.axes[n].share(at[n])));
        pieces
            .into_iter()
            .map(|piece| piece.as_ref().iter().map(place).collect())
            .collect()
    }

    /// The pixels that a length along an axis takes.
    pub fn pixels(&self, axis: usize, length: f64) -> f64 {
        let [low, high] = self.axes[axis].range;
        [self.frame.width, self.frame.height][axis] * length / (high - low)
    }

    fn raster(&self, lattice: &Lattice, colors: &Colors, density: f64) -> String {
        let size =
            [self.frame.width, self.frame.height].map(|side| (side * density).ceil() as usize);
        let [across, up] = [0, 1].map(|axis| {
            let at = |n: usize| self.axes[axis].at((n as f64 + 0.5) / size[axis] as f64);
            (0..size[axis])
                .map(|n| lattice.bracket(axis, at(n)))
                .collect::<Vec<_>>()
        });
        let rows = up
            .iter()
            .rev()
            .flat_map(|y| across.iter().map(move |x| colors.level(lattice.mix(x, y))));
        bitmap::indexed(size, &rows.collect::<Vec<u8>>(), &colors.palette.levels())
    }

    /// Colours the whole map.
    pub fn paint(&mut self, lattice: &Lattice, colors: Colors) {
        let address = self.raster(lattice, &colors, if lattice.cellwise { 1.5 } else { 0.8 });
        self.canvas.image(self.frame, &address);
        self.colors = Some(colors);
    }

    /// Colours the map with one of a series, and lets the page play them all, each under its own note.
    pub fn animate(&mut self, frames: &[(String, Lattice)], shown: usize, colors: Colors) {
        let density = (300.0 / (self.frame.width * self.frame.height).sqrt()).min(0.8);
        let frame = |(n, (note, lattice)): (usize, &(String, Lattice))| json!({ "note": self.noted(note), "image": self.raster(lattice, &colors, density), "shown": n == shown });
        self.frames = frames.par_iter().enumerate().map(frame).collect();
        if let Some((_, still)) = frames.get(shown) {
            self.paint(still, colors);
        }
    }

    pub fn strokes<P: AsRef<[Place]>>(&mut self, lines: impl IntoIterator<Item = P>, pen: Pen) {
        self.canvas.strokes(self.places(lines), pen);
    }

    pub fn fills<P: AsRef<[Place]>>(
        &mut self,
        shapes: impl IntoIterator<Item = P>,
        fill: Rgb,
        opacity: f64,
    ) {
        self.canvas.fills(self.places(shapes), fill, opacity);
    }

    /// The lines of a mesh, along each axis on which they are far enough apart to be told.
    pub fn mesh(&mut self, lines: [&[f64]; 2], pen: Pen) {
        for (axis, lines) in lines.into_iter().enumerate() {
            let ([low, high], ends) = (self.axes[axis].range, self.axes[1 - axis].range);
            let seen: Vec<f64> = lines
                .iter()
                .copied()
                .filter(|x| (low..=high).contains(x))
                .collect();
            let pitch = self.pixels(axis, high - low) / seen.len() as f64;
            let line = |&x: &f64| ends.map(|y| if axis == 0 { [x, y] } else { [y, x] });
            if pitch > 1.5 {
                self.strokes(
                    seen.iter().map(line),
                    pen.faint(pen.opacity * (pitch / 6.0).min(1.0)),
                );
            }
        }
    }

    /// Marks a rectangle, a line or a point, and names it.
    pub fn marker(&mut self, [low, high]: [Place; 2], color: Rgb, name: &str) {
        let shares = [low, high].map(|corner| [0, 1].map(|n| self.axes[n].share(corner[n])));
        if (0..2).all(|n| shares[0][n] <= 1.001 && shares[1][n] >= -0.001) {
            let corners =
                shares.map(|corner| self.frame.at(corner.map(|share| share.clamp(0.0, 1.0))));
            self.markers.push((corners, color));
            self.labels
                .extend((!name.is_empty()).then(|| (corners[1], color, name.to_owned())));
        }
    }

    /// Writes beside a place, if that is on the map.
    pub fn label(&mut self, at: Place, color: Rgb, text: &str) {
        let shares = [0, 1].map(|n| self.axes[n].share(at[n]));
        if !text.is_empty() && shares.iter().all(|share| (-0.01..=1.01).contains(share)) {
            self.labels
                .push((self.frame.at(shares), color, text.to_owned()));
        }
    }

    pub fn finish(mut self) -> Picture {
        let (frame, [x, y]) = (self.frame, &self.axes);
        self.canvas.unclip();
        self.canvas.legend(60.0, &self.legend);
        let mut units = [x.shown_unit(), y.shown_unit()];
        if units.iter().all(|unit| unit.1.ends_with('m')) && self.stretch.is_empty() {
            units = [0; 2].map(|_| units[usize::from(units[1].0 < units[0].0)].clone());
        }
        self.canvas.axes(frame, [x, y], units, false);
        self.markers
            .iter()
            .for_each(|&(corners, color)| draw_marker(&mut self.canvas, corners, color));
        if let Some(colors) = &self.colors {
            let height = frame.height.max(LEAST_SIDE);
            let top = frame.top - 0.5 * (height - frame.height);
            self.canvas.color_bar(
                Frame {
                    left: frame.left + frame.width + 16.0,
                    top,
                    width: 14.0,
                    height,
                },
                colors,
            );
        }
        place_labels(&mut self.canvas, frame, &self.labels);
        let mut data = readout::map(frame, [x, y], self.colors.as_ref());
        if self.frames.len() > 1 {
            data["frames"] = self.frames.into();
        }
        self.canvas.finish(data)
    }
}

fn draw_marker(canvas: &mut Canvas, [[left, bottom], [right, top]]: [Place; 2], color: Rgb) {
    if (right - left).max(bottom - top) < 8.0 {
        return canvas.dot([0.5 * (left + right), 0.5 * (top + bottom)], 4.0, color);
    }
    let ring = [[
        [left, bottom],
        [right, bottom],
        [right, top],
        [left, top],
        [left, bottom],
    ]];
    canvas.fills(ring, color, 0.25);
    canvas.strokes(ring, Pen::new(color, 2.5));
}

/// Writes each label beside its place, moving it down if an earlier one is there.
pub(super) fn place_labels(canvas: &mut Canvas, frame: Frame, labels: &[(Place, Rgb, String)]) {
    let mut taken: Vec<[f64; 3]> = Vec::new();
    for ([x, y], color, name) in labels {
        let name = crate::text::shortened(name, 28);
        let length = LETTER * name.chars().count() as f64;
        let left = if x + 7.0 + length < frame.left + frame.width {
            x + 7.0
        } else {
            x - 7.0 - length
        };
        let free = |y: &f64| {
            taken
                .iter()
                .all(|t| (t[2] - y).abs() > 13.0 || t[1] < left || left + length < t[0])
        };
        if let Some(y) = (0..4)
            .map(|n| (y - 10.0).max(frame.top + 9.0) + 15.0 * f64::from(n))
            .find(free)
        {
            let (at, align) = if left > *x {
                (left, Align::Left)
            } else {
                (left + length, Align::Right)
            };
            canvas.tag([at, y], align, *color, &name);
            taken.push([left, left + length, y]);
        }
    }
}
