//! Where each flag stands in the help and in the man pages: the common ones first, and the rest
//! grouped by the user's question. A flag is named by its field.

use clap::{Arg, Command};

struct Group {
    /// Without one, the flags come first, under clap's own heading.
    heading: Option<&'static str>,
    /// The flags that `-h` shows.
    main: &'static str,
    /// Those that only `--help` adds.
    further: &'static str,
}

const GROUPS: [Group; 11] = [
    Group {
        heading: None,
        main: "k centers samples seeds out weighted time_limit format output report",
        further: "seed",
    },
    Group { heading: Some("Proof"), main: "certify gap exact", further: "" },
    Group {
        heading: Some("Clients and sites"),
        main: "demand candidates fixed",
        further: "clients sites label_columns demand_column",
    },
    Group {
        heading: Some("Objective and capacities"),
        main: "objective radius capacity",
        further: "capacity_column usage_column split cover",
    },
    Group {
        heading: Some("Today's sites, costs and rules"),
        main: "compare",
        further: "compare_column fixed_column exclude opening_column opening_cost rate spend max_new group_column per_group max_distance",
    },
    Group {
        heading: Some("Distances"),
        main: "direction",
        further: "unweighted all_components travel measure snap round no_route",
    },
    Group {
        heading: Some("Reading the input"),
        main: "input_format",
        further: "columns separator header no_header decimal member crs",
    },
    Group {
        heading: Some("Methods"),
        main: "methods plugin_folders",
        further: "parameters variants sweeps programs scores sets start budget one_at_a_time memory_limit in_process strict",
    },
    Group { heading: Some("Comparing"), main: "tolerance slower", further: "reference against" },
    Group { heading: Some("Long studies"), main: "", further: "shard fresh" },
    Group {
        heading: Some("More output"),
        main: "",
        further: "assign geojson write_costs chart with_centers spread no_advice no_timings verbose",
    },
];

pub(super) struct Place {
    pub id: &'static str,
    heading: Option<&'static str>,
    is_main: bool,
}

/// The place of every flag, from the top of the help.
pub(super) fn places() -> impl Iterator<Item = Place> {
    GROUPS.into_iter().flat_map(|Group { heading, main, further }| {
        let of = move |ids: &'static str, is_main| {
            ids.split_whitespace().map(move |id| Place { id, heading, is_main })
        };
        of(main, true).chain(of(further, false))
    })
}

/// `root` with the flags of each command in their places. The commands below `plugins` have too
/// few to group.
pub(super) fn arranged(root: Command) -> Command {
    root.mut_subcommands(|command| places().enumerate().fold(command, place))
}

/// Headings come in the order of their first flags, and clap moves a changed flag to the end.
fn place(command: Command, (order, place): (usize, Place)) -> Command {
    if !command.get_arguments().any(|flag| flag.get_id() == place.id) {
        return command;
    }
    command.mut_arg(place.id, |flag: Arg| {
        flag.help_heading(place.heading).display_order(order).hide_short_help(!place.is_main)
    })
}
