//! Linear circuits: straight-line weighted sums, run on many inputs at once.
//!
//! While a circuit is built, a sum of one term costs nothing and equal sums are shared. Then sums
//! that nothing needs are dropped, those needed once are merged into their user, and the rest share
//! as few slots as their lifetimes allow.

use crate::base::Interner;
use smallvec::SmallVec;

/// How many independent inputs one run takes: two cache lines of floats.
pub(super) const LANES: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub(super) [f64; LANES]);

/// A multiple of a node. Node 0 is the constant 0, and the inputs follow it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Value {
    node: u32,
    /// The bits of the factor, so that values can be hashed.
    factor: u64,
}

impl Value {
    pub(super) const ZERO: Self = Self::node(0);

    const fn node(node: u32) -> Self {
        Self { node, factor: 1.0_f64.to_bits() }
    }

    pub(super) fn input(position: usize) -> Self {
        Self::node(position as u32 + 1)
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { factor: (self.factor() * factor).to_bits(), ..self }
    }

    fn factor(self) -> f64 {
        f64::from_bits(self.factor)
    }
}

pub(super) type Terms = SmallVec<[Value; 3]>;

/// Sorts the terms and adds up those of one node. A factor that has underflowed to 0 keeps its
/// term, so that the circuit's graph stays exact.
fn tidy(terms: &mut Terms) {
    terms.retain(|term| term.node != 0);
    terms.sort_unstable();
    terms.dedup_by(|next, kept| {
        let same = next.node == kept.node;
        if same {
            kept.factor = (kept.factor() + next.factor()).to_bits();
        }
        same
    });
}

pub(super) struct Builder {
    /// The first node that is a sum.
    first: usize,
    sums: Interner<Terms>,
}

impl Builder {
    pub(super) fn new(inputs: usize) -> Self {
        Self { first: inputs + 1, sums: Interner::default() }
    }

    pub(super) fn sum(&mut self, mut terms: Terms) -> Value {
        tidy(&mut terms);
        match terms[..] {
            [] => Value::ZERO,
            [only] => only,
            _ => Value::node(self.first as u32 + self.sums.intern(terms)),
        }
    }

    pub(super) fn finish(self, outputs: &[Value]) -> Circuit {
        let first = self.first;
        let mut sums = vec![Terms::new(); first];
        sums.extend(self.sums.into_values());
        // An output counts twice, so that it is neither merged nor overwritten.
        let mut uses = vec![0_u32; sums.len()];
        outputs.iter().chain([&Value::ZERO]).for_each(|output| uses[output.node as usize] += 2);
        for node in (first..sums.len()).rev() {
            if uses[node] > 0 {
                sums[node].iter().for_each(|term| uses[term.node as usize] += 1);
            }
        }
        let mut circuit = Circuit { slots: first, ..Circuit::default() };
        let (mut slots, mut roundings): (Vec<u32>, _) =
            ((0..sums.len() as u32).collect(), vec![0; sums.len()]);
        let mut free: Vec<u32> =
            (1..first as u32).filter(|&input| uses[input as usize] == 0).collect();
        let kept: Vec<bool> = (0..sums.len()).map(|node| node < first || uses[node] > 1).collect();
        for node in (first..sums.len()).filter(|&node| kept[node]) {
            let (mut pending, start) = (sums[node].to_vec(), circuit.sources.len());
            while let Some(term) = pending.pop() {
                let source = term.node as usize;
                if !kept[source] {
                    pending.extend(sums[source].iter().map(|inner| inner.times(term.factor())));
                    continue;
                }
                circuit.sources.push(slots[source]);
                circuit.factors.push(term.factor());
                roundings[node] = roundings[node].max(roundings[source]);
                uses[source] -= 1;
                free.extend((uses[source] == 0).then_some(slots[source]));
            }
            slots[node] = free.pop().unwrap_or(circuit.slots as u32);
            circuit.slots = circuit.slots.max(slots[node] as usize + 1);
            circuit.sums.push((slots[node], (circuit.sources.len() - start) as u32));
            roundings[node] += circuit.sources.len() - start;
        }
        circuit.outputs =
            outputs.iter().map(|output| (slots[output.node as usize], output.factor())).collect();
        circuit.roundings = roundings.into_iter().max().unwrap_or(0) + 1;
        circuit
    }
}

/// Slot 0 holds zeros and the inputs follow it.
#[derive(Default)]
pub(super) struct Circuit {
    pub(super) slots: usize,
    /// The slot of each sum, and how many of the terms are its own.
    sums: Vec<(u32, u32)>,
    sources: Vec<u32>,
    factors: Vec<f64>,
    outputs: Vec<(u32, f64)>,
    /// The most roundings between an input and an output, those in the factors apart.
    pub(super) roundings: usize,
}

impl Circuit {
    /// The multiplications in one lane.
    pub(super) fn size(&self) -> usize {
        self.sources.len() + self.outputs.len()
    }

    pub(super) fn bytes(&self) -> usize {
        8 * self.sums.len() + 12 * self.sources.len() + 16 * self.outputs.len()
    }

    pub(super) fn output_count(&self) -> usize {
        self.outputs.len()
    }

    /// Evaluates the sums. Unless `WEIGHTED`, every factor counts as 1: then a result is positive
    /// exactly where the graph has a path from a positive input.
    #[inline(always)]
    pub(super) fn run<const WEIGHTED: bool>(&self, slots: &mut [Lanes]) {
        let mut terms = self.sources.iter().zip(&self.factors);
        for &(slot, count) in &self.sums {
            let mut sum = [0.0; LANES];
            for (&source, &factor) in terms.by_ref().take(count as usize) {
                let source = &slots[source as usize].0;
                for lane in 0..LANES {
                    sum[lane] += if WEIGHTED { factor * source[lane] } else { source[lane] };
                }
            }
            slots[slot as usize].0 = sum;
        }
    }

    /// Writes the outputs from `first` on, after a run.
    #[inline(always)]
    pub(super) fn read<const WEIGHTED: bool>(
        &self,
        slots: &[Lanes],
        first: usize,
        out: &mut [Lanes],
    ) {
        for (out, &(slot, factor)) in out.iter_mut().zip(&self.outputs[first..]) {
            let (source, factor) = (&slots[slot as usize].0, if WEIGHTED { factor } else { 1.0 });
            out.0 = std::array::from_fn(|lane| factor * source[lane]);
        }
    }
}
