//! Curves on rectangular axes.

use super::canvas::{Canvas, Frame, WIDE, WIDTH, legend_height};
use super::colors::MUTED;
use super::{Align, INK, Pen, Picture, Place, Scale, curve_color, readout};

/// The most curves in one picture.
const MAX_CURVES: usize = 24;

/// A curve with more points than this is thinned.
const MAX_POINTS: usize = 2000;

/// So are the curves of a picture that have more than this together.
const ALL_POINTS: usize = 6000;

/// A curve with no more points than this has a dot on each.
const DOTTED: usize = 25;

#[derive(Clone)]
pub(crate) struct Curve {
    pub name: String,
    /// A value that is not finite leaves a gap.
    pub points: Vec<Place>,
    /// Without one, the next of the usual pens.
    pub pen: Option<Pen>,
}

impl Curve {
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = Place>) -> Curve {
        Curve {
            name: name.into(),
            points: thinned(points.into_iter().collect(), MAX_POINTS),
            pen: None,
        }
    }

    /// A grey line at one height, for reference.
    pub fn level(name: &str, ends: [f64; 2], height: f64) -> Curve {
        Curve::new(name, ends.map(|x| [x, height])).guide()
    }

    /// Makes it a line for reference.
    pub fn guide(self) -> Curve {
        Curve {
            pen: Some(Pen::new(MUTED, 1.2).dashed(1)),
            ..self
        }
    }

    /// Takes one of the usual colours and dashes.
    pub fn styled(self, color: usize, dash: usize) -> Curve {
        Curve {
            pen: Some(usual_pen(color).dashed(dash)),
            ..self
        }
    }

    pub(super) fn pen(&self, index: usize) -> Pen {
        self.pen.unwrap_or(usual_pen(index).dashed(index / 8))
    }
}

pub(super) fn usual_pen(index: usize) -> Pen {
    Pen::new(curve_color(index), 1.8)
}

/// The ends, and the lowest and highest point of each short stretch, so that no peak is lost.
fn thinned(points: Vec<Place>, most: usize) -> Vec<Place> {
    if points.len() <= most {
        return points;
    }
    let extremes = points
        .chunks(points.len().div_ceil(most / 2 - 1))
        .flat_map(|stretch| {
            let order = |a: &usize, b: &usize| stretch[*a][1].total_cmp(&stretch[*b][1]);
            let [low, high] = [
                (0..stretch.len()).min_by(order),
                (0..stretch.len()).max_by(order),
            ];
            [low.min(high), low.max(high)]
                .into_iter()
                .flatten()
                .map(|n| stretch[n])
        });
    let mut kept: Vec<Place> = [points[0]]
        .into_iter()
        .chain(extremes)
        .chain(points.last().copied())
        .collect();
    kept.dedup();
    kept
}

pub(crate) struct Chart {
    title: String,
    x: Scale,
    y: Scale,
    curves: Vec<Curve>,
    marks: Vec<(Place, String)>,
    size: Place,
}

impl Chart {
    pub fn new(title: &str, x: Scale, y: Scale, curves: impl IntoIterator<Item = Curve>) -> Chart {
        let mut curves: Vec<Curve> = curves.into_iter().collect();
        let title = match curves.len() {
            count if count > MAX_CURVES => {
                format!("{title} (the first {MAX_CURVES} of {count} curves)")
            }
            _ => title.to_owned(),
        };
        curves.truncate(MAX_CURVES);
        let most = ALL_POINTS / curves.len().max(1);
        curves
            .iter_mut()
            .for_each(|curve| curve.points = thinned(std::mem::take(&mut curve.points), most));
        Chart {
            title,
            x,
            y,
            curves,
            marks: Vec::new(),
            size: [WIDTH, 410.0],
        }
    }

    /// Points out places.
    pub fn marking(self, marks: impl IntoIterator<Item = (Place, String)>) -> Chart {
        Chart {
            marks: marks.into_iter().collect(),
            ..self
        }
    }

    /// Spreads it over the width of the page, if `wide`.
    pub fn widened(self, wide: bool) -> Chart {
        if wide {
            Chart {
                size: [WIDE, 320.0],
                ..self
            }
        } else {
            self
        }
    }

    pub fn draw(self) -> Picture {
        let Chart {
            title,
            x,
            y,
            curves,
            marks,
            size: [width, height],
        } = self;
        let named = curves
            .iter()
            .enumerate()
            .filter(|(_, curve)| !curve.name.is_empty());
        let legend: Vec<(String, Pen)> = named
            .map(|(n, curve)| (curve.name.clone(), curve.pen(n)))
            .collect();
        let top = 44.0 + legend_height(width, &legend);
        let size = [width, height.max(top + height - 110.0)];
        let frame = Frame {
            left: 78.0,
            top,
            width: width - 102.0,
            height: size[1] - top - 54.0,
        };
        let values = |axis: usize| {
            curves
                .iter()
                .flat_map(|curve| &curve.points)
                .map(move |point| point[axis])
        };
        let x = x.spaced(frame.width, 52.0).fit(values(0), false);
        let y = y.spaced(frame.height, 34.0).fit(values(1), true);
        let place = |point: &Place| frame.at([x.share(point[0]), y.share(point[1])]);

        let mut canvas = Canvas::new(size, &title);
        canvas.legend(42.0, &legend);
        canvas.axes(frame, [&x, &y], [x.shown_unit(), y.shown_unit()], true);
        canvas.clip(Frame {
            left: frame.left - 4.0,
            top: top - 1.0,
            width: frame.width + 8.0,
            height: frame.height + 2.0,
        });
        let mut read = Vec::new();
        for (n, curve) in curves.iter().enumerate() {
            let places: Vec<Place> = curve.points.iter().map(place).collect();
            trace(&mut canvas, &places, curve.pen(n));
            let shown: Vec<Place> = places
                .iter()
                .map(|&[x, y]| [x, y.clamp(top, top + frame.height)])
                .collect();
            let columns = [(&x, 0, 7), (&y, 1, 5)].map(|(scale, axis, digits)| {
                readout::column(scale, curve.points.iter().map(|p| p[axis]), digits)
            });
            read.push(readout::curve(
                &curve.name,
                curve.pen(n).color,
                &shown,
                columns.into(),
            ));
        }
        canvas.unclip();
        for (point, text) in &marks {
            mark(&mut canvas, frame, place(point), text);
        }
        canvas.finish(readout::curves(read, true))
    }
}

/// A line through the places that exist, with dots if they are few.
pub(super) fn trace(canvas: &mut Canvas, places: &[Place], pen: Pen) {
    for run in places
        .split(|place| !(place[0] + place[1]).is_finite())
        .filter(|run| !run.is_empty())
    {
        canvas.line(run.iter().copied(), pen);
        if places.len() <= DOTTED
            && pen.color != MUTED
            && places.windows(2).all(|pair| pair[0][0] != pair[1][0])
        {
            run.iter()
                .for_each(|&place| canvas.dot(place, 3.0, pen.color));
        }
    }
}

/// A dot with a label on the side that has more room.
pub(super) fn mark(canvas: &mut Canvas, frame: Frame, [x, y]: Place, text: &str) {
    let (side, align) = if x < frame.left + 0.6 * frame.width {
        (9.0, Align::Left)
    } else {
        (-9.0, Align::Right)
    };
    let y = y.clamp(frame.top, frame.top + frame.height);
    canvas.dot([x, y], 3.5, INK);
    canvas.tag(
        [
            x + side,
            y.clamp(frame.top + 10.0, frame.top + frame.height - 10.0),
        ],
        align,
        INK,
        text,
    );
}

#[test]
fn thinning_keeps_the_ends_and_a_spike() {
    let points = (0..100_000).map(|n| {
        [
            f64::from(n),
            if n == 54_321 { -9.0 } else { f64::from(n % 7) },
        ]
    });
    let kept = Curve::new("", points).points;
    assert!(kept.len() <= MAX_POINTS && kept.is_sorted_by_key(|point| point[0]));
    assert!(
        [[0.0, 0.0], [54_321.0, -9.0], [99_999.0, 4.0]]
            .iter()
            .all(|point| kept.contains(point))
    );
}
