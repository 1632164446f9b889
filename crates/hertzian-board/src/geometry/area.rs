//! Sets of polygons with holes, and their Boolean operations, on a grid of 10 nm.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;
use i_overlay::string::slice::IntSlice;

use super::{Rect, Transform, Xy, curves};

const STEPS_PER_METRE: f64 = 1e8;

/// The largest coordinate. Products of differences then fit in 64 bits.
const LARGEST: f64 = 5e8;

type Contour = Vec<IntPoint<i32>>;

/// A part of the plane: all that its contours wind around.
///
/// The result of a Boolean operation is *merged*: it has one entry for each connected piece, whose first
/// contour is its counterclockwise rim and whose others are its clockwise holes. Measurements need that form.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Area {
    pieces: Vec<Vec<Contour>>,
}

fn to_grid(point: Xy) -> IntPoint<i32> {
    let steps = point.map(|x| (x * STEPS_PER_METRE).round().clamp(-LARGEST, LARGEST) as i32);
    IntPoint::new(steps.x, steps.y)
}

fn from_grid(point: &IntPoint<i32>) -> Xy {
    Xy::new(point.x.into(), point.y.into()) / STEPS_PER_METRE
}

fn contour(points: &[Xy]) -> Contour {
    points.iter().copied().map(to_grid).collect()
}

/// The edges of a closed contour.
pub(crate) fn edges(points: &[Xy]) -> impl Iterator<Item = [Xy; 2]> {
    let next = points.iter().cycle().skip(1);
    points.iter().zip(next).map(|(&a, &b)| [a, b])
}

/// The area in a contour, negative if it is clockwise.
pub(crate) fn signed_area(points: &[Xy]) -> f64 {
    let fan = edges(points).map(|[a, b]| (a - points[0]).perp(&(b - points[0])));
    fan.sum::<f64>() / 2.0
}

impl Area {
    /// The nearest coordinate that a corner can have.
    pub fn snap(coordinate: f64) -> f64 {
        from_grid(&to_grid(Xy::new(coordinate, 0.0))).x
    }

    /// Pieces whose contours never wind clockwise around any point, taken together.
    pub fn from_pieces(pieces: impl IntoIterator<Item = Vec<Vec<Xy>>>) -> Area {
        let pieces = pieces.into_iter().filter(|piece| !piece.is_empty());
        let convert = |piece: Vec<Vec<Xy>>| piece.iter().map(|points| contour(points)).collect();
        Area {
            pieces: pieces.map(convert).collect(),
        }
    }

    /// The inside of a counterclockwise contour that does not cross itself.
    pub fn simple(points: &[Xy]) -> Area {
        Area::from_pieces([vec![points.to_vec()]])
    }

    /// The inside of any contour.
    pub fn polygon(points: &[Xy]) -> Area {
        Area::simple(points).merged()
    }

    /// What lies inside an odd number of contours.
    pub fn even_odd(contours: Vec<Vec<Xy>>) -> Area {
        let all = Area::from_pieces([contours]);
        all.combine(&Area::default(), OverlayRule::Subject, FillRule::EvenOdd)
    }

    pub fn rect(rect: Rect) -> Area {
        Area::simple(&rect.corners())
    }

    pub fn disc(center: Xy, diameter: f64) -> Area {
        Area::stroke(&[center], diameter)
    }

    /// What a round pen covers along a path. It is not merged.
    pub fn stroke(path: &[Xy], width: f64) -> Area {
        if width > 0.0 {
            Area::from_pieces([curves::stroke(path, width / 2.0)])
        } else {
            Area::default()
        }
    }

    /// Adds another area without merging the two.
    pub fn add(&mut self, mut other: Area) {
        self.pieces.append(&mut other.pieces);
    }

    fn combine(&self, other: &Area, rule: OverlayRule, fill: FillRule) -> Area {
        let mut overlay = Overlay::new(self.corner_count() + other.corner_count());
        for (area, role) in [(self, ShapeType::Subject), (other, ShapeType::Clip)] {
            for contour in area.pieces.iter().flatten() {
                overlay.add_contour(contour, role);
            }
        }
        Area {
            pieces: overlay.overlay(rule, fill),
        }
    }

    pub fn merged(&self) -> Area {
        self.union(&Area::default())
    }

    pub fn union(&self, other: &Area) -> Area {
        self.combine(other, OverlayRule::Union, FillRule::NonZero)
    }

    pub fn minus(&self, other: &Area) -> Area {
        self.combine(other, OverlayRule::Difference, FillRule::NonZero)
    }

    pub fn intersection(&self, other: &Area) -> Area {
        self.combine(other, OverlayRule::Intersect, FillRule::NonZero)
    }

    /// The faces into which some paths cut a rectangle.
    pub fn faces(rect: Rect, paths: &[Vec<Xy>]) -> Area {
        let paths: Vec<Contour> = paths.iter().map(|path| contour(path)).collect();
        Area {
            pieces: contour(&rect.corners()).slice_by_paths(&paths, FillRule::NonZero),
        }
    }

    /// All within a distance of a merged area; or, for a negative one, all that lies so deep in it.
    pub fn grown(&self, margin: f64) -> Area {
        if margin == 0.0 {
            return self.clone();
        }
        let mut border = Area::default();
        for mut rim in self.pieces().flatten() {
            rim.extend(rim.first().copied());
            border.add(Area::stroke(&rim, 2.0 * margin.abs()));
        }
        if margin > 0.0 {
            self.union(&border)
        } else {
            self.minus(&border)
        }
    }

    pub fn transformed(&self, transform: &Transform) -> Area {
        let mirrors = transform.linear.determinant() < 0.0;
        let mut area = self.clone();
        for contour in area.pieces.iter_mut().flatten() {
            for point in contour.iter_mut() {
                *point = to_grid(transform.apply(from_grid(point)));
            }
            if mirrors {
                contour.reverse();
            }
        }
        area
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn piece_count(&self) -> usize {
        self.pieces.len()
    }

    pub fn corner_count(&self) -> usize {
        self.pieces.iter().flatten().map(Vec::len).sum()
    }

    /// The contours of each piece.
    pub fn pieces(&self) -> impl Iterator<Item = Vec<Vec<Xy>>> {
        let points = |contour: &Contour| contour.iter().map(from_grid).collect();
        self.pieces
            .iter()
            .map(move |piece| piece.iter().map(points).collect())
    }

    /// The pieces whose indices pass a test.
    pub fn filtered(&self, mut keep: impl FnMut(usize) -> bool) -> Area {
        let kept = self.pieces.iter().enumerate().filter(|(n, _)| keep(*n));
        Area {
            pieces: kept.map(|(_, piece)| piece.clone()).collect(),
        }
    }

    /// The pieces whose bounds touch a rectangle.
    pub fn near(&self, window: Rect) -> Area {
        self.filtered(|n| self.piece_bounds(n).is_some_and(|b| b.touches(window)))
    }

    pub fn piece_bounds(&self, index: usize) -> Option<Rect> {
        Rect::around(self.pieces[index].iter().flatten().map(from_grid))
    }

    pub fn corners(&self) -> impl Iterator<Item = Xy> {
        self.pieces.iter().flatten().flatten().map(from_grid)
    }

    pub fn bounds(&self) -> Option<Rect> {
        Rect::around(self.corners())
    }

    /// The size of each piece of a merged area, m².
    pub fn piece_sizes(&self) -> impl Iterator<Item = f64> {
        self.pieces()
            .map(|piece| piece.iter().map(|contour| signed_area(contour)).sum())
    }

    /// A point just inside each piece of a merged area.
    pub fn inner_points(&self) -> impl Iterator<Item = Xy> {
        self.pieces().filter_map(|piece| {
            let length = |[a, b]: &[Xy; 2]| (b - a).norm();
            let [a, b] = edges(&piece[0]).max_by(|a, b| length(a).total_cmp(&length(b)))?;
            Some((a + b) / 2.0 + curves::left(b - a).normalize() * 10.0 / STEPS_PER_METRE)
        })
    }

    /// The ranges that a merged area covers on the line across an axis at a coordinate, in rising order.
    pub fn spans(&self, axis: usize, at: f64) -> Vec<[f64; 2]> {
        let mut crossings = Vec::new();
        for contour in self.pieces().flatten() {
            for [a, b] in edges(&contour) {
                if (a[axis] > at) != (b[axis] > at) {
                    let share = (at - a[axis]) / (b[axis] - a[axis]);
                    crossings.push((a + share * (b - a))[1 - axis]);
                }
            }
        }
        crossings.sort_by(f64::total_cmp);
        let pairs = crossings.chunks_exact(2);
        pairs.map(|pair| [pair[0], pair[1]]).collect()
    }

    /// The cross section of a merged area at a coordinate, drawn out over a rectangle along an axis.
    pub fn extruded(&self, axis: usize, at: f64, over: Rect) -> Area {
        let mut strips = Area::default();
        for span in self.spans(axis, at) {
            let strip = Rect::on(axis, over.range(axis), span).intersection(over);
            strips.add(strip.map(Area::rect).unwrap_or_default());
        }
        strips
    }

    /// A merged area in which that replaces what a rectangle held.
    pub fn with_extrusion(&self, axis: usize, at: f64, over: Rect) -> Area {
        self.minus(&Area::rect(over))
            .union(&self.extruded(axis, at, over))
    }

    /// The one of those ranges that holds a point.
    pub fn span_through(&self, axis: usize, point: Xy) -> Option<[f64; 2]> {
        let mut spans = self.spans(axis, point[axis]).into_iter();
        spans.find(|&[low, high]| (low..=high).contains(&point[1 - axis]))
    }
}
