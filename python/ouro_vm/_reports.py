"""What the analyses find, as plain data that pickles."""

from dataclasses import astuple, dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple, final

from . import _native
from ._charts import Charted
from ._table import Table, frame

if TYPE_CHECKING:
    import pandas


@final
@dataclass(frozen=True)
class Verdict(Charted):
    """What is proved about a run. `pandas.DataFrame` takes a list of them."""

    name: str
    verdict: str
    """`terminates`, `crashes`, `diverges` or `unknown`."""
    bound: float | None
    """The least upper bound of the size: infinity if it has none, and None if that is unknown."""
    peak: int
    steps: int
    outcome: str
    error: str | None
    endless: bool
    """Whether it provably neither finishes nor crashes, though it may follow no single cycle."""
    responsive: bool | None
    """Whether each turn of the cycle outputs something."""
    cycle_length: int | None
    growth: int | None
    """What each turn adds to the size."""
    growing_line: int | None
    estimated_trend: float
    """The exponent e that best fits peak ~ steps^e late in the run. It is no proof."""
    reason: str | None
    """The proof about the code, or what was tried."""

    def to_pandas(self) -> "pandas.DataFrame":
        """A frame of one row."""
        return frame([astuple(self)], [field.name for field in fields(self)])


class Sample(NamedTuple):
    """The size when so many steps are spent and the next is due."""

    step: int
    size: int


@final
class Samples(Table[Sample], Charted):
    """A run's samples, with its `verdict`. The chart has the exact peaks between samples too."""

    def __init__(self, samples: list[Sample], verdict: Verdict) -> None:
        super().__init__(Sample._fields, samples)
        self.verdict = verdict
        self._line = verdict._line


class FunctionSteps(NamedTuple):
    """The steps that a function took itself, and those while it ran or waited."""

    function: str
    line: int | None
    own: int
    total: int


class LineSteps(NamedTuple):
    """The steps of one line."""

    line: int | None
    steps: int


class StackSteps(NamedTuple):
    """The steps under one stack of functions, outermost first, with its recursion folded."""

    functions: tuple[str, ...]
    steps: int


class Holder(NamedTuple):
    """A call that waits at the peak in so many frames, or the place that runs then."""

    function: str
    line: int | None
    column: int | None
    running: bool
    frames: int
    size: int


@final
class Profile(Table[FunctionSteps]):
    """Where the steps went: a row for each function, and tables of `lines` and `stacks`.

    `holders` tells what was on the stack at the `peak`. If `is_estimate`, the steps were shared out
    by sampling; if `is_truncated`, some totals are too low. A notebook shows a flame graph.
    """

    def __init__(self, name: str, found: dict[str, Any]) -> None:
        super().__init__(FunctionSteps._fields, map(FunctionSteps._make, found["functions"]))
        self.name = name
        self.outcome: str = found["outcome"]
        self.steps: int = found["steps"]
        self.peak: int = found["peak"]
        self.is_estimate: bool = found["is_estimate"]
        self.is_truncated: bool = found["is_truncated"]
        self.lines = Table(LineSteps._fields, map(LineSteps._make, found["lines"]))
        # The line tells anonymous functions apart.
        labels = [row.function[:200] + (f":{row.line}" if row.line else "") for row in self]
        stacks = (StackSteps(tuple(labels[at] for at in it), n) for it, n in found["stacks"])
        self.stacks = Table(StackSteps._fields, stacks)
        holders = (Holder(self[at].function, *rest) for at, *rest in found["holders"])
        self.holders = Table(Holder._fields, holders)

    def svg(self) -> str:
        """A flame graph."""
        method = "shares estimated from samples" if self.is_estimate else "each counted"
        title = f"{self.name}: {self.steps:,} step{'s' * (self.steps != 1)}, {method}"
        stacks = [(list(map(_native.neutralise, it.functions)), it.steps) for it in self.stacks]
        return _native.flame_graph(_native.neutralise(title), stacks).decode()

    def _repr_svg_(self) -> str:
        return self.svg()


class Growth(NamedTuple):
    """A place that may make the size grow, and why."""

    line: int | None
    message: str


@final
@dataclass(frozen=True)
class Ceiling:
    """A size that no run passes; or, if `bound` is None, what may make the size grow."""

    bound: int | None
    growth: Table[Growth]


class SourceWarning(NamedTuple):
    """A likely mistake in a program that can run."""

    line: int
    column: int
    message: str
    hint: str | None


@final
@dataclass(frozen=True)
class Findings:
    """What is known of a source that passes its check. A library has no `type`."""

    type: str | None
    is_library: bool
    warnings: Table[SourceWarning]
