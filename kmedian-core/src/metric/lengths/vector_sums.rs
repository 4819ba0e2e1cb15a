//! What is read off a finished [vector search](super::vector_search), all lanes at once.

use foldhash::HashMap;
use multiversion::multiversion;

use super::hierarchy::{Lane, greater, lesser};
use super::vector_search::{LANES, VectorSearch};
use crate::graph::{Graph, Vertex};
use crate::metric::profile::Profile;
use crate::metric::{
    Column, ColumnQuery, Credits, Curve, Demand, Entry, Limits, Offer, ProfileQuery, Ring,
};

/// A sampled profile's ring is the leading bits of its distance as a share of the greatest: this
/// many of the fraction, so that the error is a tenth of the sample's, in this many doublings.
const RING_BITS: u32 = 5;
const RING_DOUBLINGS: u64 = 64;
const RING_SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - RING_BITS;
const FIRST_RING: u64 = (1f64.to_bits() >> RING_SHIFT) - (RING_DOUBLINGS << RING_BITS);
const RINGS: usize = (RING_DOUBLINGS << RING_BITS) as usize + 2;

/// A number for each lane.
pub(crate) type Sums = [f64; LANES];

/// Each lane's sum of demand times distance, in the order of [`Demand::weigh`].
#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn sum_distances<T: Lane>(
    search: &VectorSearch<T>,
    graph: Graph<'_>,
    demand: Demand<'_>,
) -> Sums {
    let mut sums = [0.0; LANES];
    for client in graph.vertices() {
        let amount = demand.at(client);
        if amount > 0.0 {
            let Some(distances) = search.at(client) else { return [f64::INFINITY; LANES] };
            for lane in 0..LANES {
                sums[lane] += amount * distances[lane].into();
            }
        }
    }
    sums
}

/// Each lane's farness if it and all lanes before it are added to `distances`, which then become
/// those of the last lane.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn sum_prefixes<T: Lane>(
    search: &VectorSearch<T>,
    distances: &mut [f64],
    demand: Demand<'_>,
) -> Sums {
    let mut sums = [0.0; LANES];
    for (client, nearest) in (0..).map(Vertex).zip(distances) {
        let mut so_far = [*nearest; LANES];
        if let Some(found) = search.at(client) {
            for lane in 0..LANES {
                *nearest = lesser(found[lane].into(), *nearest);
                so_far[lane] = *nearest;
            }
        }
        let amount = demand.at(client);
        if amount > 0.0 {
            for lane in 0..LANES {
                sums[lane] += amount * so_far[lane];
            }
        }
    }
    sums
}

/// What each of `distances` saves `client`, times `weight`, added to `sums`.
#[inline(always)]
fn add_savings<T: Lane>(
    sums: &mut Sums,
    distances: &[T; LANES],
    limits: &Limits,
    client: Vertex,
    weight: f64,
) {
    let charge = limits.charges()[client];
    if let Curve::Linear = limits.curve() {
        for lane in 0..LANES {
            sums[lane] += weight * greater(charge - distances[lane].into(), 0.0);
        }
    } else if charge > 0.0 {
        let costs = limits.curve().costs(client, reals(distances));
        for lane in 0..LANES {
            sums[lane] += weight * greater(charge - costs[lane], 0.0);
        }
    }
}

#[inline(always)]
fn reals<T: Lane>(distances: &[T; LANES]) -> Sums {
    let mut reals = [0.0; LANES];
    for lane in 0..LANES {
        reals[lane] = distances[lane].into();
    }
    reals
}

#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn sum_savings<T: Lane>(
    search: &VectorSearch<T>,
    limits: &Limits<'_>,
    demand: Demand<'_>,
) -> Sums {
    let mut sums = [0.0; LANES];
    for (client, distances) in search.reached() {
        add_savings(&mut sums, distances, limits, client, demand.at(client));
    }
    sums
}

#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn fill_columns<T: Lane>(
    search: &VectorSearch<T>,
    limits: &Limits<'_>,
    query: ColumnQuery<'_>,
    columns: &mut [Column],
) {
    let mut enter = |id: u32, savings: &Sums| {
        for (column, &saving) in
            columns.iter_mut().zip(savings).filter(|(_, saving)| **saving > 0.0)
        {
            column.entries.push(Entry { id, saving });
        }
    };
    let (mut places, mut zone_sums) = (HashMap::default(), Vec::new());
    for (client, distances) in search.reached().filter(|(client, _)| query.weights[*client] > 0.0) {
        let Some(zones) = query.zones else {
            let mut savings = [0.0; LANES];
            add_savings(&mut savings, distances, limits, client, 1.0);
            enter(client.0, &savings);
            continue;
        };
        let place = *places.entry(zones[client]).or_insert_with(|| {
            zone_sums.push((zones[client], [0.0; LANES]));
            zone_sums.len() - 1
        });
        add_savings(&mut zone_sums[place].1, distances, limits, client, query.weights[client]);
    }
    zone_sums.iter().for_each(|(zone, savings)| enter(*zone, savings));
}

#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn add_credits<T: Lane>(
    search: &VectorSearch<T>,
    curve: Curve<'_>,
    offers: &[Offer],
    credits: &mut Credits,
) {
    let lanes =
        |of: fn(&Offer) -> f64| std::array::from_fn(|lane| offers.get(lane).map_or(0.0, of));
    let (limits, weights): (Sums, Sums) = (lanes(|offer| offer.limit), lanes(|offer| offer.weight));
    for (site, distances) in search.reached() {
        let (mut parts, mut costs) = ([0.0; 4], reals(distances));
        match curve {
            Curve::Linear => {}
            // All clients have the same curve.
            Curve::Cut { .. } | Curve::Step { .. } => costs = curve.costs(site, costs),
            Curve::Inverse { .. } => {
                for (cost, offer) in costs.iter_mut().zip(offers) {
                    *cost = curve.cost(offer.client, *cost);
                }
            }
        }
        for first in (0..LANES).step_by(4) {
            for (part, lane) in parts.iter_mut().zip(first..) {
                *part += weights[lane] * greater(limits[lane] - costs[lane], 0.0);
            }
        }
        credits.sums[site] +=
            (((parts[0] + parts[1]) + (parts[2] + parts[3])) * credits.scale).ceil() as i64;
    }
}

/// Each lane's rings. The sites in a ring count as if they stood at their mean distance.
#[multiversion(targets("x86_64+avx+avx2"))]
pub(crate) fn rings<T: Lane>(
    search: &VectorSearch<T>,
    clients: &[Vertex],
    query: ProfileQuery<'_>,
) -> Vec<Vec<Ring>> {
    let sites =
        || search.reached().filter(|(site, _)| query.counts(*site)).map(|(_, distances)| distances);
    let mut tallies = vec![[[0.0; 2]; RINGS]; clients.len()];
    let farthest = sites().flatten().fold(T::default(), |most, &distance| {
        if distance < T::FAR { greater(distance, most) } else { most }
    });
    // The last ring takes the lanes that did not arrive.
    let scale = greater(farthest.into(), f64::MIN_POSITIVE).recip();
    for distances in sites() {
        for (tallies, &distance) in tallies.iter_mut().zip(distances) {
            let ring = (lesser(distance.into() * scale, 2.0).to_bits() >> RING_SHIFT)
                .saturating_sub(FIRST_RING);
            let [count, sum] =
                &mut tallies[if distance < T::FAR { ring as usize } else { RINGS - 1 }];
            (*count, *sum) = (*count + 1.0, *sum + distance.into());
        }
    }
    let rings_of = |(&client, tallies): (&Vertex, &[[f64; 2]; RINGS])| {
        let mut profile = Profile::new(client, query);
        tallies[..RINGS - 1]
            .iter()
            .filter(|[count, _]| *count > 0.0)
            .for_each(|[count, sum]| profile.add(sum / count, *count));
        profile.finish()
    };
    clients.iter().zip(&tallies).map(rings_of).collect()
}
