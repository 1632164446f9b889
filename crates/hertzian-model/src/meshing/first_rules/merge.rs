//! Merging lines that nearly coincide, so that no sliver sets the time step.

use super::features::{Demands, Mark, Rank};
use crate::Part;

/// The rising coordinates that get a line, the two ends included, each with the part that asked for it.
pub(super) fn lines(demands: &Demands, [low, high]: [f64; 2]) -> Vec<(f64, Option<Part>)> {
    // Coordinates this close were meant to be the same, whatever they belong to.
    let same = 0.02 * demands.merge;
    let mut marks: Vec<&Mark> = demands
        .marks
        .iter()
        .filter(|mark| low - same <= mark.at && mark.at <= high + same)
        .collect();
    marks.sort_by(|a, b| a.at.total_cmp(&b.at));
    let mut groups: Vec<Vec<&Mark>> = Vec::new();
    for mark in marks {
        let joins = |group: &&mut Vec<&Mark>| {
            let distance = mark.at - group[0].at;
            distance < same
                || distance < demands.merge
                    && !group
                        .iter()
                        .any(|other| must_part(demands, other, mark, same))
        };
        match groups.last_mut().filter(joins) {
            Some(group) => group.push(mark),
            None => groups.push(vec![mark]),
        }
    }
    let mut lines: Vec<(f64, Option<Part>)> = vec![(low, None)];
    let mut previous: &[&Mark] = &[];
    let mut end = (high, None);
    for group in &groups {
        let Some(leader) = group.iter().max_by_key(|mark| mark.rank) else {
            continue;
        };
        let line = (leader.at, Some(leader.part.clone()));
        // Metal that stops short of a wall must not be joined to it.
        let reach = if leader.rank == Rank::Dielectric {
            demands.merge
        } else {
            same
        };
        let parted = || {
            previous
                .iter()
                .any(|a| group.iter().any(|b| must_part(demands, a, b, same)))
        };
        if leader.at - low < reach {
            lines[0].1 = line.1;
        } else if high - leader.at < reach {
            end.1 = line.1;
        } else if previous.is_empty()
            || leader.at - lines[lines.len() - 1].0 >= demands.merge
            || parted()
        {
            lines.push(line);
            previous = group;
        } else if previous.iter().all(|mark| mark.rank < leader.rank) {
            let last = lines.len() - 1;
            (lines[last], previous) = (line, group);
        }
    }
    lines.push(end);
    lines
}

/// Whether joining two marks, the lower first, would lose a part or join two conductors.
fn must_part(demands: &Demands, lower: &Mark, upper: &Mark, same: f64) -> bool {
    if upper.at - lower.at < same {
        return false;
    }
    if lower.part == upper.part {
        return lower.needs_extent;
    }
    let axis = demands.axis;
    let facing = lower.bounds.range(axis)[1] <= lower.at && upper.bounds.range(axis)[0] >= upper.at;
    let beside = lower
        .bounds
        .with_range(axis, upper.bounds.range(axis))
        .touches(&upper.bounds);
    lower.rank == Rank::Metal && upper.rank == Rank::Metal && facing && beside
}
