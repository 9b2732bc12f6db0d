//! A set of states as a layered graph: a state is a path from the root to the one last node.

use std::ops::Range;

/// The state of the level's component, and the node of the next level.
pub(super) type Branch = (u32, u32);

/// For each level, the branches of each node, by ascending local state. The root is node 0.
pub(super) struct Diagram(pub(super) Vec<Vec<Box<[Branch]>>>);

impl Diagram {
    pub(super) fn depth(&self) -> usize {
        self.0.len()
    }

    /// The number of nodes of a level, which may be the one after the last.
    pub(super) fn width(&self, level: usize) -> usize {
        self.0.get(level).map_or(1, Vec::len)
    }

    pub(super) fn branches(&self, level: usize, node: u32) -> &[Branch] {
        &self.0[level][node as usize]
    }

    /// The position of a local state among the branches of a node.
    pub(super) fn branch(&self, level: usize, node: u32, local: u32) -> Option<usize> {
        self.branches(level, node).binary_search_by_key(&local, |branch| branch.0).ok()
    }

    /// For each level up to `end`, the sum over the paths from each node of `last` at their ends.
    pub(super) fn sums_to(&self, end: usize, last: Vec<f64>) -> Vec<Vec<f64>> {
        let mut sums = vec![last];
        for nodes in self.0[..end].iter().rev() {
            let below = &sums[sums.len() - 1];
            sums.push(
                nodes.iter().map(|node| node.iter().map(|b| below[b.1 as usize]).sum()).collect(),
            );
        }
        sums.reverse();
        sums
    }

    /// For each level from `start` on, the sum over the paths to each node of `first` at their
    /// beginnings. Earlier levels are left empty.
    pub(super) fn sums_from(&self, start: usize, first: Vec<f64>) -> Vec<Vec<f64>> {
        let mut sums = vec![Vec::new(); start];
        sums.push(first);
        for level in start..self.depth() {
            let mut next = vec![0.0; self.width(level + 1)];
            for (node, sum) in self.0[level].iter().zip(&sums[level]) {
                node.iter().for_each(|branch| next[branch.1 as usize] += sum);
            }
            sums.push(next);
        }
        sums
    }

    /// For each branch of each node of `levels`, how many paths counted in `sums` come before it.
    pub(super) fn offsets(&self, levels: Range<usize>, sums: &[Vec<f64>]) -> Vec<Vec<Vec<u32>>> {
        let of_node = |level: usize, node: &[Branch]| -> Vec<u32> {
            let sizes = node.iter().map(|branch| sums[level + 1][branch.1 as usize] as u32);
            sizes.scan(0, |before, size| Some(std::mem::replace(before, *before + size))).collect()
        };
        levels
            .map(|level| self.0[level].iter().map(|node| of_node(level, node)).collect())
            .collect()
    }

    /// The paths through `levels` from `node` in lexicographic order, each as its last node and a
    /// value folded along it. `extend` gets the level, the node and the position of the branch.
    pub(super) fn paths<T>(
        &self,
        levels: Range<usize>,
        node: u32,
        value: T,
        mut extend: impl FnMut(usize, u32, usize, &T) -> T,
    ) -> Vec<(u32, T)> {
        levels.fold(vec![(node, value)], |paths, level| {
            let mut longer = Vec::new();
            for (node, value) in &paths {
                let branches = self.branches(level, *node).iter().enumerate();
                longer.extend(
                    branches.map(|(at, branch)| (branch.1, extend(level, *node, at, value))),
                );
            }
            longer
        })
    }
}
