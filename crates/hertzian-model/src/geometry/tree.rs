//! A bounding volume hierarchy, for finding the items that lie near a box.

use std::ops::Range;

use hertzian_mesh::{Axis, Bounds};

/// The lower and upper coordinate along each axis.
pub(crate) type Extent<const N: usize> = [[f64; 2]; N];

/// The most items in a leaf.
const LEAF: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct BoxTree<T, const N: usize> {
    /// In the order of the leaves.
    items: Vec<(Extent<N>, T)>,
    /// Depth first: a node's first child follows it.
    nodes: Vec<Node<N>>,
}

#[derive(Clone, Debug)]
struct Node<const N: usize> {
    extent: Extent<N>,
    items: Range<usize>,
    /// The node that follows all those below this one.
    after: usize,
}

impl<T: Copy, const N: usize> BoxTree<T, N> {
    pub fn new(items: impl IntoIterator<Item = (Extent<N>, T)>) -> Self {
        let mut tree = BoxTree {
            items: items.into_iter().collect(),
            nodes: Vec::new(),
        };
        tree.divide(0..tree.items.len());
        tree
    }

    fn divide(&mut self, items: Range<usize>) {
        let extent = hull(self.items[items.clone()].iter().map(|item| item.0));
        let place = self.nodes.len();
        self.nodes.push(Node {
            extent,
            items: items.clone(),
            after: 0,
        });
        if items.len() > LEAF {
            let length = |axis: &usize| extent[*axis][1] - extent[*axis][0];
            let longest = (0..N)
                .max_by(|a, b| length(a).total_cmp(&length(b)))
                .unwrap_or(0);
            let middle = |item: &(Extent<N>, T)| item.0[longest][0] + item.0[longest][1];
            let half = items.len() / 2;
            self.items[items.clone()]
                .select_nth_unstable_by(half, |a, b| middle(a).total_cmp(&middle(b)));
            self.divide(items.start..items.start + half);
            self.divide(items.start + half..items.end);
        }
        self.nodes[place].after = self.nodes.len();
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// The smallest box around all items.
    pub fn extent(&self) -> Extent<N> {
        self.nodes[0].extent
    }

    /// The items whose own extent touches a box.
    pub fn near(&self, region: Extent<N>) -> impl Iterator<Item = T> {
        let mut place = 0;
        let leaves = std::iter::from_fn(move || {
            loop {
                let node = self.nodes.get(place)?;
                if !touches(node.extent, region) {
                    place = node.after;
                    continue;
                }
                place += 1;
                if node.items.len() <= LEAF {
                    return Some(&self.items[node.items.clone()]);
                }
            }
        });
        leaves
            .flatten()
            .filter(move |item| touches(item.0, region))
            .map(|item| item.1)
    }
}

/// The smallest box around some boxes.
pub(crate) fn hull<const N: usize>(boxes: impl IntoIterator<Item = Extent<N>>) -> Extent<N> {
    let nothing = [[f64::INFINITY, f64::NEG_INFINITY]; N];
    boxes.into_iter().fold(nothing, |around, next| {
        std::array::from_fn(|n| [around[n][0].min(next[n][0]), around[n][1].max(next[n][1])])
    })
}

/// Whether two boxes share a point.
pub(crate) fn touches<const N: usize>(a: Extent<N>, b: Extent<N>) -> bool {
    (0..N).all(|n| a[n][0] <= b[n][1] && a[n][1] >= b[n][0])
}

/// A box with a margin on every side.
pub(crate) fn grown<const N: usize>(extent: Extent<N>, margin: f64) -> Extent<N> {
    extent.map(|[low, high]| [low - margin, high + margin])
}

pub(crate) fn ranges(bounds: &Bounds) -> Extent<3> {
    Axis::ALL.map(|axis| bounds.range(axis))
}
