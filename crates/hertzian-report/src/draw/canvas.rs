//! An SVG picture under construction.
//!
//! `plotters` draws axes, curves and text, in whole numbers; it is given tenths of a pixel so that curves are
//! smooth. Its output is gathered in layers, between which go bitmaps and paths of many pieces.

use std::fmt::Write;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde_json::Value;

use super::colors::{GRID, INK, LEVELS, MUTED, WHITE, hex};
use super::{Colors, Place, Rgb, Scale, bitmap};
use crate::text::shortened;

/// The units of the drawing in a pixel.
const FINE: f64 = 10.0;

/// The width of a picture that takes one column of the page.
pub(super) const WIDTH: f64 = 640.0;

/// The width of one that takes two.
pub(super) const WIDE: f64 = 1300.0;

/// About the width of a character of a label.
pub(super) const LETTER: f64 = 7.0;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A finished picture.
#[derive(Clone, Debug)]
pub(crate) struct Picture {
    pub svg: String,
    pub wide: bool,
    /// What the page shows under the pointer, and the frames that it plays.
    pub data: Value,
}

#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub color: Rgb,
    pub width: f64,
    pub opacity: f64,
    /// 0 for a solid line.
    pub dash: usize,
}

impl Pen {
    pub const fn new(color: Rgb, width: f64) -> Pen {
        Pen {
            color,
            width,
            opacity: 1.0,
            dash: 0,
        }
    }

    pub const fn faint(self, opacity: f64) -> Pen {
        Pen { opacity, ..self }
    }

    pub const fn dashed(self, dash: usize) -> Pen {
        Pen { dash, ..self }
    }

    fn dashes(self) -> &'static str {
        let patterns = [
            r#" stroke-dasharray="70 40""#,
            r#" stroke-dasharray="20 35""#,
        ];
        self.dash
            .checked_sub(1)
            .map_or("", |n| patterns[n % patterns.len()])
    }

    fn style(self) -> ShapeStyle {
        color(self.color)
            .mix(self.opacity)
            .stroke_width((self.width * FINE) as u32)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Align {
    Left,
    Center,
    Right,
}

/// A rectangle on a picture.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    /// The place that lies at shares of the width and the height from the lower left corner.
    pub fn at(&self, [x, y]: Place) -> Place {
        [
            self.left + x * self.width,
            self.top + (1.0 - y) * self.height,
        ]
    }

    fn attributes(&self) -> String {
        let ((x, y), (width, height)) =
            (fine([self.left, self.top]), fine([self.width, self.height]));
        format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
    }
}

pub(super) struct Canvas {
    size: Place,
    title: String,
    body: String,
}

fn fine(place: Place) -> (i32, i32) {
    place
        .map(|x| (x * FINE).round().clamp(-1e8, 1e8) as i32)
        .into()
}

fn color([red, green, blue]: Rgb) -> RGBColor {
    RGBColor(red, green, blue)
}

fn font(size: f64, style: FontStyle, ink: Rgb) -> TextStyle<'static> {
    // plotters takes the height of a line, and writes the size of the font.
    FontDesc::new(FontFamily::SansSerif, size * FINE * 1.24, style).color(&color(ink))
}

impl Canvas {
    /// A white picture with a title.
    pub fn new(size: Place, title: &str) -> Canvas {
        let mut canvas = Canvas {
            size,
            title: crate::text::escaped(title),
            body: String::new(),
        };
        let title = shortened(title, (size[0] / 8.2) as usize);
        let style = font(15.0, FontStyle::Bold, INK).pos(Pos::new(HPos::Left, VPos::Center));
        canvas.layer("", |area| {
            area.draw_text(&title, &style, fine([14.0, 20.0]))
        });
        canvas
    }

    /// Adds a group with the given attributes, and what `plotters` draws in it.
    fn layer(&mut self, attributes: &str, draw: impl FnOnce(&Area) -> Drawn) {
        let (mut text, (width, height)) = (String::new(), fine(self.size));
        let drawn = draw(&SVGBackend::with_string(&mut text, (width as u32, height as u32)).into());
        drawn.expect("drawing into a string cannot fail");
        let inner = text
            .split_once('\n')
            .and_then(|(_, rest)| rest.strip_suffix("</svg>\n"))
            .unwrap_or("");
        let inner = inner
            .replace(r#" font-family="sans-serif""#, "")
            .replace(r#" opacity="1""#, "");
        let _ = write!(self.body, "<g{attributes}>{}</g>", inner.replace('\n', ""));
    }

    fn write(&mut self, attributes: &str, at: Place, align: Align, ink: Rgb, text: &str) {
        let anchor = [HPos::Left, HPos::Center, HPos::Right][align as usize];
        let style = font(12.5, FontStyle::Normal, ink).pos(Pos::new(anchor, VPos::Center));
        let text = shortened(text, (self.size[0] / 6.2) as usize);
        self.layer(attributes, |area| area.draw_text(&text, &style, fine(at)));
    }

    pub fn text(&mut self, at: Place, align: Align, ink: Rgb, text: &str) {
        self.write("", at, align, ink, text);
    }

    /// Text with a white rim, to be read over anything.
    pub fn tag(&mut self, at: Place, align: Align, ink: Rgb, text: &str) {
        self.write(
            r##" stroke="#fff" stroke-width="32" paint-order="stroke""##,
            at,
            align,
            ink,
            text,
        );
    }

    /// A line of small print under the title. The page rewrites it as frames play.
    pub fn note(&mut self, text: &str) {
        self.write(r#" class="note""#, [14.0, 40.0], Align::Left, MUTED, text);
    }

    pub fn line(&mut self, places: impl IntoIterator<Item = Place>, pen: Pen) {
        let mut points: Vec<(i32, i32)> = places.into_iter().map(fine).collect();
        points.dedup();
        self.layer(pen.dashes(), |area| {
            area.draw(&PathElement::new(points, pen.style()))
        });
    }

    pub fn dot(&mut self, at: Place, radius: f64, fill: Rgb) {
        let dot = Circle::new(fine(at), (radius * FINE) as i32, color(fill).filled());
        self.layer("", |area| area.draw(&dot));
    }

    pub fn arrow(&mut self, from: Place, to: Place, pen: Pen) {
        let angle = (to[1] - from[1]).atan2(to[0] - from[0]);
        let barb = |turn: f64| {
            [
                to[0] - 8.0 * (angle + turn).cos(),
                to[1] - 8.0 * (angle + turn).sin(),
            ]
        };
        self.strokes([vec![from, to], vec![barb(0.45), to, barb(-0.45)]], pen);
    }

    /// Many lines as one element.
    pub fn strokes<P: AsRef<[Place]>>(&mut self, lines: impl IntoIterator<Item = P>, pen: Pen) {
        let (ink, width, opacity) = (hex(pen.color), pen.width * FINE, pen.opacity);
        let style =
            format!(r#"fill="none" stroke="{ink}" stroke-width="{width}" opacity="{opacity}""#);
        self.path(lines, &(style + pen.dashes()));
    }

    /// Many polygons as one element, so that no seams show between them.
    pub fn fills<P: AsRef<[Place]>>(
        &mut self,
        shapes: impl IntoIterator<Item = P>,
        fill: Rgb,
        opacity: f64,
    ) {
        self.path(
            shapes,
            &format!(r#"fill="{}" opacity="{opacity}""#, hex(fill)),
        );
    }

    fn path<P: AsRef<[Place]>>(&mut self, pieces: impl IntoIterator<Item = P>, style: &str) {
        let mut path = String::new();
        for piece in pieces {
            for (n, (x, y)) in piece.as_ref().iter().copied().map(fine).enumerate() {
                let _ = write!(path, "{}{x} {y}", if n == 0 { 'M' } else { ' ' });
            }
        }
        if !path.is_empty() {
            let _ = write!(self.body, r#"<path {style} d="{path}"/>"#);
        }
    }

    pub fn image(&mut self, frame: Frame, address: &str) {
        let place = frame.attributes();
        let _ = write!(
            self.body,
            r#"<image {place} preserveAspectRatio="none" xlink:href="{address}"/>"#
        );
    }

    /// Cuts off what is drawn from now on at a frame, until [`Canvas::unclip`].
    pub fn clip(&mut self, frame: Frame) {
        let ((x, y), (width, height)) = (
            fine([frame.left, frame.top]),
            fine([frame.width, frame.height]),
        );
        let _ = write!(
            self.body,
            r#"<svg {} viewBox="{x} {y} {width} {height}">"#,
            frame.attributes()
        );
    }

    pub fn unclip(&mut self) {
        self.body.push_str("</svg>");
    }

    /// Ticks, labels and titles around a frame, each axis in a unit of the given size and symbol.
    pub fn axes(
        &mut self,
        frame: Frame,
        [x, y]: [&Scale; 2],
        units: [(f64, String); 2],
        grid: bool,
    ) {
        let (left, below) = fine([
            (y.label_width(units[1].0) + 32.0).min(frame.left - 6.0),
            44.0,
        ]);
        let (size, corner) = (
            fine([frame.width, frame.height]),
            fine([frame.left, frame.top]),
        );
        self.layer("", |area| {
            let part = area
                .clone()
                .shrink((corner.0 - left, corner.1), (size.0 + left, size.1 + below));
            let mut chart = ChartBuilder::on(&part)
                .y_label_area_size(left)
                .x_label_area_size(below)
                .build_cartesian_2d(x.clone(), y.clone())?;
            chart
                .configure_mesh()
                .set_all_tick_mark_size(4 * FINE as i32)
                .axis_style(Pen::new(MUTED, 1.0).style())
                .bold_line_style(Pen::new(GRID, 1.0).faint(f64::from(u8::from(grid))).style())
                .label_style(font(12.5, FontStyle::Normal, MUTED))
                .axis_desc_style(font(13.0, FontStyle::Normal, INK))
                .x_label_formatter(&|&value| x.label(value, units[0].0))
                .y_label_formatter(&|&value| y.label(value, units[1].0))
                .x_desc(shortened(&x.title_in(&units[0].1), 70))
                .y_desc(shortened(&y.title_in(&units[1].1), 50))
                .draw()
        });
        self.border(frame);
    }

    fn border(&mut self, frame: Frame) {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
        self.line(corners.map(|corner| frame.at(corner)), Pen::new(MUTED, 1.0));
    }

    /// A colour bar that fills a frame, with its ticks and title to the right.
    pub fn color_bar(&mut self, frame: Frame, colors: &Colors) {
        let levels: Vec<u8> = (0..LEVELS as u8).rev().collect();
        self.image(
            frame,
            &bitmap::indexed([1, LEVELS], &levels, &colors.palette.levels()),
        );
        self.border(frame);
        let scale = colors.scale.clone().spaced(frame.height, 34.0);
        for tick in scale.ticks() {
            let [x, y] = frame.at([1.0, scale.share(tick)]);
            self.line([[x, y], [x + 4.0, y]], Pen::new(MUTED, 1.0));
            self.text(
                [x + 7.0, y],
                Align::Left,
                MUTED,
                &scale.label(tick, scale.shown_unit().0),
            );
        }
        let [right, middle] = frame.at([1.0, 0.5]);
        let at = [
            right + (scale.label_width(scale.shown_unit().0) + 22.0).min(64.0),
            middle,
        ];
        let (x, y) = fine(at);
        let turn = format!(r#" transform="rotate(-90 {x} {y})""#);
        self.write(&turn, at, Align::Center, INK, &scale.title());
    }

    /// A legend in rows from a height down.
    pub fn legend(&mut self, top: f64, entries: &[(String, Pen)]) {
        for ((name, pen), [x, row]) in entries.iter().zip(legend_places(self.size[0], entries)) {
            let y = top + 18.0 * row;
            self.line([[x, y], [x + 20.0, y]], *pen);
            self.text(
                [x + 25.0, y],
                Align::Left,
                INK,
                &shortened(name, LEGEND_LETTERS),
            );
        }
    }

    pub fn finish(self, data: Value) -> Picture {
        let (
            Canvas {
                size: [width, height],
                title,
                body,
            },
            (across, down),
        ) = (&self, fine(self.size));
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width:.0}" height="{height:.0}" viewBox="0 0 {across} {down}" role="img" aria-label="{title}" font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round"><rect width="{across}" height="{down}" fill="{}"/>{body}</svg>"#,
            hex(WHITE)
        );
        Picture {
            svg,
            wide: *width > WIDTH,
            data,
        }
    }
}

/// The longest name in a legend.
const LEGEND_LETTERS: usize = 40;

/// Where each entry of a legend starts, and its row.
fn legend_places(width: f64, entries: &[(String, Pen)]) -> Vec<Place> {
    let mut next = [14.0, 0.0];
    let place = |(name, _): &(String, Pen)| {
        let length = 40.0 + LETTER * name.chars().count().min(LEGEND_LETTERS) as f64;
        let start = if next[0] + length > width {
            [14.0, next[1] + 1.0]
        } else {
            next
        };
        next = [start[0] + length, start[1]];
        start
    };
    entries.iter().map(place).collect()
}

pub(super) fn legend_height(width: f64, entries: &[(String, Pen)]) -> f64 {
    legend_places(width, entries)
        .last()
        .map_or(0.0, |[_, row]| 18.0 * (row + 1.0))
}
