//! The library's ways to make a [`Network`] from memory, and to constrain one.

use std::fmt::Display;
use std::path::Path;

use kmedian_formats::draft::edges::Edges;
use kmedian_formats::draft::geometry::Geometry;
use kmedian_formats::draft::input::Content;
use kmedian_formats::draft::points::Points;
use kmedian_formats::draft::quantity::Quantity;
use kmedian_formats::draft::reading::Reading;
use kmedian_formats::draft::reference::Reference;
use kmedian_formats::parse::{self, Parsed};
use kmedian_formats::text::amount;

use super::read;
use super::siting::Siting;
use crate::support::error::quoted;
use crate::{Error, Network, ReadOptions, Result};

impl Network {
    /// The same network, with the demand in the table at `path`, as `--demand` reads it.
    pub fn with_demand_file(&self, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let mut siting = Siting::new(self);
        siting.read_tables(Some(path.as_ref()), None, options)?;
        siting.finish()
    }

    /// The same network, with the candidates in the table at `path`, as `--candidates` reads it.
    pub fn with_candidates_file(
        &self,
        path: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut siting = Siting::new(self);
        siting.read_tables(None, Some(path.as_ref()), options)?;
        siting.finish()
    }

    /// The largest component of `edges`, counting hops. A label is the text that it displays as.
    ///
    /// ```
    /// let network = kmedian_host::Network::from_edges([(1, 2), (2, 3), (8, 9)])?;
    /// assert_eq!((network.vertex_count(), network.warnings().len()), (3, 1));
    /// # Ok::<(), kmedian_host::Error>(())
    /// ```
    pub fn from_edges<L: Display>(edges: impl IntoIterator<Item = (L, L)>) -> Result<Self> {
        Self::collect(false, edges.into_iter().map(|(u, v)| (u, v, 1.0)), &ReadOptions::default())
    }

    /// The largest component of `edges`, each with a length. Fails on a negative or infinite one.
    pub fn from_weighted_edges<L: Display>(
        edges: impl IntoIterator<Item = (L, L, f64)>,
    ) -> Result<Self> {
        Self::collect(true, edges.into_iter(), &ReadOptions::default())
    }

    /// The same, with the direction, the components and the capacity of `options`. The lengths
    /// count unless `options` say that they do not.
    ///
    /// ```
    /// use kmedian_host::{Network, ReadOptions};
    /// let mut options = ReadOptions::default().with_direction("from-centers")?;
    /// options.all_components = true;
    /// let network = Network::from_edges_with([("a", "b", 2.0), ("b", "c", 1.0)], &options)?;
    /// assert_eq!(network.vertex_count(), 3);
    /// # Ok::<(), kmedian_host::Error>(())
    /// ```
    pub fn from_edges_with<L: Display>(
        edges: impl IntoIterator<Item = (L, L, f64)>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::collect(options.weighted != Some(false), edges.into_iter(), options)
    }

    /// A cost table of client, site and cost. Clients and sites are two sets of names. A pair that
    /// is absent, infinite or NaN has no route.
    pub fn from_costs<C: Display, S: Display>(
        costs: impl IntoIterator<Item = (C, S, f64)>,
    ) -> Result<Self> {
        let mut pairs = Edges::new(true).verbatim();
        for (client, site, cost) in costs {
            let labels = [client.to_string(), site.to_string()];
            let shown = || format!("{cost} from {} to {}", quoted(&labels[0]), quoted(&labels[1]));
            let cost = match cost.is_nan() || cost == f64::INFINITY {
                true => f64::INFINITY,
                false => amount::check("cost", cost, &shown).map_err(Error::input)?,
            };
            let ends = labels.map(|label| pairs.id(&label));
            pairs.push(ends, cost);
        }
        Self::of_costs(pairs.finish()?, in_memory())
    }

    /// Points of label, x and y, with Euclidean distances that are rounded as `options` say.
    pub fn from_points<L: Display>(
        points: impl IntoIterator<Item = (L, f64, f64)>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::collect_points(Geometry::Plane, points.into_iter(), options)
    }

    /// The same for label, longitude and latitude, with metres along great circles.
    pub fn from_degrees<L: Display>(
        points: impl IntoIterator<Item = (L, f64, f64)>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::collect_points(Geometry::Degrees, points.into_iter(), options)
    }

    fn collect_points<L: Display>(
        geometry: Geometry,
        given: impl Iterator<Item = (L, f64, f64)>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let (labels, places): (_, Vec<_>) =
            given.map(|(label, x, y)| (label.to_string(), [x, y])).unzip();
        let reference = match geometry {
            Geometry::Degrees => Reference::bare(geometry),
            _ => Reference::of(&places, None, geometry, options)?,
        };
        let (mut points, mut reading) = (Points::checked(labels, places, reference)?, in_memory());
        points.reference.settle(&mut points.places, &mut reading)?;
        Self::in_memory(Edges::new(false), Content::Points(points), reading, options)
    }

    fn collect<L: Display>(
        weighted: bool,
        given: impl Iterator<Item = (L, L, f64)>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut edges = Edges::new(weighted).verbatim().directed(options.keeps_direction());
        for (u, v, length) in given {
            let labels = [u.to_string(), v.to_string()];
            let shown = || {
                format!(
                    "{length} of the edge from {} to {}",
                    quoted(&labels[0]),
                    quoted(&labels[1])
                )
            };
            let length = amount::check("length", length, &shown).map_err(Error::input)?;
            let ends = labels.map(|label| edges.id(&label));
            edges.push(ends, length);
        }
        Self::in_memory(edges, Content::Graph, in_memory(), options)
    }

    /// The network that a file with this `content` would give.
    fn in_memory(
        edges: Edges,
        content: Content,
        reading: Reading,
        options: &ReadOptions,
    ) -> Result<Self> {
        parse::check_in_memory(&content, options)?;
        let parsed = Parsed { edges, reading, content, carried: Vec::new() };
        read::build(parsed, options)?.with_capacity_of(options)
    }

    /// The same network, where only the given vertices have demand. O(|V| + |E|).
    pub fn with_demand<L: Display>(
        &self,
        demand: impl IntoIterator<Item = (L, f64)>,
    ) -> Result<Self> {
        self.with_amounts(Quantity::Demand, demand)
    }

    pub(super) fn with_amounts<L: Display>(
        &self,
        quantity: Quantity,
        amounts: impl IntoIterator<Item = (L, f64)>,
    ) -> Result<Self> {
        let mut siting = Siting::new(self);
        siting.start_empty(quantity);
        for (label, amount) in amounts {
            let label = label.to_string();
            let amount = amount::check(quantity.noun(), amount, &|| {
                format!("{amount} at {}", quoted(&label))
            })
            .map_err(Error::input)?;
            siting.add(quantity, &label, amount)?;
        }
        siting.finish()
    }

    /// The same network, where only `candidates` may be chosen. O(|V| + |E|).
    pub fn with_candidates<L: Display>(
        &self,
        candidates: impl IntoIterator<Item = L>,
    ) -> Result<Self> {
        let mut siting = Siting::new(self);
        siting.start_candidates();
        candidates.into_iter().try_for_each(|label| siting.add_candidate(&label.to_string()))?;
        siting.finish()
    }

    /// The same network, where every set contains `sites`. They count towards k. O(|V| + |E|).
    pub fn with_fixed<L: Display>(&self, sites: impl IntoIterator<Item = L>) -> Result<Self> {
        let mut siting = Siting::new(self);
        siting.fix(&sites.into_iter().map(|label| label.to_string()).collect::<Vec<_>>())?;
        siting.finish()
    }
}

fn in_memory() -> Reading {
    Reading { format: "memory".to_owned(), ..Reading::default() }
}
