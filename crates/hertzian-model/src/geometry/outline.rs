//! Regions of a plane that are bounded by polygons, with a tree of boxes over their sides.

use std::ops::Range;

use super::solid::Overlap;

/// A point of a plane.
pub(crate) type Place = [f64; 2];

/// A straight piece of a boundary, from one corner to the next.
pub(crate) type Segment = [Place; 2];

/// The lower and upper coordinate along each axis of a plane.
pub(crate) type Rectangle = [[f64; 2]; 2];

/// The most sides in a leaf of the tree.
const LEAF: usize = 8;

/// The points that lie inside an odd number of closed contours.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    contours: Vec<Vec<Place>>,
    /// The sides in the order of the tree's leaves.
    sorted: Vec<Segment>,
    /// The tree, depth first: a node's first child follows it.
    nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
struct Node {
    extent: Rectangle,
    sides: Range<usize>,
    /// The node that follows all those below this one.
    after: usize,
}

impl Outline {
    pub fn new(contours: Vec<Vec<Place>>) -> Outline {
        let mut outline = Outline {
            contours,
            ..Outline::default()
        };
        outline.sorted = outline.sides().collect();
        outline.grow_tree(0..outline.sorted.len());
        outline
    }

    fn grow_tree(&mut self, sides: Range<usize>) {
        let extent = extent(self.sorted[sides.clone()].iter().flatten());
        let place = self.nodes.len();
        self.nodes.push(Node {
            extent,
            sides: sides.clone(),
            after: 0,
        });
        if sides.len() > LEAF {
            let longer = usize::from(extent[1][1] - extent[1][0] > extent[0][1] - extent[0][0]);
            let middle = |side: &Segment| side[0][longer] + side[1][longer];
            let half = sides.len() / 2;
            self.sorted[sides.clone()]
                .select_nth_unstable_by(half, |a, b| middle(a).total_cmp(&middle(b)));
            self.grow_tree(sides.start..sides.start + half);
            self.grow_tree(sides.start + half..sides.end);
        }
        self.nodes[place].after = self.nodes.len();
    }

    /// All sides, contour by contour.
    pub fn sides(&self) -> impl Iterator<Item = Segment> {
        self.contours.iter().flat_map(|contour| sides(contour))
    }

    /// The smallest rectangle around the contours.
    pub fn extent(&self) -> Rectangle {
        self.nodes.first().map_or(extent([]), |root| root.extent)
    }

    /// Visits each side whose own extent touches a rectangle.
    pub fn visit_near(&self, rectangle: Rectangle, mut visit: impl FnMut(Segment)) {
        self.any_near(rectangle, |side| {
            visit(side);
            false
        });
    }

    /// Whether a test holds for any side whose own extent touches a rectangle.
    fn any_near(&self, rectangle: Rectangle, mut test: impl FnMut(Segment) -> bool) -> bool {
        let mut place = 0;
        while let Some(node) = self.nodes.get(place) {
            if !touches(node.extent, rectangle) {
                place = node.after;
                continue;
            }
            place += 1;
            if node.sides.len() > LEAF {
                continue;
            }
            for &side in &self.sorted[node.sides.clone()] {
                if touches(extent(&side), rectangle) && test(side) {
                    return true;
                }
            }
        }
        false
    }

    /// Whether a point lies inside, by the parity of the sides that a ray from it crosses.
    pub fn contains(&self, point: Place) -> bool {
        let mut inside = false;
        let ray = [[point[0], f64::INFINITY], [point[1]; 2]];
        self.visit_near(ray, |[a, b]| {
            let straddles = (a[1] > point[1]) != (b[1] > point[1]);
            inside ^= straddles && (offset([a, b], point) > 0.0) == (b[1] > a[1]);
        });
        inside
    }

    /// A rectangle that no side crosses is wholly inside or outside.
    pub fn overlap(&self, rectangle: Rectangle) -> Overlap {
        let center = rectangle.map(|[low, high]| 0.5 * (low + high));
        let half = rectangle.map(|[low, high]| 0.5 * (high - low));
        let crossed = self.any_near(rectangle, |[a, b]| {
            let reach = (b[0] - a[0]).abs() * half[1] + (b[1] - a[1]).abs() * half[0];
            offset([a, b], center).abs() <= reach
        });
        if crossed {
            Overlap::Partial
        } else if self.contains(center) {
            Overlap::Inside
        } else {
            Overlap::Outside
        }
    }
}

/// The sides of a closed contour.
pub(crate) fn sides(contour: &[Place]) -> impl Iterator<Item = Segment> {
    let following = contour.iter().cycle().skip(1);
    contour.iter().zip(following).map(|(&a, &b)| [a, b])
}

/// The distance of a point to the left of a segment's line, times the segment's length.
fn offset([a, b]: Segment, point: Place) -> f64 {
    (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
}

/// The smallest rectangle around some points.
pub(crate) fn extent<'a>(points: impl IntoIterator<Item = &'a Place>) -> Rectangle {
    let nothing = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
    points.into_iter().fold(nothing, |around, point| {
        [0, 1].map(|n| [around[n][0].min(point[n]), around[n][1].max(point[n])])
    })
}

/// Whether two rectangles share a point.
pub(crate) fn touches(a: Rectangle, b: Rectangle) -> bool {
    (0..2).all(|n| a[n][0] <= b[n][1] && a[n][1] >= b[n][0])
}
