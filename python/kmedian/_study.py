"""`study`, which compares methods over many networks."""

import json
import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex

from . import _flags, _host
from ._call import describe
from ._host import InputError, KmedianWarning, Note
from ._keywords import SolvingKeywords, arguments, spelled_out
from ._methods import Methods
from ._prepare import prepare
from ._problem import Problem
from ._results import Study
from ._values import FilePath, is_path

if TYPE_CHECKING:
    from typing_extensions import Unpack


@spelled_out(SolvingKeywords)
def study(
    networks: Any,
    k: SupportsIndex | Iterable[SupportsIndex] | Literal["paper"] | None = None,
    *,
    seeds: int | None = None,
    reference: FilePath | Mapping[tuple[str, int], float] | None = None,
    against: str | None = None,
    one_at_a_time: bool = False,
    centers: bool = False,
    spread: str | None = None,
    out: FilePath | None = None,
    shard: tuple[int, int] | None = None,
    fresh: bool = False,
    **shared: "Unpack[SolvingKeywords]",
) -> Study:
    """Compares the methods on many networks, as `kmhost study` does.

    Args:
        networks: A file or a folder, or a list of them. Or graphs of the kinds that `solve`
            takes, in a list or in a mapping from their names.
        k: Numbers, which are cut to each network's size, or "paper". By default 1 to 100.
        demand: For graphs, what `solve` takes, such as an attribute. For files, the path of one
            table, or of a folder with one named by each network's stem. So too `candidates`.
        seeds: How many seeds to run, from `seed` upwards.
        reference: The best known values: a file of `network,k,value`, or a mapping from each
            network's name and k. It adds the table `reference`, and gives k by default.
        against: Test this method against each other one, and no other pairs.
        centers: Add the table of each method's centers.
        spread: "cascade:P" or "sir:BETA" adds the tables `reach` and `spread`.
        out: A folder for the page, the tables and the figures, from which a study can resume.
        shard: `(i, n)` does only part i of n into `out`, for i from 1, and gives no tables.

    The rest are the keywords of `solve`, and the flags of `kmhost study`.
    """
    given = arguments(study, locals())
    call, flags = describe(study, given), _flags.solving(given)
    flags += [] if k is None else [f"-k={k}"] if isinstance(k, str) else _flags.ks(k)
    flags += _flags.valued(
        {
            "seeds": seeds,
            "against": against,
            "one_at_a_time": bool(one_at_a_time),
            "centers": bool(centers),
            "spread": spread,
            "out": out and os.fspath(out),
            "shard": shard and f"{shard[0]}/{shard[1]}",
            "fresh": bool(fresh),
        }
    )
    given |= {name: _reusable(given[name]) for name in ["candidates", "fixed", "label_column"]}
    named, own = _named(networks), Methods(given)
    are_files = [is_path(network) for network in named.values()]
    if any(are_files) and (not all(are_files) or isinstance(networks, Mapping)):
        raise InputError("give either a list of files and folders, or graphs")
    with tempfile.TemporaryDirectory(prefix="kmedian-") as temporary:
        folder = Path(temporary)
        if any(are_files):
            problems = {}
            file_flags, first = _file_flags(list(named.values()), given, folder)
            flags += file_flags
            asked = {os.path.basename(path): (path, first) for path in named.values()}
            if own.has_answers() and len(asked) < len(named):
                raise InputError("methods of your own need files with different names")
        else:
            problems = {name: prepare(graph, given) for name, graph in named.items()}
            flags += _graph_flags(problems, given["fixed"], folder)
            asked = {name: (graph, problems[name]) for name, graph in named.items()}
        flags += own.flags(asked, folder)
        if isinstance(reference, Mapping):
            rows = (_host.cells([*case, value]) + "\n" for case, value in reference.items())
            reference = folder / "reference.csv"
            reference.write_text("network,k,value\n" + "".join(rows), encoding="utf-8")
        flags += _flags.files(reference=reference)
        names = {
            name: list(map(str, problem.arrays.nodes))
            for name, problem in problems.items()
            if problem.arrays and centers and out
        }
        caller = json.dumps({"call": call, "study_vertex_names": names}, ensure_ascii=False)
        (folder / "caller").write_text(caller, encoding="utf-8", errors="replace")
        fields = _host.call(
            ["study", *flags, f"--caller={folder / 'caller'}"],
            b"",
            lambda message: message.replace(f"{folder}/", ""),
        )
    _translate(fields, problems, folder)
    if not problems:
        fields["warnings"] += first.caller["warnings"]
        for row in fields["tables"].get("centers", []):
            row["label"] = first.node(row["label"])
    for note in fields["warnings"]:
        warnings.warn(KmedianWarning(note["message"], note["code"]), stacklevel=2)
    return Study(fields)


def _reusable(value: Any) -> Any:
    """An iterator would serve only the first network."""
    return list(value) if isinstance(value, Iterator) else value


def _named(networks: Any) -> dict[str, Any]:
    # A NetworkX graph can be iterated too, and is one network.
    if not isinstance(networks, Mapping):
        is_many = isinstance(networks, list | tuple | Iterator)
        networks = dict(enumerate(networks if is_many else [networks]))
    named = {str(name): network for name, network in networks.items()}
    if not named or len(named) < len(networks):
        raise InputError("two networks have the same name" if named else "there are no networks")
    for name in named:
        if name in ("", ".", "..") or "/" in name or "\0" in name:
            raise InputError(f"{name!r} cannot name a network, as it cannot name a file")
    return named


def _file_flags(
    paths: Sequence[FilePath], given: Mapping[str, Any], folder: Path
) -> tuple[list[str], Problem]:
    """The flags, and the first file's problem, which treats labels as those of the others do."""
    is_many = len(paths) > 1 or os.path.isdir(paths[0])
    if isinstance(given["weight"], str) and given["columns"] is None and is_many:
        raise InputError("for several files, weight=NAME needs columns=")
    problem = prepare(paths[0], given)
    for role, text in problem.files.items():
        (folder / role).write_text(text, encoding="utf-8")
    tables = [f"--{role}={folder / role}" for role in problem.files]
    first, *reading = problem.flags
    return [first, *map(os.path.abspath, paths[1:]), *reading, *tables], problem


def _graph_flags(problems: Mapping[str, Problem], fixed: Any, folder: Path) -> list[str]:
    """Writes each graph and its tables as files, which a folder for each role holds."""
    paths, roles, fixing = [], set(), set()
    reading: list[str] = []
    for name, problem in problems.items():
        files = {"networks": (name, problem.data)}
        files |= {role: (f"{name}.csv", text.encode()) for role, text in problem.files.items()}
        for role, (file, data) in files.items():
            (folder / role).mkdir(exist_ok=True)
            (folder / role / file).write_bytes(data)
        paths.append(str(folder / "networks" / name))
        roles |= set(problem.files)
        if problem.arrays is None:
            continue
        if reading and problem.arrays.flags not in ([], reading):
            raise InputError("the tables must all have lengths, or none")
        reading = problem.arrays.flags or reading
        fixing.add(() if fixed is None else tuple(problem.label_flags("--fixed", fixed)))
    if len(fixing) > 1:
        raise InputError("the fixed vertices must be at the same places in each graph's order")
    tables = [f"--{role}={folder / role}" for role in sorted(roles)]
    if problem.arrays is None:
        return [*paths, *problem.flags[1:], *tables]
    return [*paths, "--decimal=point", *reading, *problem.general_flags, *tables, *fixing.pop()]


def _translate(fields: dict[str, Any], problems: Mapping[str, Problem], folder: Path) -> None:
    """Puts the caller's own nodes and keywords into the result."""

    def reworded(message: str) -> str:
        return _host.with_keywords(message.replace(f"{folder}/", ""))

    notes = [Note(code=old["code"], message=reworded(old["message"])) for old in fields["warnings"]]
    for name, problem in problems.items():
        needless = [(code, f"{name}: ") for code in problem.caller.get("needless_warnings", [])]
        for code, start in needless:
            notes = [n for n in notes if n["code"] != code or not n["message"].startswith(start)]
        for note in problem.caller["warnings"]:
            notes.append(Note(code=note["code"], message=f"{name}: {note['message']}"))
    fields["warnings"], fields["problems"] = notes, list(map(reworded, fields["problems"]))
    for row in fields["tables"].get("centers", []) if problems else []:
        row["label"] = problems[row["network"]].node(row["label"])
