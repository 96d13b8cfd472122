"""Machines, and running a program in one go."""

import copy
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from types import MappingProxyType
from typing import Any, Literal, Self, SupportsIndex, TypedDict, Unpack, final

from . import _errors, _native
from ._errors import Paused, UsageError
from ._module import Module, runnable
from ._numbers import MOST, count
from ._result import Result
from ._runner import Extern, Runner

Choice = Literal["left", "right"] | int
NO_EXTERNS: Mapping[str, Extern] = MappingProxyType({})
DEFAULT_MAX_MEMORY = 2**30


class Settings(TypedDict, total=False):
    """The keywords of `Machine` that `run` and the analyses pass on."""

    store: Mapping[str, SupportsIndex] | None
    choice: Choice
    max_memory: float | None
    max_integer_bits: float | None
    native: bool
    on_output: Callable[[Any], object] | None


@final
class Machine(Runner):
    """One run of a module, with its own stack and heap.

    While one thread runs it, another can only `interrupt` it.

    `inputs` are the integers that the program reads, and `externs` maps names to callables.
    `store` sets variables of `while` and `imp`, or the `heap` and `limit` of `alloc`. `choice` is
    `left`, `right` or a seed. `max_memory` is in bytes. `native` lets hot functions be compiled to
    machine code. `on_output` is given each output as it comes, which is then not collected.
    """

    __module__ = "ouro_vm"

    def __init__(
        self,
        module: Module,
        inputs: Iterable[SupportsIndex] = (),
        externs: Mapping[str, Extern] | None = NO_EXTERNS,
        *,
        store: Mapping[str, SupportsIndex] | None = None,
        choice: Choice = "left",
        max_memory: float | None = None,
        max_integer_bits: float | None = None,
        native: bool = False,
        on_output: Callable[[Any], object] | None = None,
    ) -> None:
        if not isinstance(module, Module):
            raise TypeError(f"a Machine needs a Module from compile, not {type(module).__name__}")
        if on_output is not None and not callable(on_output):
            raise TypeError(f"on_output must be callable, not {type(on_output).__name__}")
        self._adopt(_native.Machine(module._inner))
        self.externs, self.on_output, self.native = _checked(externs), on_output, native
        self._inner.set_choice(choice)
        if max_memory is not None:
            self.max_memory = max_memory
        if max_integer_bits is not None:
            self.max_integer_bits = max_integer_bits
        for name, number in (store or {}).items():
            self._inner.set(name, number)
        self.feed(inputs)

    def run(self, fuel: float | None = None) -> Result:
        """Runs for at most `fuel` more steps. Call it again to go on, also after an exception.

        An extern cannot be paused, so one whose callback runs out of fuel raises `Paused`. Like
        any extern that raised, it is called again from its start when the run goes on.
        """
        with self._outermost("run"):
            return self._result(*self._drive(self._deadline_for(fuel)))

    def call(self, name: str, *arguments: object, fuel: float | None = None) -> Any:
        """The value of the `def` with this name. An extern may call its own machine.

        A call that does not finish raises `CrashError`, `LimitError` or `Paused`. After an
        exception, `run` goes on with the call, and another call gives it up.
        """
        with self._locked() as inner:
            return self._call(partial(inner.call, self, name, arguments), self._deadline_for(fuel))

    def feed(self, inputs: Iterable[SupportsIndex]) -> None:
        """Queues more integers for the program to read: all of them, or none."""
        numbers = [operator.index(number) for number in inputs]
        with self._locked() as inner:
            for number in numbers:
                inner.push_input(number)

    def take_outputs(self) -> list[Any]:
        """The outputs that no `Result` has had, such as those of calls."""
        with self._locked() as inner:
            inner.take_outputs(self, self._outputs)
            outputs, self._outputs = self._outputs, []
            return outputs

    def interrupt(self) -> None:
        """From any thread, ends the run in progress, or else the next, as `interrupted`."""
        self._stopper.stop()

    def abandon(self) -> None:
        """Gives up the run that is under way, so that the machine can take a call."""
        with self._outermost("abandon") as inner:
            inner.abandon()

    def reset(self) -> None:
        """Goes back to the start, without the store, inputs and outputs. The settings stay."""
        with self._outermost("reset") as inner:
            self.take_outputs()
            inner.reset()
            self._is_stranded = False

    @property
    def module(self) -> Module:
        """The program that it runs."""
        with self._locked() as inner:
            return Module(inner.module())

    @property
    def steps(self) -> int:
        """The steps taken since it was made or reset."""
        return self._counts()[0]

    @property
    def size(self) -> int:
        """The size of its stack now, or of an `alloc` program's heap."""
        return self._counts()[1]

    @property
    def peak(self) -> int:
        """The exact maximum of the size so far."""
        return self._counts()[2]

    @property
    def memory(self) -> int:
        """The bytes that its stack and heap hold."""
        return self._counts()[3]

    @property
    def store(self) -> dict[str, int] | None:
        """A copy of the variables of a `while` or `imp` program."""
        with self._locked() as inner:
            entries = inner.store(self)
            return None if entries is None else dict(entries)

    @property
    def max_memory(self) -> int:
        """The limit on the stack and the heap, in bytes. Raise it to go on from a `limit`."""
        with self._locked() as inner:
            return inner.limits()[0]

    @max_memory.setter
    def max_memory(self, limit: float) -> None:
        with self._locked() as inner:
            inner.set_limits(count("max_memory", limit), self.max_integer_bits)

    @property
    def max_integer_bits(self) -> int:
        """The limit on one integer."""
        with self._locked() as inner:
            return inner.limits()[1]

    @max_integer_bits.setter
    def max_integer_bits(self, limit: float) -> None:
        with self._locked() as inner:
            inner.set_limits(self.max_memory, count("max_integer_bits", limit, least=64))

    @property
    def native(self) -> bool:
        """Whether hot functions are compiled to machine code. That changes nothing but speed."""
        with self._locked() as inner:
            return inner.is_native()

    @native.setter
    def native(self, is_native: bool) -> None:
        with self._locked() as inner:
            inner.set_native(is_native)

    def save(self) -> bytes:
        """A snapshot for `restore` or `ouro resume`. It has no externs, and no untaken outputs."""
        with self._locked() as inner:
            self._forget_dropped()
            return inner.save()

    @classmethod
    def restore(
        cls,
        snapshot: bytes | bytearray | memoryview,
        externs: Mapping[str, Extern] | None = NO_EXTERNS,
        *,
        max_memory: float = DEFAULT_MAX_MEMORY,
    ) -> Self:
        """The machine of a snapshot. Unlike a pickle, any bytes are either refused or safe."""
        limit = count("max_memory", max_memory)
        machine = cls.__new__(cls)._adopt(
            _native.Machine.restore(bytes(memoryview(snapshot)), limit)
        )
        machine.externs = _checked(externs)
        return machine

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[bytes], dict[str, Any]]:
        with self._locked():
            state = self._state()
            return _unpickle, (self.save(),), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)

    def __copy__(self) -> "Machine":
        return self.__deepcopy__({})

    def __deepcopy__(self, memo: dict[int, Any]) -> "Machine":
        """A machine that goes its own way. It shares the callables, as a copy shares functions."""
        with self._locked() as inner:
            state = self._state()
            twin = memo[id(self)] = Machine.__new__(Machine)._adopt(inner.copy())
        twin.__setstate__(state | {"_outputs": copy.deepcopy(state["_outputs"], memo)})
        return twin

    def __repr__(self) -> str:
        try:
            return f"<ouro_vm.Machine {self.module.name!r} at step {self.steps}>"
        except UsageError:
            return "<ouro_vm.Machine, running>"

    def _state(self) -> dict[str, Any]:
        self._inner.take_outputs(self, self._outputs)
        return {
            "externs": dict(self.externs),
            "on_output": self.on_output,
            "native": self.native,
            "_outputs": list(self._outputs),
            "_is_stranded": self._is_stranded,
        }

    def _counts(self) -> tuple[int, int, int, int]:
        with self._locked() as inner:
            return inner.counts()

    def _result(self, outcome: str, error: str | None) -> Result:
        exception = None if error is None else _errors.fault(self._inner, outcome, error)
        value = None
        if outcome == "done":
            value = self.store
            value = self._inner.result(self) if value is None else value
        steps, size, peak, _ = self._inner.counts()
        return Result(outcome, self.take_outputs(), steps, size, peak, exception, value)


def _unpickle(snapshot: bytes) -> Machine:
    return Machine.restore(snapshot, max_memory=MOST)


def _checked(externs: Mapping[str, Extern] | None) -> dict[str, Extern]:
    checked = dict(externs or {})
    for name, extern in checked.items():
        if not callable(extern):
            raise TypeError(f"the extern {name!r} must be callable, not {type(extern).__name__}")
    return checked


def run(
    text: str | bytes | Module,
    lang: str = "lam",
    fuel: float | None = None,
    inputs: Iterable[SupportsIndex] = (),
    externs: Mapping[str, Extern] | None = NO_EXTERNS,
    **settings: Unpack[Settings],
) -> Result:
    """Compiles a program and runs it for at most `fuel` steps. The settings are `Machine`'s."""
    machine = Machine(runnable(text, lang), inputs, externs, **settings)
    try:
        return machine.run(fuel)
    except Paused as pause:
        # A callback has spent the fuel. Nobody can resume this machine, so that is its outcome.
        if pause.kind != "out-of-fuel" or machine.steps < count("fuel", fuel):
            raise
        return machine._result(pause.kind, None)
