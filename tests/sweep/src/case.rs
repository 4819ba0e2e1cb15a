//! A problem in its plainest terms. Clients and sites are numbered from 0.

/// The way that a path follows the arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Every edge runs both ways.
    Ignore,
    /// From a center to its client.
    FromCenters,
    /// From a client to its center.
    ToCenters,
}

/// How the distance between two points is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Euclidean.
    Plane,
    /// The same, rounded to the nearest whole number.
    Nearest,
    /// The same, rounded up.
    Up,
    /// Metres on the Earth, from longitudes and latitudes.
    Sphere,
}

/// Two ends and what lies between them: an edge, an arc, or a client and a site.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The tail, or the client.
    pub from: usize,
    /// The head, or the site.
    pub to: usize,
    /// The length or the cost.
    pub length: f64,
}

/// Where the distances come from.
#[derive(Clone, Debug)]
pub enum Distances {
    /// Shortest paths. Each vertex is a client and a site.
    Graph {
        /// The edges or arcs.
        links: Vec<Link>,
        /// Without lengths, each link has a length of 1.
        has_lengths: bool,
        /// The way that paths follow them.
        direction: Direction,
        /// Whether some pairs may have no route.
        is_broken: bool,
    },
    /// A cost for each pair that has a route.
    Table(Vec<Link>),
    /// Distances between points.
    Points {
        /// The clients' places.
        clients: Vec<[f64; 2]>,
        /// The sites' places, unless the clients are the sites.
        sites: Option<Vec<[f64; 2]>>,
        /// How they are measured.
        measure: Measure,
    },
}

/// What makes a set good.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Objective {
    /// The least sum of demand times distance.
    Median,
    /// The least distance of the worst-served client.
    Center,
    /// The most demand within this radius.
    Coverage(f64),
    /// The greatest sum of demand over distance.
    Harmonic,
}

impl Objective {
    /// Whether a higher value is better.
    pub fn is_gain(self) -> bool {
        matches!(self, Self::Coverage(_) | Self::Harmonic)
    }
}

/// Limits on the demand that centers serve.
#[derive(Clone, Debug)]
pub struct Capacities {
    /// What each site holds.
    pub of_site: Vec<f64>,
    /// Whether a client may be shared between centers.
    pub is_split: bool,
}

/// What sites cost, and the rules on which of them may be open together.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// What each site costs.
    pub opening: Option<Vec<f64>>,
    /// The cost of a unit of demand over one of distance, if the costs are part of the value.
    pub rate: Option<f64>,
    /// The limit on them, if they are not.
    pub spend: Option<f64>,
    /// Today's sites.
    pub today: Vec<usize>,
    /// The most centers that are not among them.
    pub max_new: Option<usize>,
    /// Each site's group.
    pub groups: Option<Vec<usize>>,
    /// The fewest and the most centers in each group that has a candidate.
    pub per_group: [usize; 2],
    /// The candidates that may not be chosen.
    pub excluded: Vec<usize>,
    /// The longest trip.
    pub max_distance: Option<f64>,
}

impl Rules {
    /// Whether some sets of candidates break them.
    pub fn has_limits(&self) -> bool {
        self.spend.is_some() || self.max_new.is_some() || self.groups.is_some()
    }
}

/// One problem.
#[derive(Clone, Debug)]
pub struct Case {
    /// A word for each choice that made it.
    pub traits: Vec<String>,
    /// The number of clients.
    pub clients: usize,
    /// The number of sites, candidates or not.
    pub sites: usize,
    /// The distances between them.
    pub distances: Distances,
    /// Each client's demand, unless all are 1.
    pub demand: Option<Vec<f64>>,
    /// The ascending sites that may be chosen, unless all may. They include the fixed ones.
    pub candidates: Option<Vec<usize>>,
    /// The sites that every set has.
    pub fixed: Vec<usize>,
    /// What makes a set good.
    pub objective: Objective,
    /// Only under the median.
    pub capacities: Option<Capacities>,
    /// Costs and rules.
    pub rules: Rules,
    /// The values of k, ascending.
    pub ks: Vec<usize>,
}

impl Case {
    /// The demand of `client`.
    pub fn demand(&self, client: usize) -> f64 {
        self.demand.as_ref().map_or(1.0, |demand| demand[client])
    }

    /// The demand of all clients.
    pub fn total_demand(&self) -> f64 {
        (0..self.clients).map(|client| self.demand(client)).sum()
    }

    /// The sites that a set may have, the fixed ones too.
    pub fn allowed_sites(&self) -> Vec<usize> {
        let mut sites = self.listed_sites();
        sites.retain(|site| !self.rules.excluded.contains(site));
        sites
    }

    /// The same with the excluded ones.
    pub fn listed_sites(&self) -> Vec<usize> {
        self.candidates.clone().unwrap_or_else(|| (0..self.sites).collect())
    }

    /// Whether each client is the site of its own number.
    pub fn are_clients_sites(&self) -> bool {
        matches!(self.distances, Distances::Graph { .. } | Distances::Points { sites: None, .. })
    }

    /// The number of vertices, as kmhost counts them.
    pub fn vertices(&self) -> usize {
        self.clients + if self.are_clients_sites() { 0 } else { self.sites }
    }

    /// Whether [`Case::scaled`] can multiply its distances.
    pub fn can_scale(&self) -> bool {
        !matches!(self.distances, Distances::Points { measure, .. } if measure != Measure::Plane)
    }

    /// The same with every distance, and all that is measured against one, multiplied by `factor`. Hops become lengths.
    /// Points take a power of two, as any other factor would move near ones against each other.
    pub fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        match &mut scaled.distances {
            Distances::Graph { links, has_lengths, .. } => {
                *has_lengths |= factor != 1.0;
                links.iter_mut().for_each(|link| link.length *= factor);
            }
            Distances::Table(links) => links.iter_mut().for_each(|link| link.length *= factor),
            Distances::Points { clients, sites, .. } => {
                let all = clients.iter_mut().chain(sites.iter_mut().flatten());
                all.flatten().for_each(|coordinate| *coordinate *= factor);
            }
        }
        if let Objective::Coverage(radius) = &mut scaled.objective {
            *radius *= factor;
        }
        let Rules { opening, rate, max_distance, .. } = &mut scaled.rules;
        let charged = opening.iter_mut().flatten().filter(|_| rate.is_some());
        charged.chain(max_distance).for_each(|amount| *amount *= factor);
        scaled
    }

    /// What [`Case::scaled`] by `factor` multiplies the value of any set by.
    pub fn value_factor(&self, factor: f64) -> f64 {
        match self.objective {
            Objective::Median | Objective::Center => factor,
            Objective::Coverage(_) => 1.0,
            Objective::Harmonic => factor.recip(),
        }
    }
}
