//! Branch and bound for one k, depth first, on a table of the sites that the prices leave possible.
//!
//! The table never overstates a farness, so its bounds hold for the graph. A set counts as better
//! only once the graph has scored it.

use std::rc::Rc;

use super::Claim;
use super::grain::Grain;
use super::prices::{Priced, rebates};
use super::volume::{Choice, Volume};
use crate::table::{Interchange, Reach, Rows, Table};
use crate::{Problem, Stop, Vertex};

/// The entries that a table should have at most, and that it may have.
const ENTRIES: (usize, usize) = (20_000_000, 80_000_000);
/// A node takes rounds of this many steps, while each closes this share of what is left to prune it.
const ROUND_STEPS: usize = 20;
const PROGRESS: f64 = 0.15;
/// Every so many nodes, a local search starts from the node's favourite sites.
const SEARCH_EVERY: u64 = 16;
/// That search takes memory for each pair of a center and a site, up to this many.
const MAX_PAIRS: usize = 16_000_000;

/// Raises `claim`'s bound and improves its set, within `budget`. Returns false if there are too
/// many possible sites for a table.
pub(super) fn branch(problem: Problem, claim: &mut Claim, priced: &Priced, grain: Grain, budget: u64, stop: Stop) -> bool {
    let picks = claim.set.len() - problem.fixed().len();
    let others = priced.top(picks - 1);
    let is_possible = |&&(gain, _): &&(f64, Vertex)| !grain.meets(grain.bound(priced.total, others + gain), claim.farness);
    let count = priced.ranked.iter().take_while(is_possible).count().max(picks);
    let sites: Vec<Vertex> = priced.ranked[..count].iter().map(|site| site.1).collect();
    let (reach, _) = Reach::fitting(problem, &claim.set, &sites, ENTRIES.0 / count);
    let (mut columns, mut entries) = (Vec::new(), 0);
    for some in sites.chunks(64) {
        if stop() {
            return true;
        }
        columns.extend(reach.columns(some).into_iter().inspect(|column| entries += column.entries.len()));
        if entries > ENTRIES.1 {
            return false;
        }
    }
    let table = Table::new(&reach, columns);
    let root = Node {
        open: Vec::new(),
        active: (0..count as u32).collect(),
        rows: Rc::new((table.rows.filtered(|_, _| true), count)),
        rebates: Rc::new(rebates(&table, &reach, &priced.prices)),
        bound: claim.lower_bound,
    };
    let mut tree = Tree { problem, table: &table, claim, grain, picks, stack: vec![root], search: None, nodes: 0, work: 0 };
    while tree.work < budget && !stop() && let Some(node) = tree.stack.pop() {
        tree.visit(node, stop);
    }
    if std::env::var_os("TRACE").is_some() { eprintln!("sites {count} entries {entries} nodes {} work {}M stack {}", tree.nodes, tree.work >> 20, tree.stack.len()); }
    let bound = tree.stack.iter().map(|node| node.bound).fold(tree.claim.farness, f64::min);
    claim.raise(bound, grain);
    true
}

/// The sets that hold all of `open`, and otherwise only `active` sites.
#[derive(Clone)]
struct Node {
    open: Vec<u32>,
    active: Vec<u32>,
    /// Rows without the sites that were out when they were made, and how many were active then.
    rows: Rc<(Rows, usize)>,
    rebates: Rc<Vec<f64>>,
    bound: f64,
}

struct Tree<'a> {
    problem: Problem<'a>,
    table: &'a Table,
    claim: &'a mut Claim,
    grain: Grain,
    picks: usize,
    stack: Vec<Node>,
    search: Option<Interchange<'a>>,
    nodes: u64,
    work: u64,
}

impl Tree<'_> {
    /// Whether sets that save at most `most` cannot be better.
    fn rules_out(&self, most: f64) -> bool {
        self.grain.meets(self.grain.bound(self.table.ceiling, most), self.claim.farness)
    }

    fn visit(&mut self, mut node: Node, stop: Stop) {
        let (table, picks) = (self.table, self.picks - node.open.len());
        if node.active.len() < picks || self.grain.meets(node.bound, self.claim.farness) {
            return;
        }
        if picks == 0 || picks == node.active.len() {
            return self.offer(&[&node.open, &node.active[..picks]].concat());
        }
        let floors = table.savings(&node.open);
        if 3 * node.active.len() < 2 * node.rows.1 {
            let mut is_active = vec![false; table.sites.len()];
            node.active.iter().for_each(|&site| is_active[site as usize] = true);
            self.work += node.rows.0.size() as u64;
            let rows = node.rows.0.filtered(|row, entry| is_active[entry.id as usize] && entry.saving > floors[row]);
            node.rows = Rc::new((rows, node.active.len()));
        }
        let choice = Choice { rows: &node.rows.0, weights: &table.weights, floors: &floors, site_count: table.sites.len(), active: &node.active, picks };
        let mut volume = Volume::new(choice, node.rebates.to_vec(), 0.3);
        let mut slow_rounds = 0;
        while slow_rounds < 2 && !self.rules_out(volume.best.most) && !stop() {
            let (before, target) = (volume.best.most, table.ceiling - self.claim.farness);
            for _ in 0..ROUND_STEPS {
                if !self.rules_out(volume.best.most) {
                    volume.advance(target - 0.2 * (before - target));
                }
            }
            let left = before - target - self.grain.step();
            slow_rounds = if before - volume.best.most > PROGRESS * left.max(0.0) { 0 } else { slow_rounds + 1 };
        }
        let Volume { best, shares, work, .. } = volume;
        (self.work, self.nodes) = (self.work + work, self.nodes + 1);
        if self.rules_out(best.most) {
            return;
        }
        self.offer(&[&node.open, &best.order[..picks]].concat());
        if self.nodes % SEARCH_EVERY == 1 {
            node.active.sort_by_key(|&site| !shares[site as usize].to_bits());
            self.search_from(&[&node.open, &node.active[..picks]].concat());
        }

        // A site is settled if going against the prices' choice would cost too much.
        let (picked, passed) = best.order.split_at(picks);
        let gain = |site: &u32| best.gains[*site as usize];
        let (last_in, first_out) = (picked.iter().map(gain).fold(f64::INFINITY, f64::min), passed.iter().map(gain).fold(0.0, f64::max));
        let (settled, mut active): (Vec<u32>, Vec<u32>) = picked.iter().partition(|site| self.rules_out(best.most + first_out - gain(site)));
        active.extend(passed.iter().filter(|site| !self.rules_out(best.most + gain(site) - last_in)));
        let has_shrunk = !settled.is_empty() || 3 * active.len() < 2 * node.active.len();
        node.open.extend(settled);
        node.bound = node.bound.max(self.grain.bound(table.ceiling, best.most));
        (node.active, node.rebates) = (active, Rc::new(best.rebates));
        if has_shrunk {
            return self.stack.push(node);
        }
        let doubt = |at: &usize| {
            let (share, site) = (shares[node.active[*at] as usize], node.active[*at] as usize);
            ((share * share * (1.0 - share) + 1e-9) * best.gains[site]).to_bits()
        };
        let site = node.active.swap_remove((0..node.active.len()).max_by_key(doubt).unwrap_or_default());
        self.stack.push(node.clone());
        node.open.push(site);
        self.stack.push(node);
    }

    fn search_from(&mut self, open: &[u32]) {
        if self.picks * self.table.sites.len() > MAX_PAIRS {
            return;
        }
        let search = self.search.get_or_insert_with(|| Interchange::new(self.table, open));
        search.change_to(open);
        search.descend(&[], self.nodes as usize);
        self.work += std::mem::take(&mut search.work);
        let open = search.open().to_vec();
        self.offer(&open);
    }

    fn offer(&mut self, open: &[u32]) {
        if self.rules_out(self.table.value(open)) {
            return;
        }
        self.work += self.problem.graph().search_work();
        let set = self.table.set(self.problem.fixed(), open);
        self.claim.offer(self.problem.farness(&set), set);
    }
}
