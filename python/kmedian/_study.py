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
from ._values import FilePath, is_parquet, is_path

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
    if any(is_parquet(network) for network in named.values()) and not isinstance(networks, Mapping):
        named = {os.path.basename(path): path for path in named.values()}
    are_files = [is_path(network) and not is_parquet(network) for network in named.values()]
    if any(are_files) and (not all(are_files) or isinstance(networks, Mapping)):
        raise InputError("give either a list of files and folders, or graphs")
    with tempfile.TemporaryDirectory(prefix="kmedian-") as temporary:
        folder = Path(temporary)
        if any(are_files):
            first = prepare(next(iter(named.values())), given)
            problems = dict.fromkeys(map(os.path.basename, named.values()), first)
            flags += _file_flags(list(named.values()), first, folder)
            asked = {os.path.basename(path): (path, first) for path in named.values()}
            if own.has_answers() and len(asked) < len(named):
                raise InputError("methods of your own need files with different names")
        else:
            problems = {name: prepare(graph, given) for name, graph in named.items()}
            flags += _graph_flags(problems, folder)
            asked = {name: (graph, problems[name]) for name, graph in named.items()}
        flags += own.flags(asked, folder)
        if isinstance(reference, Mapping):
            rows = (_host.cells([*case, value]) + "\n" for case, value in reference.items())
            reference = folder / "reference.csv"
            reference.write_text("network,k,value\n" + "".join(rows), encoding="utf-8")
        flags += _flags.files(reference=reference)
        caller = json.dumps({"call": call}, ensure_ascii=False)
        (folder / "caller").write_text(caller, encoding="utf-8", errors="replace")
        fields = _host.call(
            ["study", *flags, f"--caller={folder / 'caller'}"],
            b"",
            lambda message: message.replace(f"{folder}/", ""),
        )
    _translate(fields, problems, folder)
    # That there is no test is a finding, which the verdict has.
    for note in (note for note in fields["warnings"] if note["code"] != "no-test"):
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


def _file_flags(paths: Sequence[FilePath], first: Problem, folder: Path) -> list[str]:
    """`first` is the problem of the first file, whose tables serve them all."""
    for role, data in first.files.items():
        (folder / role).write_bytes(data)
    tables = [f"--{role}={folder / role}" for role in first.files]
    return [*map(os.path.abspath, paths), *first.flags, *tables]


def _graph_flags(problems: Mapping[str, Problem], folder: Path) -> list[str]:
    """Writes each graph and its tables as files, which a folder for each role holds."""
    first = next(iter(problems.values()))
    for name, problem in problems.items():
        if (problem.flags, problem.files.keys()) != (first.flags, first.files.keys()):
            raise InputError(f"the keywords do not mean the same for {name} as for the first")
        files = {role: (f"{name}.kmt", data) for role, data in problem.files.items()}
        for role, (file, data) in (files | {"networks": (name, problem.data)}).items():
            (folder / role).mkdir(exist_ok=True)
            (folder / role / file).write_bytes(data)
    tables = [f"--{role}={folder / role}" for role in first.files]
    return [*(str(folder / "networks" / name) for name in problems), *first.flags, *tables]


def _translate(fields: dict[str, Any], problems: Mapping[str, Problem], folder: Path) -> None:
    """Puts the caller's own nodes and keywords into the result."""

    def reworded(message: str) -> str:
        return _host.with_keywords(message.replace(f"{folder}/", ""))

    notes = [Note(code=old["code"], message=reworded(old["message"])) for old in fields["warnings"]]
    for name, problem in problems.items():
        notes += [
            Note(code=own["code"], message=f"{name}: {own['message']}") for own in problem.notes
        ]
    fields["warnings"], fields["problems"] = notes, list(map(reworded, fields["problems"]))
    for row in fields["tables"].get("centers", []):
        # The files of a folder share its problem.
        problem = problems.get(row["network"]) or next(iter(problems.values()))
        problem.facts = fields["graphs"][row["network"]]
        row["label"] = problem.node(row["label"])
