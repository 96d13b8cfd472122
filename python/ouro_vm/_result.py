"""How a run ended or paused."""

import copy
import itertools
import reprlib
from dataclasses import dataclass
from typing import Any

from ._data import Data, pieces
from ._errors import Error


class _Brief(reprlib.Repr):
    """Shows a value that may be too long, too deep or too much shared for `repr`."""

    def __init__(self) -> None:
        super().__init__()
        self.maxlevel, self.maxlist, self.maxtuple = 3, 20, 20
        self.maxlong = self.maxstring = 200

    def repr_int(self, number: int, level: int) -> str:
        bits = number.bit_length()
        return super().repr_int(number, level) if bits < 2000 else f"<int of {bits} bits>"

    def repr_Data(self, data: Data, level: int) -> str:
        rest = pieces(data, self.repr)
        return "".join(itertools.islice(rest, 200)) + ("" if next(rest, None) is None else "...")


@dataclass(frozen=True, repr=False)
class Result:
    """What `run` gives.

    `outcome` is `done`, `crash`, `limit`, `out-of-fuel`, `needs-input`, `needs-host` or
    `interrupted`. `outputs` are those since the machine last gave any, while `steps` and `peak`
    count from its start. After a crash or a limit, `exception` tells of it.
    """

    __module__ = "ouro_vm"
    outcome: str
    outputs: list[Any]
    steps: int
    size: int
    peak: int
    exception: Error | None
    _value: Any

    @property
    def value(self) -> Any:
        """The program's value or its store, and None if it has paused.

        After a crash or a limit there is none, and reading it raises `exception`.
        """
        if self.exception is not None:
            raise copy.copy(self.exception)
        return self._value

    @property
    def error(self) -> str | None:
        """The kind of crash or limit, such as `division-by-zero`."""
        return self.exception.kind if self.exception else None

    def __repr__(self) -> str:
        brief = _Brief().repr
        ending = f"error={self.error!r}" if self.exception else f"value={brief(self._value)}"
        rest = f"outputs={brief(self.outputs)}, steps={self.steps}"
        return f"Result(outcome={self.outcome!r}, {ending}, {rest})"
