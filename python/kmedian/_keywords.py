"""The keywords that `solve`, `evaluate`, `info` and `study` share. `solve` says what each means."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypedDict, TypeVar

from ._values import FilePath

_Function = TypeVar("_Function", bound=Callable[..., Any])


class ProblemKeywords(TypedDict, total=False):
    """Those of all functions."""

    weight: Any
    demand: Any
    candidates: Iterable[Hashable] | FilePath | None
    fixed: Iterable[Hashable] | None
    fixed_column: str | None
    compare: Iterable[Hashable] | None
    compare_column: str | None
    exclude: Iterable[Hashable] | None
    opening_cost: Any
    opening_column: str | None
    rate: float | None
    spend: float | None
    max_new: int | None
    group_column: str | None
    groups: Mapping[Hashable, object] | None
    client_groups: Mapping[Hashable, object] | None
    per_group: tuple[int | None, int | None] | int | str | None
    max_distance: float | None
    objective: str | None
    radius: float | None
    capacity: Any
    capacity_column: str | None
    usage: Any
    usage_column: str | None
    split: bool
    columns: Sequence[Any] | None
    input_format: str | None
    label_column: str | Iterable[str] | None
    demand_column: str | None
    direction: str | None
    all_components: bool
    round: str | None
    sites: Any
    clients: Any
    travel: str | None
    measure: str | None
    crs: Any
    snap: float | None
    no_route: float | None
    seed: int | None


class SolvingKeywords(ProblemKeywords, total=False):
    """Those of `solve` and `study`."""

    certify: bool
    gap: float | str | None
    exact: bool
    methods: Any
    scores: Mapping[str, Any] | None
    sets: Mapping[str, Any] | None
    variants: Mapping[str, FilePath | tuple[FilePath, Mapping[str, object]]] | None
    sweep: Mapping[str, Iterable[object]] | None
    programs: Mapping[str, str | Sequence[FilePath]] | None
    in_process: str | None
    start: str | None
    budget: float | None
    parameters: Mapping[str, object] | None
    plugins: FilePath | Iterable[FilePath] | None
    threads: int | None
    time_limit: float | None
    memory_limit: str | None
    strict: bool
    no_timings: bool
    verbose: bool


def spelled_out(keywords: Any) -> Callable[[_Function], _Function]:
    """Lists `keywords` in place of a function's `**shared`, for `help` and for completion.

    A switch is False by default, and any other keyword None.
    """
    by_name, kinds = inspect.Parameter.KEYWORD_ONLY, keywords.__annotations__
    shared = [
        inspect.Parameter(name, by_name, default=False if kind is bool else None, annotation=kind)
        for name, kind in kinds.items()
    ]

    def spell(function: Any) -> Any:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        first = sum(parameter.kind != by_name for parameter in own)
        function.__signature__ = signature.replace(parameters=[*own[:first], *shared, *own[first:]])
        del function.__annotations__["shared"]
        function.__annotations__ |= kinds
        return function

    return spell


def arguments(function: Callable[..., Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Every argument of a call, defaults too, from the `locals()` of a spelled-out function."""
    parameters, given = inspect.signature(function).parameters, {**own, **own["shared"]}
    if unknown := [name for name in own["shared"] if name not in parameters]:
        raise TypeError(f"{function.__name__}() got an unexpected keyword argument {unknown[0]!r}")
    return {name: given.get(name, parameter.default) for name, parameter in parameters.items()}
