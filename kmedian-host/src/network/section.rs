//! The sections of an image. `docs/kmg.md` says what each holds.

macro_rules! sections {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// The sections, in their order. One that is empty or missing is absent.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Section {
            $($(#[$doc])* $name,)*
        }

        impl Section {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

sections! {
    Offsets,
    Neighbors,
    Lengths,
    LabelOrder,
    LabelNumbers,
    LabelEnds,
    LabelText,
    Summary,
    Demand,
    Candidates,
    Fixed,
    /// A byte for each vertex, with the bit of each role that it has. Absent if all have both.
    Roles,
    /// One byte, if some site has no route to some client.
    Disconnected,
    OutwardOffsets,
    OutwardNeighbors,
    OutwardLengths,
    InwardOffsets,
    InwardNeighbors,
    InwardLengths,
    CostOffsets,
    CostOthers,
    Costs,
    /// Two coordinates for each vertex. Without `Space` they only say where it is.
    Places,
    /// How to measure between the places.
    Space,
    /// Each site's capacity. It is NaN where none was given.
    Capacity,
    Usage,
    /// One byte, if a client may be shared between centers.
    Split,
    /// Four numbers for each street: its ends, its rank, and how many points it has between them.
    Streets,
    /// Those points.
    Shapes,
    /// Each site's opening cost. It is NaN where none was given.
    Opening,
    /// The [`Limits`](super::limits::Limits) on sites.
    Limits,
    /// Today's sites as they were given, and ascending.
    Compared,
    Today,
    /// The sites that were taken out of the candidates.
    Excluded,
    /// Each site's group and then the number of groups, and their names as a JSON list.
    SiteGroups,
    SiteGroupNames,
    /// The same for clients.
    ClientGroups,
    ClientGroupNames,
}

/// The offsets, neighbours and lengths of one graph.
pub(super) type Lists = [Section; 3];

pub(super) const VIEW: Lists = [Section::Offsets, Section::Neighbors, Section::Lengths];
/// The arcs from a site towards its clients.
pub(super) const OUTWARD: Lists =
    [Section::OutwardOffsets, Section::OutwardNeighbors, Section::OutwardLengths];
pub(super) const INWARD: Lists =
    [Section::InwardOffsets, Section::InwardNeighbors, Section::InwardLengths];
pub(super) const COSTS: Lists = [Section::CostOffsets, Section::CostOthers, Section::Costs];

/// What a vertex can be. Its value is its bit in [`Section::Roles`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Client = 1,
    Site = 2,
}

impl Role {
    pub fn noun(self) -> &'static str {
        if self == Self::Client { "client" } else { "site" }
    }

    /// The sections of its groups and of their names.
    pub fn groups(self) -> [Section; 2] {
        match self {
            Self::Client => [Section::ClientGroups, Section::ClientGroupNames],
            Self::Site => [Section::SiteGroups, Section::SiteGroupNames],
        }
    }

    pub fn other(self) -> Self {
        if self == Self::Client { Self::Site } else { Self::Client }
    }

    /// Whether the vertex at `index` has this role, by the section `roles`.
    pub fn is_at(self, roles: &[u8], index: usize) -> bool {
        roles.get(index).is_none_or(|bits| bits & self as u8 != 0)
    }
}
