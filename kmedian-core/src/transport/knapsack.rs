//! The most that a site with a capacity can gain: a knapsack. Split items are taken by falling gain over
//! usage (Dantzig, 1957), in O(n log n). That bounds the depth-first search of Horowitz and Sahni (1974)
//! for whole ones.

/// After this many nodes the continuous bound stands. Only knapsacks of many small items get that
/// far, and there it is close.
const MAX_NODES: u64 = 600;

/// A client that a site could take.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub client: usize,
    pub gain: f64,
    pub usage: f64,
    /// How much of it the last solution takes, from 0 to 1.
    pub taken: f64,
}

/// The greatest gain if `items` may be split. It leaves them sorted, unless all fit.
pub(super) fn continuous(items: &mut [Item], mut room: f64) -> f64 {
    if items.iter().map(|item| item.usage).sum::<f64>() > room {
        items.iter_mut().for_each(|item| item.taken = item.gain / item.usage);
        items.sort_unstable_by_key(|item| (!item.taken.to_bits(), item.client));
    }
    let mut gain = 0.0;
    for item in items {
        item.taken = if item.usage <= room { 1.0 } else { room / item.usage };
        room = (room - item.usage).max(0.0);
        gain += item.taken * item.gain;
    }
    gain
}

/// The greatest gain of whole `items`, as [`continuous`] left them, unless that takes too long.
pub(super) fn whole(items: &mut [Item], room: f64, work: &mut u64) -> Option<f64> {
    let (mut chosen, mut best): (Vec<usize>, _) = (Vec::new(), (0.0, Vec::new()));
    let (mut next, mut gain, mut room) = (0, 0.0, room);
    for _ in 0..MAX_NODES {
        let (mut end, mut most, mut left) = (next, gain, room);
        while end < items.len() && items[end].usage <= left {
            (most, left, end) = (most + items[end].gain, left - items[end].usage, end + 1);
        }
        *work += 8 + (end - next) as u64;
        let rest = items.get(end).map_or(0.0, |item| item.gain * left / item.usage);
        if most + rest > best.0 {
            chosen.extend(next..end);
            (gain, room, next) = (most, left, end + 1);
            if next < items.len() {
                continue;
            }
            if gain > best.0 {
                best = (gain, chosen.clone());
            }
        }
        let Some(last) = chosen.pop() else {
            items.iter_mut().for_each(|item| item.taken = 0.0);
            best.1.iter().for_each(|&at| items[at].taken = 1.0);
            return Some(best.0);
        };
        (gain, room, next) = (gain - items[last].gain, room + items[last].usage, last + 1);
    }
    None
}
