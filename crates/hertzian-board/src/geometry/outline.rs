//! The board's shape, from the loose lines of its profile.

use super::{Area, MM, Rect, UM, Xy};

/// The widest gap between two ends that is bridged.
pub(crate) const WIDEST_GAP: f64 = 0.25 * MM;

pub(crate) struct Outline {
    /// What the lines enclose, less the cut-outs. It is empty if they enclose nothing.
    pub area: Area,
    /// Where gaps that are more than rounding were bridged.
    pub gaps: Vec<Xy>,
    /// The ends that meet no other.
    pub loose_ends: Vec<Xy>,
}

/// Joins paths in any order and direction. They may overlap, overshoot or lead nowhere, as score lines do.
pub(crate) fn enclose(paths: &[Vec<Xy>]) -> Outline {
    let mut outline = Outline {
        area: Area::default(),
        gaps: Vec::new(),
        loose_ends: Vec::new(),
    };
    let Some(bounds) = Rect::around(paths.iter().flatten().copied()) else {
        return outline;
    };
    let mut lines = paths.to_vec();
    let ends = unmatched_ends(paths);
    for (index, &end) in ends.iter().enumerate() {
        let first = ends.partition_point(|other| other.x < end.x - WIDEST_GAP);
        let nearest = (first..ends.len())
            .take_while(|&n| ends[n].x <= end.x + WIDEST_GAP)
            .filter(|&n| n != index)
            .map(|n| (n, (ends[n] - end).norm()))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        match nearest {
            Some((other, gap)) if gap <= WIDEST_GAP => {
                lines.push(vec![end, ends[other]]);
                if gap > 20.0 * UM && index < other {
                    outline.gaps.push(end);
                }
            }
            _ => outline.loose_ends.push(end),
        }
    }
    // Each connected set of lines is a hole in the face around it. They are boards and cut-outs in turn.
    let faces = Area::faces(bounds.grown(MM), &lines);
    let rims = faces.pieces().flat_map(|face| face.into_iter().skip(1));
    outline.area = Area::even_odd(rims.collect());
    outline
}

/// The points at which just one line ends, by rising x. A line that is drawn twice counts once.
fn unmatched_ends(paths: &[Vec<Xy>]) -> Vec<Xy> {
    let order = |a: &Xy, b: &Xy| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y));
    let mut half_edges = Vec::new();
    for pair in paths.iter().flat_map(|path| path.windows(2)) {
        let [a, b] = [pair[0], pair[1]].map(|point| point.map(Area::snap));
        if a != b {
            half_edges.extend([[a, b], [b, a]]);
        }
    }
    half_edges.sort_by(|a, b| order(&a[0], &b[0]).then(order(&a[1], &b[1])));
    half_edges.dedup();
    let from_one_point = half_edges.chunk_by(|a, b| a[0] == b[0]);
    let alone = from_one_point.filter(|leaving| leaving.len() == 1);
    alone.map(|leaving| leaving[0][0]).collect()
}
