//! Holds assignments, bounds and proofs under capacities against brute force over all sets and all
//! assignments, on every kind of distance.

use kmedian_core::lagrangian::{Aim, Task};
use kmedian_core::problem::sets;
use kmedian_core::proof::Optimality;
use kmedian_core::proof::{self, Certificate};
use kmedian_core::reference::Instance;
use kmedian_core::support::Deadline;
use kmedian_core::transport::allocation::Unassigned;
use kmedian_core::transport::allocation::{Allocation, Allocator};
use kmedian_core::transport::score;
use kmedian_core::transport::{self, Balance, Flow, Table};
use kmedian_core::{Capacities, Problem, Vertex, support};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

/// Usage and capacities are whole numbers of one of these. The last has no common step.
const UNITS: [f64; 3] = [1.0, 0.1, 1.0 / 3.0];

#[derive(Debug)]
struct Limited {
    instance: Instance,
    /// Capacities and usage in whole units, and as amounts.
    units: [Vec<u32>; 2],
    amounts: [Vec<f64>; 2],
    is_split: bool,
}

impl Limited {
    fn new(seed: u64, count: u32) -> Self {
        let rng = &mut support::rng(seed, 11);
        let instance = match rng.random_range(0..4) {
            0 => Instance::constrained(seed, count),
            _ => Instance::of_any_kind(seed, count),
        };
        let (problem, is_split) = (instance.problem(), rng.random_bool(0.3));
        let (most, is_even) = (if is_split { 3 } else { 6 }, rng.random());
        let capacity = |_| if is_even { 3 * most / 2 } else { rng.random_range(0..3 * most) };
        let capacity: Vec<u32> = problem.graph().vertices().map(capacity).collect();
        // The sites of a cost table are no clients.
        let may_use = |vertex| problem.demand(vertex) > 0.0 || seed % 6 < 4;
        let usage = |vertex| if may_use(vertex) { rng.random_range(0..=most) } else { 0 };
        let units = [capacity, problem.graph().vertices().map(usage).collect()];
        let unit = UNITS[rng.random_range(0..UNITS.len())];
        let amounts =
            units.each_ref().map(|all| all.iter().map(|&n| f64::from(n) * unit).collect());
        Self { instance, units, amounts, is_split }
    }

    fn problem(&self) -> Problem<'_> {
        let capacities = Capacities::new(&self.amounts[0], Some(&self.amounts[1]), self.is_split);
        self.instance.problem().with_capacities(Some(capacities))
    }

    /// The least farness of `centers` over all assignments, or infinity. A best split assignment
    /// moves whole units, so each unit is then a client.
    fn least(&self, centers: &[Vertex]) -> f64 {
        let twin = self.instance.built.twin();
        let problem = self.instance.problem_on(&twin);
        let reach = problem.distances(&problem.all_sites());
        let columns: Vec<_> = centers.iter().map(|&center| problem.distances(&[center])).collect();
        let rooms: Vec<u32> = centers.iter().map(|&center| self.units[0][center]).collect();
        let mut states = foldhash::HashMap::from_iter([(rooms, 0.0)]);
        for client in problem.graph().vertices().filter(|&client| reach[client].is_finite()) {
            let (usage, demand) = (self.units[1][client], problem.demand(client));
            let parts = if self.is_split { usage.max(1) } else { 1 };
            for _ in (0..parts).filter(|_| usage > 0 || demand > 0.0) {
                for (rooms, cost) in std::mem::take(&mut states) {
                    let is_open =
                        |&at: &usize| columns[at][client].is_finite() && rooms[at] >= usage / parts;
                    for at in (0..centers.len()).filter(is_open) {
                        let mut rooms = rooms.clone();
                        rooms[at] -= usage / parts;
                        let best = states.entry(rooms).or_insert(f64::INFINITY);
                        *best = best.min(cost + demand * columns[at][client] / f64::from(parts));
                    }
                }
            }
        }
        states.into_values().fold(f64::INFINITY, f64::min)
    }

    /// `allocation` serves every client in full from `centers`, within their capacities.
    fn assert_sound(&self, centers: &[Vertex], allocation: &Allocation) {
        let (problem, shares) = (self.problem(), &allocation.shares);
        for &client in Allocator::new(problem).clients() {
            let own = shares.iter().filter(|share| share.client == client);
            assert!(self.is_split || own.clone().count() == 1);
            assert!(is_near(own.map(|share| share.share).sum(), 1.0));
        }
        let mut farness = 0.0;
        for &center in centers {
            let (distances, mut load) = (problem.distances(&[center]), 0.0);
            for share in shares.iter().filter(|share| share.center == center) {
                load += share.share * problem.usage(share.client);
                farness += share.share * problem.demand(share.client) * distances[share.client];
            }
            assert!(load <= problem.capacity(center) + 1e-9);
        }
        assert!(is_near(farness, allocation.worth.farness));
    }
}

fn is_near(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-8 * (1.0 + a.min(b))
}

fn cases(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(17);
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() {
        ProptestConfig::default().cases
    } else {
        cases
    };
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn a_thorough_assignment_is_the_best(seed: u64, count in 2..11u32) {
        let limited = Limited::new(seed, count);
        let (problem, ranking) = (limited.problem(), limited.instance.random_ranking(seed));
        let (allocator, ks) = (Allocator::new(problem), limited.instance.ks(4));
        for (&k, quick) in ks.iter().zip(&score::ranking_worths(problem, &[&ranking], &ks, Deadline::NONE)[0]) {
            let (centers, least) = (&ranking[..k], limited.least(&ranking[..k]));
            prop_assert!(quick.farness > least || is_near(quick.farness, least));
            match allocator.allocate(centers, &|| false) {
                Ok(found) => {
                    limited.assert_sound(centers, &found);
                    prop_assert!(is_near(found.worth.farness, least), "{found:?} is not {least}");
                }
                Err(why) => prop_assert!(why == Unassigned::Impossible && least.is_infinite()),
            }
        }
    }

    #[test]
    fn bounds_and_proofs_hold(seed: u64, count in 2..9u32) {
        let limited = Limited::new(seed, count);
        let (problem, allocator) = (limited.problem(), Allocator::new(limited.problem()));
        let sites = allocator.largest_sites();
        for k in limited.instance.ks(3) {
            let (mut least, mut worst) = (f64::INFINITY, (-1.0, Vec::new()));
            sets::for_each_set(problem, k, |set| {
                let farness = limited.least(set);
                least = least.min(farness);
                if farness.is_finite() && farness > worst.0 {
                    worst = (farness, set.to_vec());
                }
            });
            let obstacle = allocator.oversized(&sites).or(allocator.shortage(&sites[..k]));
            prop_assert!(obstacle.is_none() || least.is_infinite(), "{obstacle:?}");
            match proof::find_any(&allocator, k, Task::new(Aim::Optimal)) {
                Ok((set, found)) => limited.assert_sound(&set, &found),
                Err(why) => prop_assert!(why == Unassigned::Impossible && least.is_infinite()),
            }
            for aim in [Aim::Fair, Aim::Gap(0.1), Aim::Optimal].into_iter().filter(|_| least.is_finite()) {
                let worth = allocator.allocate(&worst.1, &|| false).unwrap().worth;
                let mut certificates = [Certificate::new(problem, worst.1.clone(), worth)];
                proof::prove(problem, &mut certificates, Task::new(aim));
                let [certificate] = certificates;
                prop_assert_eq!(sets::check(problem, k, &certificate.set), Ok(()));
                certificate.allocation.iter().for_each(|own| limited.assert_sound(&certificate.set, own));
                prop_assert!(certificate.bound <= least * (1.0 + 1e-12), "{certificate:?} above {least}");
                let is_proved = Optimality::of(problem).holds(&certificate);
                prop_assert!(is_proved || aim != Aim::Optimal);
                prop_assert!(aim != Aim::Gap(0.1) || certificate.worth.farness <= 1.1 * certificate.bound, "{certificate:?}");
                let is_best = is_near(certificate.worth.farness, least) && is_near(certificate.bound, least);
                prop_assert!(!is_proved || is_best, "{certificate:?} is not {least}");
            }
        }
    }
}

proptest! {
    #![proptest_config(cases(20))]

    /// The potentials prove the flow optimal. The larger tables start from a sample's potentials.
    #[test]
    fn a_large_flow_meets_its_dual(seed: u64, clients in 50..1500usize, sites in 2..12usize) {
        let rng = &mut support::rng(seed, 0);
        let mut draw = |count, most| (0..count).map(|_| f64::from(rng.random_range(0..most))).collect();
        let (usage, costs): (Vec<f64>, _) = (draw(clients, 9), draw(clients * sites, 1000));
        let share = usage.iter().sum::<f64>() / (sites * (sites + 1) / 2) as f64;
        let capacity = (1..=sites).map(|site| (site as f64 * share).ceil() + 8.0).collect();
        let table = Table { usage, capacity, costs, is_split: false, step: 1.0, has_penalties: false };
        let mut flow = Flow::new(&table, &[]).unwrap();
        prop_assert_eq!(flow.balance(f64::INFINITY, u64::MAX, &|| false), Balance::Optimal);
        let (potentials, split) = (flow.potentials(), flow.plan());
        let least = |client| {
            let offers = table.row(client).iter().zip(&potentials);
            offers.map(|(cost, potential)| cost + potential * table.usage[client]).fold(f64::MAX, f64::min)
        };
        let rent: f64 = potentials.iter().zip(&table.capacity).map(|(potential, room)| potential * room).sum();
        prop_assert!(is_near((0..clients).map(least).sum::<f64>() - rent, split.cost));
        let whole = transport::quick(&table, &|| false).unwrap();
        prop_assert_eq!(whole.served.iter().map(Vec::len).sum::<usize>(), clients);
        for plan in [split, whole] {
            for (pieces, &room) in plan.served.iter().zip(&table.capacity) {
                prop_assert!(pieces.iter().map(|piece| piece.amount).sum::<f64>() <= room);
            }
        }
    }
}

/// Amounts that nearly fill a center leave slivers, which must not limit what a path moves.
#[test]
fn slivers_do_not_stall_the_flow() {
    let (limited, centers) = (Limited::new(8724643175327774577, 10), [7, 9, 1, 0].map(Vertex));
    let table = Allocator::new(limited.problem()).table(&centers);
    let outcome = transport::thorough(&table, None, &|| false);
    assert!(outcome.is_complete);
    assert_eq!(outcome.plan.unwrap().cost, limited.least(&centers));
}
