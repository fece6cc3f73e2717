"""The native module. A `Form` and keywords go in, and plain data come out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Generic, Literal, TypeAlias, TypedDict, TypeVar

from ._cluster import Cluster
from ._form import Form
from ._numbers import Exact, Number, Plain
from ._result import Limit, Status

_N = TypeVar("_N")
_Path: TypeAlias = str | PathLike[str]
_Keywords: TypeAlias = Mapping[str, object]

Listener: TypeAlias = Callable[[_N | None, _N | None, int, float, list[_N] | None], bool]
"""Hears the objective, the bound, the nodes, the seconds and any new values. True stops."""

class Report(TypedDict, Generic[_N]):
    """A solve's report. Its numbers are floats if the keyword `floats` was true."""

    status: Status
    limit: Limit | None
    objective: _N | None
    bound: _N | None
    gap: _N | None
    values: list[_N] | None
    ray: list[_N] | None
    prices: tuple[list[_N], list[_N]] | None
    miss: _N | None
    proved_by: str | None
    nodes: int
    seconds: float
    warnings: list[str]

class _Conflict(TypedDict):
    members: list[tuple[str, int]]
    logic: list[str]
    limit: Limit | None
    miss: Exact | None
    least_miss: bool

class _Finding(TypedDict):
    status: Literal["feasible", "optimal", "infeasible", "unbounded", "limit"] | None
    objective: Exact | None
    bound: Exact | None
    faults: list[str]

class _Listing(TypedDict):
    status: Literal["complete", "limit", "unbounded"]
    limit: Limit | None
    count: int
    nodes: int
    seconds: float

class Worker:
    """Runs the tasks of one root of a cluster."""

    def __init__(self, root: bytes) -> None: ...
    def run(self, task: bytes) -> bytes: ...

VERSION: str

def solve(form: Form, keywords: _Keywords) -> Report[Exact]: ...
def list_solutions(
    form: Form,
    best: int | None,
    visit: Callable[[list[list[Exact]]], bool] | None,
    keywords: _Keywords,
) -> _Listing: ...
def prices(form: Form, values: Iterable[Exact]) -> tuple[list[Exact], list[Exact]]: ...
def explain(form: Form, keywords: _Keywords) -> _Conflict | None: ...
def check_file(form: Form, path: _Path, keywords: _Keywords) -> _Finding: ...
def check_point(form: Form, values: Sequence[Plain]) -> _Finding: ...
def bound(form: Form, method: str, keywords: _Keywords) -> dict[str, Any]: ...
def grow(form: Form, method: str, keywords: _Keywords) -> dict[str, Any]: ...
def sweep(
    form: Form, row: int, sides: Iterable[Number], method: str, keywords: _Keywords
) -> dict[str, Any]: ...
def read(path: _Path) -> tuple[dict[str, Any], list[str]]: ...
def write(form: Form, path: _Path, is_mps: bool) -> None: ...
def write_solution(form: Form, values: Iterable[Exact], path: _Path) -> None: ...
def meant(value: float, or_centre: bool) -> Exact | None: ...
def run_program(words: Sequence[str], is_cbc: bool) -> int: ...
def run_on_cluster(words: Sequence[str], connect: Callable[[str, float], Cluster]) -> int: ...
