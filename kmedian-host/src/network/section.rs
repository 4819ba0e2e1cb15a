//! The sections of an image, and so of a [`.kmg` file](super::stored). Their order and content never change.
//!
//! Version 1 has the first 8, version 2 up to 29, and version 3 all.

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
    /// u64: for each vertex and one more, where its list starts in the next section. These three hold the simple,
    /// undirected view, with the shorter of two arcs. For costs and points they hold a path through the vertices.
    Offsets,
    /// u32: each vertex's neighbours, ascending. An edge is listed at both ends.
    Neighbors,
    /// f64: a length for each of those.
    Lengths,
    /// u32: for each vertex, the position of its label in the next two together. They also have the labels of
    /// dropped vertices, so that a demand file can name them.
    LabelOrder,
    /// u32: the labels that are plain integers below 2^31, ascending.
    LabelNumbers,
    /// u64: where each other label ends in the text.
    LabelEnds,
    /// UTF-8: larger integers by value, then text by its bytes.
    LabelText,
    /// JSON: the `graph` object of `kmhost info`. `note_codes`, if present, has the code of each of its `notes`.
    Summary,
    /// f64 for each vertex.
    Demand,
    /// u8: 1 for each candidate.
    Candidates,
    /// u32, ascending.
    Fixed,
    /// u8 for each vertex, with the bit of each [`Role`] that it has. Absent if all have both.
    Roles,
    /// One byte, if some site has no route to some client.
    Disconnected,
    /// As the first three: the arcs from a site towards its clients.
    OutwardOffsets,
    OutwardNeighbors,
    OutwardLengths,
    /// The same arcs, turned round.
    InwardOffsets,
    InwardNeighbors,
    InwardLengths,
    /// A cost table, whose sites come first. Each pair is listed at both ends, by rising cost.
    CostOffsets,
    CostOthers,
    Costs,
    /// Two f64 for each vertex. Without `Space` they only say where it is.
    Places,
    /// u32: the surface, plus 256 times the rounding. Surfaces count from 0: plane, sphere, TSPLIB's `GEO` and
    /// `ATT`, Manhattan, maximum. So do roundings: none, down, nearest, up.
    Space,
    /// f64 for each vertex. It is NaN where none was given.
    Capacity,
    /// f64 for each vertex, if that is not its demand.
    Usage,
    /// One byte, if a client may be shared between centers.
    Split,
    /// Four u32 for each street: its ends, its rank from 0 (minor) to 3 (motorway), and how many points it has
    /// between them.
    Streets,
    /// Two f64 for each of those points, in order.
    Shapes,
    /// f64: each vertex's opening cost. It is NaN where none was given.
    Opening,
    /// Six f64: the rate, the limits on spending and on new sites, the least and the most in a group, and the
    /// longest trip. NaN is none.
    Limits,
    /// u32: today's sites as they were given, and ascending.
    Compared,
    Today,
    /// u32: the sites that were taken out of the candidates.
    Excluded,
    /// u32: each vertex's group as a site and then the number of groups. Their names follow as a JSON list.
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
