"""The rows of the benchmark's table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import generate
from inputs import Input, Inputs
from problem import Kind, Problem

#: In a peer's place: the time to read the file and make one search for each of the paper's methods.
FLOOR = "floor"


@dataclass(frozen=True)
class Case:
    name: str
    input: Input
    ks: str
    flags: str = ""
    #: A key of `PEERS`, `FLOOR`, or another case of kmhost's own as a yardstick.
    peer: "str | Case | None" = None
    objective: str = "median"
    radius: float | None = None
    capacity: float | None = None
    #: Whether it takes minutes, and so runs only when asked for.
    is_long: bool = False

    def problem(self) -> Problem:
        k = int(self.ks.replace("..", ",").split(",")[-1])
        path, kind = str(self.input.path), self.input.kind
        return Problem(path, kind, k, self.objective, self.radius, self.capacity)

    def arguments(self) -> list[str]:
        """What follows the file in `kmhost run`."""
        return ["-k", self.ks, *self.flags.split(), *self.problem().flags()]


def social(inputs: Inputs) -> Iterator[Case]:
    graph = inputs.generated(generate.social, 200_000)
    yield Case("social/200k greedy", graph, "1..100", "--methods greedy", "greedy")
    yield Case("social/200k default", graph, "1..100", "", "greedy")
    graph = inputs.large(generate.youtube, 1_134_890)
    yield Case("social/youtube paper", graph, "1..100", "--methods paper", "rankings")
    yield Case("social/youtube floor", graph, "1..100", "--methods paper", FLOOR)
    yield Case("social/youtube default", graph, "1..100", "", "rankings")
    yield Case("social/youtube gap 1%", graph, "10,100", "--gap 1%", "rankings")
    yield Case("social/youtube certify", graph, "10,100", "--certify", "rankings", is_long=True)
    graph = inputs.large(generate.livejournal, 4_846_609)
    yield Case("social/livejournal paper", graph, "1..100", "--methods paper", is_long=True)
    yield Case("social/livejournal default", graph, "1..100", is_long=True)
    yield Case("social/livejournal certify", graph, "10,100", "--certify", is_long=True)


def roads(inputs: Inputs) -> Iterator[Case]:
    graph = inputs.generated(generate.road, 100_000)
    yield Case("road/100k default", graph, "100", "", "growshrink")
    yield Case("road/100k lengths certify", inputs.with_lengths(graph), "100", "--certify")
    graph = inputs.large(generate.road, 1_087_849)
    yield Case("road/1m gap 1%", graph, "100", "--gap 1%", is_long=True)
    graph = inputs.with_lengths(graph)
    yield Case("road/1m lengths gap 1%", graph, "100", "--gap 1%", is_long=True)


def points(inputs: Inputs) -> Iterator[Case]:
    def some(count: int) -> Input:
        return inputs.generated(generate.points, count, "points")

    yield Case("points/3k default", some(3_000), "100", "", "fasterpam")
    yield Case("points/200k default", some(200_000), "100")
    yield Case("points/300 exact", some(300), "10", "--exact", "highs")
    yield Case("center/300 points exact", some(300), "10", "--exact", "highs", "center")
    yield Case("coverage/500 points exact", some(500), "20", "--exact", "highs", "coverage", 1_000)
    # The mean usage is 10.5, so these fill about five sixths of the centers' room.
    yield Case("capacity/60 points exact", some(60), "6", "--exact", "highs", capacity=125)
    yield Case("capacity/1k points certify", some(1_000), "50", "--certify", capacity=250)


def objectives(inputs: Inputs) -> Iterator[Case]:
    graph = inputs.with_lengths(inputs.generated(generate.road, 100_000))
    median = Case("road/100k lengths default", graph, "100")
    yield median
    yield Case("center/100k road", graph, "100", "", median, "center")
    yield Case("coverage/100k road", graph, "100", "", median, "coverage", 800)
    graph = inputs.generated(generate.social, 200_000)
    yield Case("harmonic/200k social", graph, "100", "--methods greedy", "greedy", "harmonic")


def shapes(inputs: Inputs, size: int, has_lengths: bool, is_long: bool) -> Iterator[Case]:
    """Each beside the social graph of its size."""

    def case(shape: str, yardstick: Case | None) -> Case:
        graph = inputs.generated(getattr(generate, shape), size)
        name = f"shape/{size // 1000}k {'lengths' if has_lengths else 'hops'} {shape}"
        graph = inputs.with_lengths(graph) if has_lengths else graph
        return Case(name, graph, "1..10", "", yardstick, is_long=is_long)

    yield (yardstick := case("social", None))
    yield from (case(shape, yardstick) for shape in ["star", "path", "barbell", "cliques"])
    yield (grid := case("grid", yardstick))
    all_but_one = int(inputs.size(size) ** 0.5) ** 2 - 1
    yield replace(grid, name=f"{grid.name}, all but 1", ks=str(all_but_one))


def real(folder: Path) -> Iterator[Case]:
    def network(name: str) -> Input:
        return Input(folder / f"networks/{name}.txt.gz", "hops")

    def file(path: str, kind: Kind) -> Input:
        return Input(folder / path, kind)

    for name in ["loc-gowalla", "email-EuAll"]:
        yield Case(f"real/{name} greedy", network(name), "1..100", "--methods greedy", "greedy")
        yield Case(f"real/{name} default", network(name), "1..100", "", "greedy")
    for k in ["10", "50"]:
        yield Case(f"real/email-Enron k = {k}", network("email-Enron"), k, "", "greedy")
    for name in ["com-dblp", "com-amazon"]:
        yield Case(f"real/{name} certify", network(name), "10,100", "--certify")
    graph = file("benchmarks/USA-road-d.NY.gr.gz", "dimacs")
    yield Case("real/USA-road-d.NY default", graph, "100")
    yield Case("real/USA-road-d.NY certify", graph, "100", "--certify")
    yield Case("real/panama default", file("records/panama.txt.gz", "hops"), "1..100")
    graph = file("records/USA-road-FLA.gr.xz", "hops")
    yield Case("real/USA-road-FLA default", graph, "100")
    yield Case("real/USA-road-FLA certify", graph, "100", "--certify", is_long=True)
    graph = file("records/world-highways.txt.xz", "lengths")
    yield Case("real/world-highways default", graph, "100")
    yield Case("real/world-highways gap 0.1%", graph, "100", "--gap 0.1%", is_long=True)
    yield Case("real/pcb3038", file("benchmarks/pcb3038.tsp", "tsplib"), "100", "", "fasterpam")
    graph = file("orlib/pmed13.txt", "orlib")
    yield Case("real/pmed13 exact", graph, "30", "--exact", "highs")
    yield Case("real/pmed13 center exact", graph, "30", "--exact", "highs", "center")


def all_cases(inputs: Inputs, data: Path | None) -> list[Case]:
    cases = [*social(inputs), *roads(inputs), *objectives(inputs), *points(inputs)]
    for size, is_long in [(20_000, False), (200_000, True)]:
        cases += [*shapes(inputs, size, False, is_long), *shapes(inputs, size, True, is_long)]
    return cases + [case for case in (real(data) if data else []) if case.input.path.exists()]
