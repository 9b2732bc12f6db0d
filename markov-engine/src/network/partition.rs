//! Union-find: the equivalence that wires generate, on signals' ports or on states.

#[derive(Default)]
pub(super) struct Partition(Vec<usize>);

impl Partition {
    /// A new element, alone in its class.
    pub(super) fn add(&mut self) -> usize {
        self.0.push(self.0.len());
        self.0.len() - 1
    }

    /// The least element of the class.
    pub(super) fn root(&mut self, mut element: usize) -> usize {
        while self.0[element] != element {
            self.0[element] = self.0[self.0[element]];
            element = self.0[element];
        }
        element
    }

    /// Joins the elements pairwise.
    pub(super) fn join(&mut self, these: &[usize], those: &[usize]) {
        for (&a, &b) in these.iter().zip(those) {
            let (a, b) = (self.root(a), self.root(b));
            self.0[a.max(b)] = a.min(b);
        }
    }
}
