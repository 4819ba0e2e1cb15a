//! The nodes that wait: lowest bound first while the memory lasts, and depth first beyond it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Node;
use crate::support::Cost;

/// The memory is counted again whenever one in this many nodes is new.
const RECOUNT_PARTS: usize = 8;

pub(super) struct Queue<S> {
    /// Of equal bounds, the newest comes first.
    by_bound: BTreeMap<(Cost, Reverse<u64>), Node<S>>,
    /// Once the memory is full, the subtree of the lowest node is finished here before the next begins.
    stack: Vec<Node<S>>,
    memory: usize,
    is_full: bool,
    made: u64,
    uncounted: usize,
}

impl<S> Queue<S> {
    pub fn new(memory: usize) -> Self {
        let (by_bound, stack) = Default::default();
        Self { by_bound, stack, memory, is_full: memory == 0, made: 0, uncounted: 0 }
    }

    pub fn push(&mut self, node: Node<S>) {
        (self.made, self.uncounted) = (self.made + 1, self.uncounted + 1);
        if self.is_full {
            self.stack.push(node);
        } else {
            self.by_bound.insert((Cost::new(node.bound.max(0.0)), Reverse(self.made)), node);
        }
    }

    pub fn pop(&mut self) -> Option<Node<S>> {
        self.stack.pop().or_else(|| Some(self.by_bound.pop_first()?.1))
    }

    /// No node that waits has a lower bound.
    pub fn bound(&self) -> f64 {
        let nodes = self.stack.iter().chain(self.by_bound.values().take(1));
        nodes.map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }

    /// Now and then, looks whether the `bytes` of all nodes fill the memory.
    pub fn count_memory(&mut self, bytes: impl Fn(&Node<S>) -> usize) {
        if RECOUNT_PARTS * self.uncounted > self.by_bound.len() + self.stack.len() {
            let all: usize = self.by_bound.values().chain(&self.stack).map(bytes).sum();
            (self.is_full, self.uncounted) = (all >= self.memory, 0);
        }
    }
}
