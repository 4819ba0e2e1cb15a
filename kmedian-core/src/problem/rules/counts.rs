//! The best set under the limits on counts alone. They form a laminar matroid, so the greedy algorithm is
//! exact (Edmonds, 1971), and a site's penalty is that of one exchange. O(sites + picks log picks).

use std::cmp::Reverse;

use super::{Rules, State};
use crate::support::Signed;

/// The free sites with what the counts still allow.
pub(super) struct Counts {
    /// The free sites of each class.
    pub members: Vec<Vec<u32>>,
    /// The least and the most that are picked of each, and of all.
    pub room: Vec<[usize; 2]>,
    pub total: [usize; 2],
}

/// The answer of [`Counts::best`].
pub(super) struct Picks {
    pub sites: Vec<u32>,
    /// For each class, the net gain that a set gives up to make room for one more of its sites, and the one
    /// that it gets back for giving one up.
    pub margins: Vec<[f64; 2]>,
}

impl Counts {
    /// `None` if no set has the right counts.
    pub fn of(rules: &Rules) -> Option<Self> {
        let (least, most) = rules.picks()?;
        let mut room = rules.tally(&rules.open()).class_room()?;
        let mut members = vec![Vec::new(); room.len()];
        rules.sites(State::Free).for_each(|site| members[rules.terms(site).class].push(site));
        room.iter_mut().zip(&members).for_each(|(room, own)| room[1] = room[1].min(own.len()));
        let sum = |side: usize| room.iter().map(|room| room[side]).sum::<usize>();
        let total = [least.max(sum(0)), most.min(sum(1))];
        let are_met = room.iter().chain([&total]).all(|[least, most]| least <= most);
        are_met.then_some(Self { members, room, total })
    }

    /// The picks with the highest sum of `net` gains. Ties go to the first site.
    pub fn best(&mut self, net: impl Fn(u32) -> f64) -> Picks {
        let (order, [least, most]) =
            (|&site: &u32| (Reverse(Signed::new(net(site))), site), self.total);
        // Each class gives what it must. Its next sites then compete for the places that are left.
        let (mut sites, mut rivals) = (Vec::new(), Vec::new());
        let mut margins = vec![[f64::INFINITY, f64::NEG_INFINITY]; self.room.len()];
        for (class, (members, &[needed, room])) in
            self.members.iter_mut().zip(&self.room).enumerate()
        {
            let end = room.min(most + 1);
            if end < members.len() {
                margins[class][1] = net(*members.select_nth_unstable_by_key(end, order).1);
            }
            if (1..end).contains(&needed) {
                members[..end].select_nth_unstable_by_key(needed, order);
            }
            sites.extend(&members[..needed]);
            margins[class][0] =
                members[..needed].iter().map(|&site| net(site)).fold(f64::INFINITY, f64::min);
            rivals.extend(members[needed..end].iter().map(|&site| (site, class)));
        }
        let paying = rivals.iter().filter(|rival| net(rival.0) > 0.0).count();
        let count = (sites.len() + paying).clamp(least, most);
        let winners = count - sites.len();
        if winners < rivals.len() {
            rivals.select_nth_unstable_by_key(winners, |rival| order(&rival.0));
        }
        // A set that may grow or shrink can also give up nothing, or take nothing back.
        let mut weakest = if count < most { 0.0 } else { f64::INFINITY };
        let mut next = if count > least { 0.0 } else { f64::NEG_INFINITY };
        let mut won = vec![0; margins.len()];
        for (place, &(site, class)) in rivals.iter().enumerate() {
            let (gain, [own_weakest, own_next]) = (net(site), &mut margins[class]);
            if place < winners {
                (weakest, *own_weakest, won[class]) =
                    (gain.min(weakest), gain.min(*own_weakest), won[class] + 1);
                sites.push(site);
            } else {
                (next, *own_next) = (gain.max(next), gain.max(*own_next));
            }
        }
        for ((margins, won), [needed, room]) in margins.iter_mut().zip(won).zip(&self.room) {
            margins[0] = if needed + won < *room { margins[0].min(weakest) } else { margins[0] };
            margins[1] = if won > 0 { margins[1].max(next) } else { margins[1] };
        }
        Picks { sites, margins }
    }
}
