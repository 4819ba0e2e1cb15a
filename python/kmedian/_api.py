"""`solve`, `evaluate` and `info`."""

import tempfile
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _flags
from ._call import describe
from ._evaluation import Evaluation, keep_rows
from ._host import InputError
from ._keywords import ProblemKeywords, SolvingKeywords, arguments, spelled_out
from ._methods import Methods
from ._prepare import prepare
from ._results import Info, Result
from ._run import run
from ._values import FilePath

if TYPE_CHECKING:
    from typing_extensions import Unpack


@spelled_out(SolvingKeywords)
def solve(
    graph: Any,
    k: SupportsIndex | Iterable[SupportsIndex] | None = None,
    *,
    cover: float | None = None,
    report: FilePath | None = None,
    geojson: FilePath | None = None,
    write_costs: FilePath | None = None,
    **shared: "Unpack[SolvingKeywords]",
) -> Result:
    """Finds the best set of centers in the graph's largest component, for each k.

    Args:
        graph: A NetworkX or igraph graph, a SciPy sparse matrix, a NumPy array or pandas table
            with a row for each edge, or a path.
        k: A number or an iterable of numbers. By default 1 to 10, as far as the graph allows,
            or the best number if sites have opening costs.
        weight: The edge attribute or column with the lengths, or True for a matrix's entries, an
            array's third column or a file's lengths. By default distances count hops.
        demand: A node attribute, a mapping from vertices to amounts, a pandas table, or an amount
            for each vertex of a graph or matrix. A vertex that is left out has none.
        candidates: The only vertices that may be chosen: a list, a mapping to True or False, or a
            pandas table.
        fixed: Vertices that every set contains. They count towards k.
        objective: "median" (the default), "center", "coverage" or "harmonic".
        radius: The greatest distance at which a client is covered. Coverage needs it, and any
            objective then gives `covered_demand`.
        cover: In place of `k`: find the fewest centers that cover this share of the demand.
        capacity: The most usage that a center serves: a number, a node attribute, or a mapping
            from sites to amounts. Without `candidates`, the sites that have one are the candidates.
        capacity_column: Its column in a table of candidates, of sites or of points.
        usage: What a client takes of a capacity, as an attribute or a mapping. By default its
            demand. `usage_column` names it in a table of demand, of points or of costs.
        split: Let a client be shared between centers.
        certify: Also prove a bound for each k.
        gap: Certify until the gap is this small: a share up to 0.1, or text such as "1%".
        exact: Search until each set is proved optimal.
        methods: The methods to run, or "paper". By default all. A list may hold functions of
            `graph` too, or mappings from names to them. One returns a score for each vertex, a
            list of vertices with the best first, or a mapping from each k to its centers. It
            is timed, and one with a parameter `seed` is called for each seed.
        scores: Scores that are already computed, by their method's name. So too `sets`.
        variants: Plugins under new names, such as {"long": ("swap", {"effort": 4})}. A path in
            place of the method names a library.
        sweep: A variant for each value, such as {"prank.damping": [0.5, 0.85]}.
        programs: Programs as methods, each a command or a list of its words.
        in_process: A plugin to run inside kmhost's own process, for a debugger.
        start: The method whose sets every refiner starts from. By default the best so far.
        budget: The seconds that each plugin may take.
        parameters: Such as {"swap.effort": 4}.
        columns: The source and target columns of a table, array or file.
        label_column: The column that names the vertices in a table of demand or candidates, or a
            list of such names, of which each table takes the one that it has.
        demand_column: The column with the amounts in a table of demand, of points or of costs.
        input_format: A file's format. For data in memory, "costs" is a table or a matrix of costs
            from clients to sites, "points" has coordinates, and "matrix" is an adjacency matrix.
        direction: "from-centers" or "to-centers" follows the arcs that way.
        all_components: Keep every component, and not only the largest.
        round: "down", "nearest", "up" or "none", for each distance between points.
        sites: Points that are the sites: on a map, or beside points that are then only clients.
        clients: Points that are the clients. Each joins the nearest street of a map, which is a
            file, an OSMnx graph or a GeoDataFrame of lines. Points are a path, a pandas table or
            a GeoDataFrame, and `demand`, `usage` and `capacity` may name their columns.
        travel: "drive" (the default), "walk" or "bike": which OpenStreetMap ways count.
        measure: "distance" in metres (the default), or "time" in minutes.
        crs: The coordinate system of the inputs that do not state theirs, such as "EPSG:25832".
        snap: Join lines whose ends are within so many metres of another line.
        no_route: A number that stands for a missing route in a table of costs.
        write_costs: A file for the problem's table of client, site and cost.
        geojson: A file for the centers and clients of the largest k. It needs longitudes and
            latitudes, or a known system.
        compare: Today's sites. `Result.compared` and the report say what changes from them.
        compare_column: In its place, a yes-or-no column of the sites or of the candidates, or a
            node attribute. So too `fixed_column`.
        exclude: Sites that may not be chosen.
        opening_cost: What it costs to have a site open: a number, a node attribute, or a mapping.
            `opening_column` names its column. Without `k`, the number of centers is then free.
        rate: The cost of one unit of demand over one of distance. By default 1.
        spend: The most that the centers may cost. The costs are then no part of the value.
        max_new: The most centers that are not among today's.
        group_column: The column or node attribute of each site's group, and of each client's if
            they have it too. In its place, `groups` and `client_groups` are mappings.
        per_group: The least and the most centers in each group, of which either may be None.
        max_distance: A pair that is farther apart has no route.
        no_timings: Leave times, the thread count and versions out of the result and the report.
        verbose: Write a line to `sys.stderr` for each stage and round.

    The rest are the flags of `kmhost run`. Any table may be a path, also one of Parquet.

    Raises:
        InputError: The graph or an option is at fault.
        KmedianError: No method answered, or one failed and `strict` is set.
    """
    given = arguments(solve, locals())
    call = describe(solve, given) if report else None
    flags = _flags.solving(given)
    flags += _flags.files(report=report, geojson=geojson, write_costs=write_costs)
    flags += [] if k is None else _flags.ks(k)
    flags += _flags.valued({"cover": cover})
    problem = prepare(graph, given)
    with tempfile.TemporaryDirectory(prefix="kmedian-") as answers:
        flags += Methods(given).flags({"graph": (graph, problem)}, Path(answers))
        outputs = ["chart", *problem.kept_outputs]
        with run(problem, "run", flags, outputs, warn=True, call=call) as (fields, folder):
            keep_rows(fields["results"], folder)
            return Result(problem, fields, (folder / "chart").read_text(encoding="utf-8"))


@spelled_out(ProblemKeywords)
def evaluate(
    graph: Any,
    centers: Iterable[Hashable],
    *,
    spread: str | None = None,
    report: FilePath | None = None,
    geojson: FilePath | None = None,
    write_costs: FilePath | None = None,
    **shared: "Unpack[ProblemKeywords]",
) -> Evaluation:
    """Scores the given centers, and simulates a `spread` from them: "cascade:P" or "sir:BETA".

    The other arguments are those of `solve`.
    """
    given = arguments(evaluate, locals())
    call = describe(evaluate, given) if report else None
    problem = prepare(graph, given)
    flags = problem.label_flags("--centers", centers)
    if not flags:
        raise InputError("there are no centers")
    flags += _flags.valued(
        {name: given[name] for name in ["objective", "radius", "spread", "seed"]}
    )
    flags += _flags.files(report=report, geojson=geojson, write_costs=write_costs)
    flags += [] if report else ["--no-advice"]
    outputs = problem.kept_outputs
    with run(problem, "eval", flags, outputs, warn=True, call=call) as (fields, folder):
        keep_rows([fields], folder)
        return Evaluation(problem, fields)


@spelled_out(ProblemKeywords)
def info(
    graph: Any, *, write_costs: FilePath | None = None, **shared: "Unpack[ProblemKeywords]"
) -> Info:
    """Shows what is read from `graph`, and what is dropped or guessed, without solving.

    The arguments are those of `solve`.
    """
    given = arguments(info, locals())
    flags = _flags.valued({name: given[name] for name in ["objective", "radius"]})
    flags += _flags.files(write_costs=write_costs)
    with run(prepare(graph, given), "info", flags, [], warn=True) as (fields, _):
        return Info(fields["graph"], fields["warnings"])
