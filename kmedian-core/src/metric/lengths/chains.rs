//! The first step of [contraction](super::contraction): removes the vertices with one or two neighbours, which
//! are most of a road network.
//!
//! That never makes a list longer, so it is done in place, in O(|E|) and without a search.

use super::contraction::{Contracted, HUB_DEGREE};
use super::links::{Length, Link, Lists};
use crate::graph::Vertex;

/// Notes each removal in `done`, and returns which vertices are gone. `links` may still lead to those.
pub(super) fn remove<L: Length>(links: &mut Lists<Link<L>>, done: &mut Contracted<L>) -> Vec<bool> {
    let mut degrees: Vec<u32> = (0..links.count()).map(|at| links.of(at).len() as u32).collect();
    let mut is_gone = vec![false; degrees.len()];
    let mut due: Vec<u32> =
        (0..degrees.len() as u32).filter(|&at| degrees[at as usize] <= 2).collect();
    // A vertex whose neighbour has gone waits for the next round. So a chain is halved again and again, and no way up
    // the hierarchy is long.
    let mut is_waiting = is_gone.clone();
    while !due.is_empty() {
        let mut next = Vec::new();
        for at in due.into_iter().map(|at| at as usize) {
            if is_waiting[at] || degrees[at] == 0 {
                continue;
            }
            let mut left = links.of(at).iter().copied().filter(|link| !is_gone[link.to as usize]);
            let ends = [left.next(), left.next()];
            let mut is_replaced = false;
            if let [Some(one), Some(other)] = ends {
                // A hub's whole list would have to be read for each chain that ends there.
                if [one, other].iter().any(|end| links.of(end.to as usize).len() > HUB_DEGREE) {
                    continue;
                }
                bypass(links, at as u32, one, other);
                is_replaced = bypass(links, at as u32, other, one);
            }
            is_gone[at] = true;
            done.order.push(Vertex(at as u32));
            done.links.push(ends.into_iter().flatten());
            for end in ends.into_iter().flatten().map(|end| end.to as usize) {
                degrees[end] -= u32::from(!is_replaced);
                if degrees[end] <= 2 && !std::mem::replace(&mut is_waiting[end], true) {
                    next.push(end as u32);
                }
            }
        }
        next.iter().for_each(|&at| is_waiting[at as usize] = false);
        next.sort_unstable();
        due = next;
    }
    is_gone
}

/// Gives the far end of `from` the way through `middle` to that of `to`. Returns whether that is a new neighbour.
fn bypass<L: Length>(links: &mut Lists<Link<L>>, middle: u32, from: Link<L>, to: Link<L>) -> bool {
    let (list, length) = (links.of_mut(from.to as usize), from.through(&to));
    if let Some(known) = list.iter_mut().find(|link| link.to == to.to) {
        known.length = length.least(known.length);
        return false;
    }
    list.iter_mut()
        .filter(|link| link.to == middle)
        .for_each(|link| *link = Link { to: to.to, length });
    true
}
