"""The package's exceptions. They pickle, so they can come back from another process."""

from collections.abc import Sequence
from typing import NamedTuple

from . import _native

Position = tuple[int, int] | None


class Frame(NamedTuple):
    """The place of a crash, or of a call that was waiting.

    The `cycle` frames from this one on stood on the stack `repeats` times in a row, and `omitted`
    calls are left out after it.
    """

    function: str
    line: int | None
    column: int | None
    cycle: int
    repeats: int
    omitted: int


class Error(Exception):
    """Any error of Ouro's. Its text shows the source line, if the fault has one.

    `kind` is the `error` of the command line's JSON, such as `syntax` or `division-by-zero`.
    """

    __module__ = "ouro_vm"

    def __init__(
        self,
        report: str,
        kind: str = "usage",
        message: str | None = None,
        position: Position = None,
        hint: str | None = None,
    ) -> None:
        super().__init__(report.removeprefix("error: ").rstrip())
        self.kind = kind
        self.message = report if message is None else message
        self.line = position[0] if position else None
        self.column = position[1] if position else None
        self.hint = hint


class CompileError(Error):
    """The source is refused: its syntax, its names, its types or its size."""

    __module__ = "ouro_vm"


class UsageError(Error, ValueError):
    """The request makes no sense for this program, value or state, or the bytes are not valid."""

    __module__ = "ouro_vm"


class CrashError(Error):
    """The program went wrong. `backtrace` has the waiting calls, innermost first."""

    __module__ = "ouro_vm"
    backtrace: Sequence[Frame] = ()


class LimitError(Error):
    """The memory or one integer has reached its limit."""

    __module__ = "ouro_vm"


class Paused(Error):
    """A call has no value yet. `kind` is the outcome that says why, such as `out-of-fuel`."""

    __module__ = "ouro_vm"


def refusal(kind: str, message: str, report: str, position: Position, hint: str | None) -> Error:
    """The exception for an error of the Rust library, which calls this."""
    of_source = ("syntax", "scope", "type", "uninitialised", "too-large")
    other = LimitError if kind == "memory" else UsageError
    return (CompileError if kind in of_source else other)(report, kind, message, position, hint)


def fault(machine: _native.Machine, outcome: str, kind: str) -> Error:
    """The exception for a machine that has just crashed, or reached a limit."""
    message, hint, places = machine.fault()
    report, position = machine.report(message, hint)
    if outcome == "limit":
        return LimitError(report, kind, message, position, hint)
    frames = [Frame(name, *(at or (None, None)), *folds) for name, at, *folds in places]
    if len(frames) > 1:
        report = "\n".join([report.rstrip(), "backtrace, innermost first:", *map(_line, frames)])
    crash = CrashError(report, kind, message, position, hint)
    crash.backtrace = frames
    return crash


def pause(machine: _native.Machine, outcome: str, message: str) -> Paused:
    """The exception for a call that has stopped short of its value."""
    report, position = machine.report(message, None)
    return Paused(report, outcome, message, position)


def _line(frame: Frame) -> str:
    text = f"  in {_native.neutralise(frame.function[:200])}"
    if frame.line is not None:
        text += f", at line {frame.line}, column {frame.column}"
    if frame.cycle:
        calls = f"the {frame.cycle} calls from here, " if frame.cycle > 1 else ""
        text += f" ({calls}{frame.repeats} times)"
    return text + (f"\n  (and {frame.omitted} more)" if frame.omitted else "")
