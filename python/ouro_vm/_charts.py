"""Figures of how sizes change over a run."""

import os
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import final

from . import _native
from ._errors import UsageError


@dataclass(frozen=True)
class Line:
    """One run's line. Each of its packed windows is a step, a low size and the exact highest."""

    name: str
    note: str
    is_heap: bool
    windows: bytes = field(repr=False)


class Charted:
    """What has a line in a chart, and shows as one in a notebook."""

    _line: Line

    def _repr_svg_(self) -> str:
        return chart(self).svg()


@final
@dataclass(frozen=True)
class Chart:
    """A figure from `chart`. A notebook shows it."""

    __module__ = "ouro_vm"
    _lines: tuple[Line, ...] = field(repr=False)
    log: bool
    log_steps: bool

    def svg(self) -> str:
        """The figure as SVG."""
        return self._draw(is_png=False).decode()

    def png(self) -> bytes:
        """The figure as PNG."""
        return self._draw(is_png=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an `.svg` or `.png` file."""
        suffix = Path(path).suffix.lower()
        if suffix not in (".svg", ".png"):
            raise UsageError(f"a chart's file must end in .svg or .png, not {os.fspath(path)!r}")
        Path(path).write_bytes(self._draw(is_png=suffix == ".png"))

    def _repr_svg_(self) -> str:
        return self.svg()

    def _draw(self, is_png: bool) -> bytes:
        kinds = {"Heap size" if line.is_heap else "Stack size" for line in self._lines}
        quantity = kinds.pop() if len(kinds) == 1 else "Stack or heap size"
        lines = [
            (line.name, line.note, list(struct.iter_unpack("<QQQ", line.windows)))
            for line in self._lines
        ]
        return _native.plot(lines, quantity, self.log, self.log_steps, is_png)


def chart(*runs: Charted, log: bool = False, log_steps: bool = False) -> Chart:
    """Draws samples and verdicts on the same axes, either of which may be logarithmic."""
    if not runs or not all(isinstance(run, Charted) for run in runs):
        raise TypeError("chart takes one or more results of sample or judge")
    return Chart(tuple(run._line for run in runs), log, log_steps)
