//! The flags that shape a problem: how to read it, its clients and sites, its objective, its
//! capacities and its rules.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::{Arg, Args};
use kmedian_formats::draft::format::Format;
use kmedian_formats::draft::options::{Direction, Measure, Round, Travel};
use kmedian_formats::text::amount::Decimal;
use kmedian_formats::text::separator::Separator;

use super::values::{List, columns, joined, list, open_range};
use crate::network::constraints::Constraints;
use crate::network::goal::Goal;
use crate::{Network, Objective, ReadOptions, Rules, StudyOptions};

#[derive(Args)]
pub(super) struct ReadFlags {
    /// The file's format [default: recognised from its content and name]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    input_format: Option<Format>,
    /// The file to read in an archive, the sheet of a workbook or the layer of a GeoPackage. Any file may be
    /// given as FILE:NAME instead
    #[arg(long, value_name = "NAME")]
    member: Option<String>,
    /// A table's columns, by name or by number from 1. Naming LENGTH implies --weighted. For
    /// costs they are CLIENT,SITE,COST, and for points X,Y or LABEL,X,Y
    #[arg(long, value_name = "SOURCE,TARGET[,LENGTH]", value_parser = columns)]
    columns: Option<List>,
    /// Use the edges' lengths
    #[arg(long, conflicts_with = "unweighted")]
    weighted: bool,
    /// Count hops, whatever lengths the file has
    #[arg(long)]
    unweighted: bool,
    /// What stands between a table's cells
    #[arg(long, value_name = "NAME")]
    separator: Option<Separator>,
    /// A table's first row names its columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// A table's first row is an edge
    #[arg(long)]
    no_header: bool,
    /// The decimal mark in lengths and demand
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// Which way a path follows the arcs [default: ignore, or to-centers on OpenStreetMap]
    #[arg(long, value_name = "WAY", ignore_case = true)]
    direction: Option<Direction>,
    /// Keep every component, and count the demand that no center reaches
    #[arg(long)]
    all_components: bool,
    /// How to round each distance between points [default: none, or as a TSPLIB file's type says]
    #[arg(long, value_name = "HOW", ignore_case = true)]
    round: Option<Round>,
    /// Which OpenStreetMap ways count [default: drive]
    #[arg(long, value_name = "HOW", ignore_case = true)]
    travel: Option<Travel>,
    /// What the length of a street is [default: distance]
    #[arg(long, value_name = "WHAT", ignore_case = true)]
    measure: Option<Measure>,
    /// The coordinate system of the files that do not state theirs, as in EPSG:25832
    #[arg(long, value_name = "CODE")]
    crs: Option<String>,
    /// Join lines whose ends are this near to another line
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    snap: Option<f64>,
    /// A number that stands for a missing route in a cost table
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    no_route: Option<f64>,
    /// For the Python package: the column of the lengths alone
    #[arg(long, hide = true)]
    length_column: Option<String>,
    /// For the Python package: its mappings from vertices to amounts
    #[arg(long, hide = true)]
    mappings: Option<PathBuf>,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        let either = |yes: bool, no: bool| (yes || no).then_some(yes);
        let mut options = ReadOptions::default();
        options.format = self.input_format;
        options.member = self.member.clone();
        options.weighted = either(self.weighted, self.unweighted);
        options.columns = self.columns.clone().map(|list| list.0).unwrap_or_default();
        options.separator = self.separator;
        options.header = either(self.header, self.no_header);
        options.decimal = self.decimal;
        options.direction = self.direction;
        options.all_components = self.all_components;
        options.round = self.round;
        (options.travel, options.measure) = (self.travel, self.measure);
        (options.crs, options.snap, options.no_route) =
            (self.crs.clone(), self.snap, self.no_route);
        (options.length_column, options.mappings) =
            (self.length_column.clone(), self.mappings.clone());
        options
    }
}

#[derive(Args)]
struct SitingFlags {
    /// The demand, in rows of label,amount. A vertex that is left out has none
    #[arg(long, value_name = "FILE")]
    demand: Option<PathBuf>,
    /// The only vertices that may be chosen, a label a line
    #[arg(long, value_name = "FILE")]
    candidates: Option<PathBuf>,
    /// Points that are the clients: each joins the nearest street of a map, or places a row of a cost table
    #[arg(long, value_name = "FILE")]
    clients: Option<PathBuf>,
    /// Points that are the sites: on a map, of a cost table, or beside points that are then only clients
    #[arg(long, value_name = "FILE")]
    sites: Option<PathBuf>,
    /// The column that names a client, site or point. If repeated, each table takes the one it has
    #[arg(long = "label-column", value_name = "NAME")]
    label_columns: Vec<String>,
    /// The column of the demand, in --demand or else in --clients, the points or the costs
    #[arg(long, value_name = "NAME")]
    demand_column: Option<String>,
    /// Sites that every set contains, comma-separated, with CSV's quoting. They count towards k
    #[arg(long, value_name = "LABELS", value_parser = list, allow_hyphen_values = true)]
    fixed: Vec<List>,
}

#[derive(Args)]
pub(super) struct GoalFlags {
    /// What makes a set good [default: median]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    pub objective: Option<Objective>,
    /// The greatest distance at which a client is covered. Any objective then reports that demand
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    radius: Option<f64>,
}

impl GoalFlags {
    /// Keeps these flags out of the help of a command that takes them only to say why it cannot.
    pub fn hidden(flag: Arg) -> Arg {
        if ["objective", "radius"].iter().any(|id| flag.get_id() == id) {
            flag.hide(true)
        } else {
            flag
        }
    }

    pub fn goal(&self) -> Goal {
        Goal { objective: self.objective.unwrap_or_default(), radius: self.radius }
    }
}

#[derive(Args)]
struct CapacityFlags {
    /// The most usage that any center serves
    #[arg(
        long,
        value_name = "N",
        allow_negative_numbers = true,
        conflicts_with = "capacity_column"
    )]
    capacity: Option<f64>,
    /// The column of each site's capacity, in --candidates or else in --sites or the points
    #[arg(long, value_name = "NAME")]
    capacity_column: Option<String>,
    /// The column of what a client takes of a capacity, in --demand or else beside the points or
    /// costs [default: its demand]
    #[arg(long, value_name = "NAME")]
    usage_column: Option<String>,
    /// Let a client be shared between centers. --assign then has a row for each share
    #[arg(long)]
    split: bool,
}

#[derive(Args)]
struct RuleFlags {
    /// Today's sites: what changes from them is shown beside the answer
    #[arg(long, value_name = "LABELS", value_parser = list, allow_hyphen_values = true)]
    compare: Vec<List>,
    /// The yes-or-no column of today's sites, in --sites or else in --candidates
    #[arg(long, value_name = "NAME", conflicts_with = "compare")]
    compare_column: Option<String>,
    /// The yes-or-no column of the fixed sites, in the same table
    #[arg(long, value_name = "NAME", conflicts_with = "fixed")]
    fixed_column: Option<String>,
    /// Sites that may not be chosen
    #[arg(long, value_name = "LABELS", value_parser = list, allow_hyphen_values = true)]
    exclude: Vec<List>,
    /// The column of what it costs to have each site open. Without -k, the number of centers is then free
    #[arg(long, value_name = "NAME")]
    opening_column: Option<String>,
    /// The same cost for every site
    #[arg(
        long,
        value_name = "X",
        allow_negative_numbers = true,
        conflicts_with = "opening_column"
    )]
    opening_cost: Option<f64>,
    /// The cost of one unit of demand over one of distance [default: 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    rate: Option<f64>,
    /// The most that the open sites may cost together. The costs are then no part of the value
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    spend: Option<f64>,
    /// The most centers that are not among today's
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_new: Option<usize>,
    /// The column of each site's group. If the clients have it too, figures are also given by group
    #[arg(long, value_name = "NAME")]
    group_column: Option<String>,
    /// So many centers in each group of sites. Either end may be left out
    #[arg(long, value_name = "MIN..MAX", value_parser = open_range, allow_hyphen_values = true)]
    per_group: Option<RangeInclusive<usize>>,
    /// A pair that is farther apart has no route, so clients beyond it count as unreached
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    max_distance: Option<f64>,
}

impl RuleFlags {
    fn rules(&self) -> Rules {
        let Self { opening_cost, rate, spend, max_new, max_distance, .. } = *self;
        let (compare, exclude, per_group) =
            (joined(&self.compare), joined(&self.exclude), self.per_group.clone());
        Rules { compare, exclude, opening_cost, rate, spend, max_new, per_group, max_distance }
    }
}

/// All that shapes a problem.
#[derive(Args)]
pub(super) struct ProblemFlags {
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    siting: SitingFlags,
    #[command(flatten)]
    pub goal: GoalFlags,
    #[command(flatten)]
    capacities: CapacityFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

impl ProblemFlags {
    /// The files that the command reads, `graph` among them.
    pub fn inputs<'a>(&'a self, graph: Option<&'a Path>) -> Vec<&'a Path> {
        let SitingFlags { demand, candidates, clients, sites, .. } = &self.siting;
        let tables = [demand, candidates, clients, sites].map(Option::as_deref);
        [graph].into_iter().chain(tables).flatten().collect()
    }

    pub fn options(&self) -> ReadOptions {
        let mut options = self.read.options();
        options.label_columns = self.siting.label_columns.clone();
        options.demand_column = self.siting.demand_column.clone();
        options.clients = self.siting.clients.clone();
        options.sites = self.siting.sites.clone();
        let CapacityFlags { capacity, capacity_column, usage_column, split } = &self.capacities;
        (options.capacity, options.capacity_column) = (*capacity, capacity_column.clone());
        (options.usage_column, options.split) = (usage_column.clone(), *split);
        let RuleFlags { opening_column, group_column, compare_column, fixed_column, .. } =
            &self.rules;
        (options.opening_column, options.group_column) =
            (opening_column.clone(), group_column.clone());
        (options.compare_column, options.fixed_column) =
            (compare_column.clone(), fixed_column.clone());
        options
    }

    /// A study of such problems.
    pub fn study_options(&self) -> StudyOptions {
        let SitingFlags { demand, candidates, fixed, .. } = &self.siting;
        let (read, demand, candidates) = (self.options(), demand.clone(), candidates.clone());
        let (fixed, Goal { objective, radius }) = (joined(fixed), self.goal.goal());
        StudyOptions {
            read,
            demand,
            candidates,
            fixed,
            rules: self.rules.rules(),
            objective,
            radius,
            ..Default::default()
        }
    }

    /// The problem on `graph`, or else on the built-in example.
    pub fn load(&self, graph: Option<&Path>) -> crate::Result<Network> {
        self.load_with(graph, &self.options())
    }

    /// The same, with `options` in place of the flags' own.
    pub fn load_with(&self, graph: Option<&Path>, options: &ReadOptions) -> crate::Result<Network> {
        let SitingFlags { demand, candidates, fixed, .. } = &self.siting;
        let (demand, candidates) = (demand.as_deref(), candidates.as_deref());
        let goal = self.goal.goal().checked()?;
        let constraints = Constraints {
            demand,
            candidates,
            fixed: &joined(fixed),
            rules: &self.rules.rules(),
            goal,
        };
        let own = constraints.for_network(options);
        let network = match graph {
            Some(path) => Network::read_with(path, &own)?,
            None => Network::example(&own)?,
        };
        constraints.apply(network, options)
    }
}
