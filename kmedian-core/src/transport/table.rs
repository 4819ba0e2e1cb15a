//! The costs, usage and capacities of an assignment problem, and an answer to it.

/// Costs that differ by less than this share count as equal, as in every other proof.
const TOLERANCE: f64 = 1e-10;
/// The same among penalties, which is little more than rounding.
const LEAST_TOLERANCE: f64 = 3e-13;

/// Clients and sites by their numbers. Usage and capacities are whole, so their sums are exact.
#[derive(Clone, Debug)]
pub struct Table {
    /// What each client takes of a capacity. It may be 0.
    pub usage: Vec<f64>,
    /// What each site holds.
    pub capacity: Vec<f64>,
    /// A row for each client, with its whole cost at each site. It is infinite where the client
    /// cannot go.
    pub costs: Vec<f64>,
    /// Whether a client may be shared between sites.
    pub is_split: bool,
    /// The cost of every plan is a multiple of this, unless it is 0.
    pub step: f64,
    /// Whether some costs are penalties that dwarf the others, so that sums must be told apart more finely.
    pub has_penalties: bool,
}

/// Some or all of a client's usage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    /// The client's row.
    pub client: usize,
    /// How much of its usage.
    pub amount: f64,
}

/// An assignment of all clients within the capacities.
#[derive(Clone, Debug)]
pub struct Plan {
    /// What each center serves.
    pub served: Vec<Vec<Piece>>,
    /// The sum of their costs.
    pub cost: f64,
}

impl Table {
    /// The number of rows.
    pub fn clients(&self) -> usize {
        self.usage.len()
    }

    /// The number of columns.
    #[inline]
    pub fn sites(&self) -> usize {
        self.capacity.len()
    }

    /// The cost of `client` at each site.
    #[inline]
    pub fn row(&self, client: usize) -> &[f64] {
        &self.costs[client * self.sites()..][..self.sites()]
    }

    /// The cost of `client` at `site`.
    #[inline]
    pub fn cost(&self, client: usize, site: usize) -> f64 {
        self.costs[client * self.sites() + site]
    }

    /// How much of its client `piece` is, up to 1.
    #[inline]
    pub fn share(&self, piece: Piece) -> f64 {
        let usage = self.usage[piece.client];
        if piece.amount == usage { 1.0 } else { piece.amount / usage }
    }

    /// The cost of `pieces` at `site`.
    pub fn cost_of(&self, pieces: &[Piece], site: usize) -> f64 {
        pieces.iter().map(|&piece| self.share(piece) * self.cost(piece.client, site)).sum()
    }

    /// All of `client`.
    pub fn whole(&self, client: usize) -> Piece {
        Piece { client, amount: self.usage[client] }
    }

    /// The table of all clients at `sites`.
    pub fn columns(&self, sites: &[usize]) -> Self {
        self.part((0..self.clients()).map(|client| self.whole(client)), sites)
    }

    /// The table at `sites` with a client for each of `pieces`.
    pub fn part(&self, pieces: impl ExactSizeIterator<Item = Piece>, sites: &[usize]) -> Self {
        let mut usage = Vec::with_capacity(pieces.len());
        let mut costs = Vec::with_capacity(pieces.len() * sites.len());
        for piece in pieces {
            let (row, share) = (self.row(piece.client), self.share(piece));
            usage.push(piece.amount);
            costs.extend(sites.iter().map(|&site| share * row[site]));
        }
        let capacity = sites.iter().map(|&site| self.capacity[site]).collect();
        Self { usage, capacity, costs, ..*self }
    }

    /// A bound from this up shows that no plan is better than one of `cost`.
    pub fn enough(&self, cost: f64) -> f64 {
        let tolerated = cost.abs() * if self.has_penalties { LEAST_TOLERANCE } else { TOLERANCE };
        match cost {
            f64::INFINITY => cost,
            _ if self.step > 4.0 * tolerated => {
                cost - self.step + tolerated.max(TOLERANCE * self.step)
            }
            _ => cost - tolerated,
        }
    }

    /// The plan in which each site serves its list in `served`.
    pub fn plan(&self, served: Vec<Vec<Piece>>) -> Plan {
        let costs = served.iter().enumerate().map(|(site, pieces)| self.cost_of(pieces, site));
        Plan { cost: costs.sum(), served }
    }
}

/// The first place of the least of `values`, and that value, unless none is finite.
#[inline]
pub(super) fn least(values: impl Iterator<Item = f64>) -> Option<(usize, f64)> {
    let mut best = (0, f64::INFINITY);
    for (at, value) in values.enumerate() {
        if value < best.1 {
            best = (at, value);
        }
    }
    (best.1 < f64::INFINITY).then_some(best)
}
