"""Measuring, judging and checking programs."""

import math
import struct
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Literal, SupportsIndex, Unpack

from . import _native
from ._charts import Line
from ._errors import UsageError
from ._machine import Machine, Settings
from ._module import Module, check_lang, encoded, module_of, runnable
from ._numbers import count
from ._reports import Ceiling, Findings, Growth, Profile, Sample, Samples, SourceWarning, Verdict
from ._runner import Extern
from ._table import Table

Program = str | bytes | Module | Machine
"""What an analysis takes. A machine is run on from where it stands, with its own settings."""


class Start(Settings, total=False):
    """The keywords for the machine that an analysis makes."""

    inputs: Iterable[SupportsIndex]
    externs: Mapping[str, Extern] | None


def judge(
    program: Program, lang: str = "lam", fuel: float = 1_000_000, **start: Unpack[Start]
) -> Verdict:
    """Runs a program, and proves where it can whether it ends and whether its size is bounded."""
    return _survey(_machine(program, lang, start), fuel, None)[0]


def sample(
    program: Program,
    lang: str = "lam",
    fuel: float = 1_000_000,
    every: float | None = None,
    **start: Unpack[Start],
) -> Samples:
    """The size at each multiple of `every` steps, or else at up to 2,050 irregular steps."""
    distance = None if every is None else count("every", every, least=1)
    verdict, pairs = _survey(_machine(program, lang, start), fuel, distance)
    return Samples(list(map(Sample._make, struct.iter_unpack("<QQ", pairs))), verdict)


def profile(
    program: Program,
    lang: str = "lam",
    fuel: float = 100_000_000,
    exact: bool = False,
    **start: Unpack[Start],
) -> Profile:
    """Finds where the steps go. Past 10,000 steps it samples, unless it is to be `exact`."""
    machine, steps = _machine(program, lang, start), count("fuel", fuel)
    with _analysed(machine) as inner:
        found = _native.profile(inner, machine, steps, exact)
    return Profile(machine.module.name, found)


def ceiling(
    program: str | bytes | Module,
    lang: str = "lam",
    *,
    store: Mapping[str, SupportsIndex] | None = None,
) -> Ceiling:
    """Bounds the size of every run, without running. `store` is for `alloc` programs."""
    bound, growth = _native.ceiling(Machine(module_of(program, lang), store=store)._inner)
    return Ceiling(bound, Table(Growth._fields, map(Growth._make, growth)))


def check(
    text: str | bytes,
    lang: str = "lam",
    *,
    types: Literal["simple", "recursive"] | None = "simple",
    initialised: Iterable[str] = (),
    name: str = "<text>",
) -> Findings:
    """Checks types and reads of unset variables, or raises `CompileError`.

    `types` is the system for `lam`, and the `initialised` variables count as set before the run.
    """
    names = [initialised] if isinstance(initialised, str) else list(initialised)
    inferred, is_library, warnings = _native.check(encoded(text), lang, name, types, names)
    table = Table(SourceWarning._fields, map(SourceWarning._make, warnings))
    return Findings(inferred, is_library, table)


def _machine(program: Program, lang: str, start: Start) -> Machine:
    if "on_output" in start:
        raise UsageError("an analysis passes over outputs, so it takes no on_output")
    if not isinstance(program, Machine):
        return Machine(runnable(program, lang), **start)
    check_lang(lang)
    if start:
        raise UsageError(f"a machine has its own settings, so leave out {', '.join(start)}")
    return program


@contextmanager
def _analysed(machine: Machine) -> Iterator[_native.Machine]:
    with machine._outermost("analyse") as inner:
        machine._forget_dropped()
        try:
            machine._is_running = machine._is_stranded = True
            yield inner
            machine._is_stranded = False
        finally:
            machine._is_running = False


def _survey(machine: Machine, fuel: float, every: int | None) -> tuple[Verdict, bytes]:
    steps, module = count("fuel", fuel), machine.module
    with _analysed(machine) as inner:
        found, pairs, windows = _native.judge(inner, machine, steps, every)
    verdict = Verdict(module.name, **found)
    line = Line(module.name, _note(verdict), module.lang == "alloc", windows)
    # The line is no field, so that it is no column of a frame.
    object.__setattr__(verdict, "_line", line)
    return verdict, pairs


def _note(verdict: Verdict) -> str:
    words = verdict.verdict
    if words == "diverges":
        words += ", unbounded" if verdict.bound == math.inf else f", bounded by {verdict.bound:,}"
    elif verdict.endless:
        words = "endless, with no single cycle proved"
    return f"peak {verdict.peak:,}; {words}"
