//! Branch and bound for one k, depth first, on a table of the sites that the prices leave possible.
//!
//! The table never overstates a farness, so its bounds hold for the graph. A set counts as better
//! only once the graph has scored it.

use std::cmp::Reverse;
use std::rc::Rc;

use super::incumbent::Incumbent;
use super::prices::Priced;
use crate::graph::Vertex;
use crate::lagrangian::volume::{Choice, Point, Volume};
use crate::problem::Granularity;
use crate::problem::Problem;
use crate::search::table::{ENTRY_WORK, Interchange, Reach, Rows, Searchable, Table};
use crate::support::{Cost, Stop};

/// Before equal rows are merged, the columns may have this many times the entries of a table.
const UNMERGED: usize = 3;
/// A table is worth making if the budget has this much work for each entry, which is some nodes.
const WORK_PER_ENTRY: u64 = 2000;
/// Only so few centers move far enough to need every distance.
const FEW_PICKS: usize = 16;
/// Before it branches, a node tries out up to this many sites whose effects are not yet known, for
/// this many steps. Trials cost as much as nodes, and a good choice saves whole subtrees.
const TRIALS: usize = 12;
const TRIAL_STEPS: usize = 100;
/// The first nodes, whose choices matter most, get this many times the trials.
const TOP_NODES: u64 = 8;
const TOP_TRIALS: usize = 8;
/// A site's effects are known after this many observations, and their mean follows the last so
/// many, as they drift with the depth.
const RELIABLE: f64 = 2.0;
const REMEMBERED: f64 = 8.0;
/// A node takes rounds of steps, until several in a row close less than a share of what is left.
/// Branching is then the quicker way to close the rest.
const SLOW_ROUNDS: usize = 4;
const ROUND_STEPS: usize = 20;
const PROGRESS: f64 = 0.03;
/// A node's first step size, which is small as its parent's rebates are nearly right.
const FIRST_STEP: f64 = 0.1;
/// How far past the best known set the steps aim. Aimed at it, they would shrink before they get there.
const OVERSHOOT: f64 = 0.2;
/// Every so many nodes, a local search starts from the node's favourite sites. It costs about a node.
const SEARCH_EVERY: u64 = 16;
/// That search takes 8 bytes for each pair of a center and a site, and may have an eighth of the memory.
const PAIR_BYTES: usize = 64;
/// A search ends once the farness has fallen by this factor, as its table is then needlessly coarse.
const OUTGROWN: f64 = 16.0;

/// How far a search goes.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// It is enough to show that no set is below this farness.
    pub bound: f64,
    /// The most work to spend.
    pub budget: u64,
}

/// Raises `incumbent`'s bound and improves its set. Returns the work done, or `None` if there are too
/// many possible sites for a table.
pub(crate) fn branch(
    problem: Problem,
    incumbent: &mut Incumbent,
    priced: &Priced,
    granularity: Granularity,
    goal: Goal,
    stop: Stop,
) -> Option<u64> {
    let aim = goal.bound.min(incumbent.farness);
    let picks = incumbent.set.len() - problem.fixed().len();
    let others = priced.top(picks - 1);
    let is_possible = |&&(gain, _): &&(f64, Vertex)| {
        !granularity.meets(granularity.bound(priced.total, others + gain), aim)
    };
    let count = priced.ranked.iter().take_while(is_possible).count().max(picks);
    let sites: Vec<Vertex> = priced.ranked[..count].iter().map(|site| site.1).collect();
    let size = if picks <= FEW_PICKS { usize::MAX } else { problem.clients().len() - 1 };
    let room = Table::room(problem);
    // A table of pairs that are stored anyway is whole at no risk.
    let size = if problem.pair_count() <= room && picks <= FEW_PICKS {
        size
    } else {
        size.min(room / count)
    };
    let (reach, _) = Reach::fitting(problem, &incumbent.set, &sites, size);
    let (reach, first_farness) = (reach.capped(incumbent.farness), incumbent.farness);
    let (mut columns, mut entries) = (Vec::new(), 0);
    for some in sites.chunks(64) {
        if stop() {
            return Some(0);
        }
        columns.extend(
            reach.columns(some).into_iter().inspect(|column| entries += column.entries.len()),
        );
        if entries > (UNMERGED * room).min((goal.budget / WORK_PER_ENTRY) as usize) {
            return (entries <= UNMERGED * room).then_some(goal.budget);
        }
    }
    let Some(table) = Table::if_fitting(&reach, columns, stop) else { return stop().then_some(0) };
    let root = Node {
        open: Vec::new(),
        active: (0..count as u32).collect(),
        rows: None,
        listed: count,
        rebates: Rc::new(table.rebates(&reach, &priced.prices)),
        bound: incumbent.lower_bound,
        origin: None,
    };
    let mut tree = Tree {
        problem,
        table: &table,
        incumbent,
        aim,
        granularity,
        picks,
        stack: vec![root],
        search: None,
        effects: vec![[Effect::default(); 2]; count],
        nodes: 0,
        work: 0,
    };
    while tree.work < goal.budget
        && !stop()
        && tree.incumbent.farness > first_farness / OUTGROWN
        && let Some(node) = tree.stack.pop()
    {
        tree.visit(node, stop);
    }
    let bound = tree
        .stack
        .iter()
        .map(|node| node.bound)
        .fold(granularity.least_meeting(tree.aim), f64::min);
    let work = tree.work + ENTRY_WORK * entries as u64;
    tree.incumbent.raise(bound, granularity);
    Some(work)
}

/// The sets that hold all of `open`, and otherwise only `active` sites.
#[derive(Clone)]
struct Node {
    open: Vec<u32>,
    active: Vec<u32>,
    /// Rows without the sites that were out when they were made, or else the table's own.
    rows: Option<Rc<Rows>>,
    /// How many sites were active then.
    listed: usize,
    rebates: Rc<Vec<f64>>,
    bound: f64,
    /// The site that was branched on, whether it was opened, and the most that the parent saved.
    origin: Option<(u32, bool, f64)>,
}

impl Node {
    fn rows<'a>(&'a self, table: &'a Table) -> &'a Rows {
        self.rows.as_deref().unwrap_or(&table.rows)
    }

    fn child(&self, site: u32, opens: bool, most: f64) -> Self {
        let mut child = Self { origin: Some((site, opens, most)), ..self.clone() };
        child.active.retain(|&other| other != site);
        child.open.extend(opens.then_some(site));
        child
    }
}

/// By how much closing, or opening, a site has tightened bounds (Achterberg, Koch and Martin, 2005).
#[derive(Clone, Copy, Default)]
struct Effect {
    mean: f64,
    count: f64,
}

struct Tree<'a> {
    problem: Problem<'a>,
    table: &'a Table,
    incumbent: &'a mut Incumbent,
    /// Only sets below this farness matter.
    aim: f64,
    granularity: Granularity,
    picks: usize,
    stack: Vec<Node>,
    search: Option<Interchange<'a>>,
    effects: Vec<[Effect; 2]>,
    nodes: u64,
    work: u64,
}

impl Tree<'_> {
    /// Whether sets that save at most `most` cannot be better.
    fn rules_out(&self, most: f64) -> bool {
        self.granularity.meets(self.granularity.bound(self.table.ceiling, most), self.aim)
    }

    fn visit(&mut self, mut node: Node, stop: Stop) {
        let (table, picks) = (self.table, self.picks - node.open.len());
        if node.active.len() < picks || self.granularity.meets(node.bound, self.aim) {
            return;
        }
        if picks == 0 || picks == node.active.len() {
            return self.offer(&[&node.open, &node.active[..picks]].concat());
        }
        let floors = table.savings(&node.open);
        if 3 * node.active.len() < 2 * node.listed {
            let mut is_active = vec![false; table.sites.len()];
            node.active.iter().for_each(|&site| is_active[site as usize] = true);
            self.work += node.rows(table).size() as u64;
            let rows = node
                .rows(table)
                .filtered(|row, entry| is_active[entry.id as usize] && entry.saving > floors[row]);
            // Rows that have hardly shrunk would fill the memory with a copy at each depth.
            if 3 * rows.size() < 2 * node.rows(table).size() {
                node.rows = Some(Rc::new(rows));
            }
            node.listed = node.active.len();
        }
        let (best, shares) = self.tighten(&node, &floors, usize::MAX, stop);
        self.nodes += 1;
        node.origin = None;
        if self.rules_out(best.most) {
            return;
        }
        self.offer(&[&node.open, &best.order[..picks]].concat());
        if self.nodes % SEARCH_EVERY == 1 {
            node.active.sort_by_key(|&site| Reverse(Cost::new(shares[site as usize])));
            self.search_from(&[&node.open, &node.active[..picks]].concat(), stop);
        }
        // A site is settled if going against the prices' choice would cost too much.
        let (picked, passed) = best.order.split_at(picks);
        let gain = |site: &u32| best.gains[*site as usize];
        let (last_in, first_out) = (
            picked.iter().map(gain).fold(f64::INFINITY, f64::min),
            passed.iter().map(gain).fold(0.0, f64::max),
        );
        let (settled, mut active): (Vec<u32>, Vec<u32>) =
            picked.iter().partition(|site| self.rules_out(best.most + first_out - gain(site)));
        active
            .extend(passed.iter().filter(|site| !self.rules_out(best.most + gain(site) - last_in)));
        let has_shrunk = !settled.is_empty() || 3 * active.len() < 2 * node.active.len();
        node.open.extend(settled);
        node.bound = node.bound.max(self.granularity.bound(table.ceiling, best.most));
        (node.active, node.rebates) = (active, Rc::new(best.rebates));
        if has_shrunk {
            return self.stack.push(node);
        }
        let site = self.choose(&node, &shares, best.most, stop);
        self.stack.extend([false, true].map(|opens| node.child(site, opens, best.most)));
    }

    /// Improves `node`'s rebates for up to `steps`. Returns them, and each site's share.
    fn tighten(
        &mut self,
        node: &Node,
        floors: &[f64],
        steps: usize,
        stop: Stop,
    ) -> (Point, Vec<f64>) {
        let (table, picks) = (self.table, self.picks - node.open.len());
        let choice = Choice {
            rows: node.rows(table),
            weights: &table.weights,
            floors,
            site_count: table.sites.len(),
            active: &node.active,
            picks,
        };
        let (mut volume, mut slow_rounds) =
            (Volume::new(choice, node.rebates.to_vec(), FIRST_STEP), 0);
        for _ in 0..steps / ROUND_STEPS {
            let (before, target) = (volume.best.most, table.ceiling - self.aim);
            for _ in 0..ROUND_STEPS {
                if !self.rules_out(volume.best.most) && !stop() {
                    volume.advance(target - OVERSHOOT * (before - target));
                }
            }
            let left = (before - target - self.granularity.step()).max(0.0);
            slow_rounds =
                if before - volume.best.most > PROGRESS * left { 0 } else { slow_rounds + 1 };
            if slow_rounds == SLOW_ROUNDS || self.rules_out(volume.best.most) || stop() {
                break;
            }
        }
        if let Some((site, opens, most)) = node.origin {
            let effect = &mut self.effects[site as usize][usize::from(opens)];
            effect.count += 1.0;
            effect.mean +=
                ((most - volume.best.most).max(0.0) - effect.mean) / effect.count.min(REMEMBERED);
        }
        self.work += volume.work;
        (volume.best, volume.shares)
    }

    /// The site in doubt whose two branches promise most. `node` saves at most `most`.
    fn choose(&mut self, node: &Node, shares: &[f64], most: f64, stop: Stop) -> u32 {
        let doubt = |site: u32| shares[site as usize] * (1.0 - shares[site as usize]);
        let mut sites = node.active.clone();
        sites.sort_by(|&a, &b| doubt(b).total_cmp(&doubt(a)));
        sites.truncate(sites.partition_point(|&site| doubt(site) > doubt(sites[0]) / 2.0).max(1));
        let picks = self.picks - node.open.len();
        if picks > 1 && picks + 1 < node.active.len() {
            let unknown = sites.iter().copied().filter(|&site| {
                self.effects[site as usize].iter().any(|effect| effect.count < RELIABLE)
            });
            for site in unknown
                .take(if self.nodes < TOP_NODES { TOP_TRIALS * TRIALS } else { TRIALS })
                .collect::<Vec<_>>()
                .into_iter()
                .take_while(|_| !stop())
            {
                for child in [false, true].map(|opens| node.child(site, opens, most)) {
                    self.tighten(&child, &self.table.savings(&child.open), TRIAL_STEPS, stop);
                }
            }
        }
        let least = 1e-2 * (most - self.table.ceiling + self.aim).abs();
        let promise = |&site: &u32| {
            self.effects[site as usize].iter().map(|effect| effect.mean + least).product::<f64>()
                * doubt(site)
        };
        sites
            .iter()
            .rev()
            .copied()
            .max_by(|a, b| promise(a).total_cmp(&promise(b)))
            .unwrap_or_default()
    }

    fn search_from(&mut self, open: &[u32], stop: Stop) {
        if self.picks * self.table.sites.len() > self.problem.memory() / PAIR_BYTES || stop() {
            return;
        }
        let search = self.search.get_or_insert_with(|| self.table.search(open));
        search.change_to(open);
        search.descend(&[], self.nodes as usize, stop);
        self.work += std::mem::take(&mut search.work);
        let open = search.open().to_vec();
        self.offer(&open);
    }

    fn offer(&mut self, open: &[u32]) {
        if self.rules_out(self.table.value(open)) {
            return;
        }
        self.work += self.problem.metric().search_work();
        let set = self.table.set(self.problem.fixed(), open);
        self.incumbent.offer(self.problem.farness(&set), set, self.granularity);
        self.aim = self.aim.min(self.incumbent.farness);
    }
}
