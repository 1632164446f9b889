//! Polar diagrams and the Smith chart.

use std::f64::consts::TAU;

use hertzian_core::{Complex64, Si, linspace};

use super::canvas::{Canvas, Frame, WIDTH, legend_height};
use super::chart::{mark, trace, usual_pen};
use super::colors::{GRID, MUTED};
use super::{Align, Curve, INK, Pen, Picture, Place, Scale, extent, readout};

const RADIUS: f64 = 180.0;

/// A disk of radius 1 on a canvas.
struct Disk {
    canvas: Canvas,
    frame: Frame,
}

impl Disk {
    fn new(title: &str, note: &str, legend: &[(String, Pen)]) -> Disk {
        let top = 78.0 + legend_height(WIDTH, legend);
        let mut canvas = Canvas::new([WIDTH, top + 2.0 * RADIUS + 34.0], title);
        canvas.note(note);
        canvas.legend(60.0, legend);
        let frame = Frame {
            left: 0.5 * WIDTH - RADIUS,
            top,
            width: 2.0 * RADIUS,
            height: 2.0 * RADIUS,
        };
        Disk { canvas, frame }
    }

    fn place(&self, z: Complex64) -> Place {
        self.frame.at([0.5 + 0.5 * z.re, 0.5 + 0.5 * z.im])
    }

    fn line(&mut self, points: impl Iterator<Item = Complex64>, pen: Pen) {
        let places: Vec<Place> = points.map(|z| self.place(z)).collect();
        self.canvas.line(places, pen);
    }

    fn circle(&mut self, center: f64, radius: f64, pen: Pen) {
        self.line(
            linspace(0.0, TAU, 91)
                .into_iter()
                .map(|a| center + Complex64::from_polar(radius, a)),
            pen,
        );
    }

    fn label(&mut self, z: Complex64, align: Align, text: &str) {
        self.canvas.tag(self.place(z), align, MUTED, text);
    }
}

/// How the angle of a polar diagram runs.
#[derive(Clone, Copy)]
pub(crate) enum Round {
    /// θ from the top, with the half-plane of the given φ in degrees on the right.
    Elevation(f64),
    /// φ from the right, anticlockwise.
    Azimuth,
}

impl Round {
    fn toward(self, degrees: f64) -> Complex64 {
        Complex64::cis(
            if let Round::Azimuth = self {
                degrees
            } else {
                90.0 - degrees
            }
            .to_radians(),
        )
    }

    /// θ is counted down either side; the left one is negative.
    fn reading(self, degrees: f64) -> f64 {
        if matches!(self, Round::Elevation(_)) && degrees > 180.001 {
            degrees - 360.0
        } else {
            degrees
        }
    }
}

/// Levels in decibels against an angle from 0 to 360°.
pub(crate) struct Polar<'a> {
    pub title: &'a str,
    pub note: &'a str,
    pub round: Round,
    pub unit: &'a str,
    /// The level that the outer ring must reach.
    pub peak: f64,
    pub curves: Vec<Curve>,
}

impl Polar<'_> {
    pub fn draw(&self) -> Picture {
        let legend: Vec<_> = self
            .curves
            .iter()
            .enumerate()
            .map(|(n, c)| (c.name.clone(), c.pen(n)))
            .collect();
        let mut disk = Disk::new(self.title, self.note, &legend);
        let top = 5.0 * (self.peak / 5.0 - 0.01).ceil();
        let levels = Scale::new("", self.unit).over([top - 40.0, top]);
        let angles = Scale::new(
            if let Round::Azimuth = self.round {
                "φ"
            } else {
                "θ"
            },
            "°",
        );
        self.grid(&mut disk);
        let mut read = Vec::new();
        for (curve, (name, pen)) in self.curves.iter().zip(&legend) {
            let place = |&[angle, level]: &Place| {
                disk.place(self.round.toward(angle) * levels.share(level).max(0.0))
            };
            let places: Vec<Place> = curve.points.iter().map(place).collect();
            trace(&mut disk.canvas, &places, *pen);
            let columns = vec![
                readout::column(
                    &angles,
                    curve
                        .points
                        .iter()
                        .map(|point| self.round.reading(point[0])),
                    5,
                ),
                readout::column(&levels, curve.points.iter().map(|point| point[1]), 4),
            ];
            read.push(readout::curve(name, pen.color, &places, columns));
        }
        for ring in 1..=4 {
            let (share, unit) = (
                0.25 * f64::from(ring),
                if ring == 4 { self.unit } else { "" },
            );
            let text = format!("{:.0} {unit}", levels.at(share)).replace('-', "−");
            disk.label(
                Complex64::from_polar(share - 0.04, 75_f64.to_radians()),
                Align::Center,
                &text,
            );
        }
        disk.canvas.finish(readout::curves(read, false))
    }

    fn grid(&self, disk: &mut Disk) {
        (1..4).for_each(|ring| disk.circle(0.0, 0.25 * f64::from(ring), Pen::new(GRID, 1.0)));
        for degrees in (0..12).map(|n| 30.0 * f64::from(n)) {
            let toward = self.round.toward(degrees);
            disk.line([Complex64::ZERO, toward].into_iter(), Pen::new(GRID, 1.0));
            let at = Complex64::new(1.12 * toward.re, 1.08 * toward.im);
            disk.label(
                at,
                Align::Center,
                &format!("{:.0}°", self.round.reading(degrees).abs()),
            );
        }
        disk.circle(0.0, 1.0, Pen::new(MUTED, 1.0));
        let sides = match self.round {
            Round::Elevation(phi) => {
                [phi, phi + 180.0].map(|phi| format!("φ = {}°", phi.rem_euclid(360.0) as f32))
            }
            Round::Azimuth => ["+x".to_owned(), "−x".to_owned()],
        };
        disk.canvas
            .text(disk.place(1.24.into()), Align::Left, INK, &sides[0]);
        disk.canvas
            .text(disk.place((-1.24).into()), Align::Right, INK, &sides[1]);
    }
}

/// Keeps the reflection of an active input on the picture.
fn confined(reflection: Complex64) -> Complex64 {
    reflection / (reflection.norm() / 1.15).max(1.0)
}

/// A frequency, with the reflection coefficient and the impedance there.
type Reading = (f64, Complex64, Complex64);

/// Reflection coefficients against frequency.
pub(crate) struct Smith<'a> {
    pub note: &'a str,
    /// Each curve, with its name.
    pub curves: Vec<(&'a str, &'a [Reading])>,
}

impl Smith<'_> {
    pub fn draw(&self) -> Picture {
        let legend: Vec<_> = self
            .curves
            .iter()
            .enumerate()
            .map(|(n, c)| (c.0.to_owned(), usual_pen(n).dashed(n % 3)))
            .collect();
        let mut disk = Disk::new("Smith chart", self.note, &legend);
        Self::grid(&mut disk);
        let mut read = Vec::new();
        for (&(name, points), (_, pen)) in self.curves.iter().zip(&legend) {
            let points: Vec<_> = points
                .iter()
                .step_by(points.len().div_ceil(2000).max(1))
                .collect();
            let places: Vec<Place> = points
                .iter()
                .map(|point| disk.place(confined(point.1)))
                .collect();
            trace(&mut disk.canvas, &places, *pen);
            let band = extent(points.iter().map(|point| point.0)).unwrap_or_default();
            let ohms = |name: &str| Scale::new(name, "Ω").over([0.0, 100.0]);
            let columns = vec![
                readout::column(
                    &Scale::frequency().over(band),
                    points.iter().map(|point| point.0),
                    7,
                ),
                readout::column(&ohms("R"), points.iter().map(|point| point.2.re), 4),
                readout::column(&ohms("X"), points.iter().map(|point| point.2.im), 4),
                readout::column(
                    &Scale::new("|Γ|", ""),
                    points.iter().map(|point| point.1.norm()),
                    4,
                ),
            ];
            read.push(readout::curve(name, pen.color, &places, columns));
        }
        let ends = self
            .curves
            .iter()
            .take(1)
            .flat_map(|(_, points)| [points.first(), points.last()])
            .flatten();
        for &(frequency, reflection, _) in ends {
            let place = disk.place(confined(reflection));
            mark(
                &mut disk.canvas,
                disk.frame,
                place,
                &Si(frequency, "Hz").to_string(),
            );
        }
        disk.canvas.finish(readout::curves(read, false))
    }

    fn grid(disk: &mut Disk) {
        let (pen, reflection) = (Pen::new(GRID, 1.0), |z: Complex64| (z - 1.0) / (z + 1.0));
        let values: [f64; 5] = [0.2, 0.5, 1.0, 2.0, 5.0];
        disk.line([-1.0, 1.0].map(Complex64::from).into_iter(), pen);
        for (x, sign) in values.into_iter().flat_map(|x| [(x, "+"), (-x, "−")]) {
            let resistances = linspace(0.0, 1.57, 60)
                .into_iter()
                .map(|angle| angle.tan() * x.hypot(1.0));
            disk.line(resistances.map(|r| reflection(Complex64::new(r, x))), pen);
            disk.label(
                1.1 * reflection(Complex64::new(0.0, x)),
                Align::Center,
                &format!("{sign}j{}", x.abs()),
            );
        }
        values
            .into_iter()
            .for_each(|r| disk.circle(r / (1.0 + r), 1.0 / (1.0 + r), pen));
        disk.circle(0.0, 1.0, Pen::new(MUTED, 1.0));
        for r in values {
            disk.label(
                reflection(r.into()) + Complex64::new(0.015, 0.05),
                Align::Left,
                &r.to_string(),
            );
        }
    }
}
