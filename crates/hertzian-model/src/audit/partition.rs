//! Disjoint sets of numbers (Tarjan and van Leeuwen, J. ACM 31(2), 1984).

/// Each set is named by its least member.
#[derive(Clone, Default)]
pub(super) struct Partition {
    parents: Vec<usize>,
}

impl Partition {
    /// The numbers below `count`, each by itself.
    pub fn new(count: usize) -> Partition {
        Partition {
            parents: (0..count).collect(),
        }
    }

    /// Adds the next number.
    pub fn add(&mut self) -> usize {
        self.parents.push(self.parents.len());
        self.parents.len() - 1
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let roots = [self.find(a), self.find(b)];
        self.parents[roots[0].max(roots[1])] = roots[0].min(roots[1]);
    }
}
