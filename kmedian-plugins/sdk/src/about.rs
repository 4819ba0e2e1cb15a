//! A method's description of itself.

use kmedian_abi as abi;

/// A method's name, summary, parameters and abilities.
#[derive(Clone, Copy, Debug)]
pub struct About {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) parameters: &'static [Parameter],
    pub(crate) stage: u32,
    pub(crate) flags: u32,
}

impl About {
    /// A one-thread constructor for plain graphs. `name` has up to 32 letters, digits, `+`, `-`
    /// and `_`; `summary` is one line.
    pub const fn new(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, parameters: &[], stage: abi::STAGE_CONSTRUCTOR, flags: 0 }
    }

    /// Declares a kind of problem that the method can take. The host skips it on the others.
    pub const fn supports(mut self, support: Support) -> Self {
        self.flags |= support.0;
        self
    }

    /// Declares the parameters that users set with `--param METHOD.NAME=VALUE`.
    pub const fn parameters(mut self, parameters: &'static [Parameter]) -> Self {
        self.parameters = parameters;
        self
    }

    /// Asks for all of the user's threads, to use through [`rayon`].
    pub const fn parallel(mut self) -> Self {
        self.flags |= abi::PARALLEL;
        self
    }

    /// Runs the method only for the objectives or the capacities that it declares. It has no part in
    /// other runs.
    pub const fn specialist(mut self) -> Self {
        self.flags |= abi::SPECIALIST;
        self
    }

    /// Runs the method after the constructors, with their [best sets](crate::Request::best_set).
    pub const fn refiner(mut self) -> Self {
        self.stage = abi::STAGE_REFINER;
        self
    }
}

/// A kind of problem beyond the plain graph.
#[derive(Clone, Copy, Debug)]
pub struct Support(u32);

impl Support {
    /// Edges have lengths.
    pub const LENGTHS: Self = Self(abi::SUPPORTS_LENGTHS);
    /// Vertices have amounts of demand.
    pub const DEMAND: Self = Self(abi::SUPPORTS_DEMAND);
    /// Only some vertices may be chosen.
    pub const CANDIDATES: Self = Self(abi::SUPPORTS_CANDIDATES);
    /// Some vertices must be chosen.
    pub const FIXED: Self = Self(abi::SUPPORTS_FIXED);
    /// These four, and never any kind that is added later. A method that answers with
    /// [`crate::Request::top_k`] may declare it.
    pub const ALL: Self =
        Self(Self::LENGTHS.0 | Self::DEMAND.0 | Self::CANDIDATES.0 | Self::FIXED.0);
    /// Paths follow the direction of arcs. Without this, a method runs on the undirected view.
    pub const DIRECTION: Self = Self(abi::SUPPORTS_DIRECTION);
    /// Some site may have no route to some client, and a vertex may have no edge.
    pub const COMPONENTS: Self = Self(abi::SUPPORTS_COMPONENTS);
    /// Distances are the costs of a table, not paths in the graph. It also takes [`Support::ALL`].
    pub const COSTS: Self = Self(abi::SUPPORTS_COSTS);
    /// Distances are those between points, not paths in the graph. It also takes
    /// [`Support::LENGTHS`].
    pub const POINTS: Self = Self(abi::SUPPORTS_POINTS);
    /// The [objective](crate::Problem::objective) may be the worst distance. Without this, a method
    /// still runs there, and sees the median.
    pub const CENTER: Self = Self(abi::SUPPORTS_CENTER);
    /// The same for the demand within a radius.
    pub const COVERAGE: Self = Self(abi::SUPPORTS_COVERAGE);
    /// The same for the harmonic sum.
    pub const HARMONIC: Self = Self(abi::SUPPORTS_HARMONIC);
    /// The problem may have [capacities](crate::Problem::capacities). Without this, a method still
    /// runs there, and sees none.
    pub const CAPACITIES: Self = Self(abi::SUPPORTS_CAPACITIES);
    /// The method keeps to the [rules on sites](crate::Problem::rules), and fails if a set breaks one. Without
    /// this it still runs there, sees none, and its sets that break one do not count.
    pub const RULES: Self = Self(abi::SUPPORTS_RULES);
}

// A plugin that declares `ALL` has promised nothing about later kinds of problem.
const _: () = assert!(Support::ALL.0 == 15);

/// A value that the user can set.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) default: &'static str,
    pub(crate) help: &'static str,
}

impl Parameter {
    /// The parameter `arcs` of a ranking that has a form for each view of a directed graph. See
    /// [`Request::followed`](crate::Request::followed).
    pub const ARCS: Self = Self::new(
        "arcs",
        "ignore",
        "With --direction: ignore the way that arcs lead, or follow it",
    );

    /// A parameter with its default value and one line of help.
    pub const fn new(name: &'static str, default: &'static str, help: &'static str) -> Self {
        Self { name, default, help }
    }
}
