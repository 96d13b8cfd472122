"""The loop between a machine and its externs, and the function values that Python holds."""

import itertools
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Self, final

from . import _errors, _native
from ._errors import Paused, UsageError
from ._numbers import MOST, count

Extern = Callable[..., Any]

# A function value is kept in its machine under a name, so that it is in copies and snapshots too.
_PREFIX = "python:function:"
_PATIENCE_SECONDS = 0.01


@final
class Function:
    """A function value that a machine gave. Calling it applies it to each argument in turn."""

    __module__ = "ouro_vm"

    def __init__(self, machine: "Runner", name: str) -> None:
        self._machine = machine
        self._name = name

    def __call__(self, *arguments: object, fuel: float | None = None) -> Any:
        """Its value, as for `Machine.call`. With no argument, it is applied to `()`."""
        return self._machine._apply(self, arguments or ((),), fuel)

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return Runner._function, (self._machine, self._name)

    def __repr__(self) -> str:
        return "<ouro_vm.Function>"


class Runner:
    """What a `Machine` is built on. The native half calls the methods about functions."""

    def _adopt(self, inner: _native.Machine) -> Self:
        self.externs: dict[str, Extern] = {}
        self.on_output: Callable[[Any], object] | None = None
        self._inner = inner
        self._stopper = inner.stopper()
        self._lock = threading.RLock()
        self._outputs: list[Any] = []
        # How many externs are running, and the step at which the fuel of the innermost run ends.
        self._serving = 0
        self._deadline = MOST
        self._is_running = False
        self._is_emitting = False
        # An exception has left a run unfinished, which the next call gives up.
        self._is_stranded = False
        self._functions: weakref.WeakValueDictionary[str, Function] = weakref.WeakValueDictionary()
        # A finaliser can run at any moment, so it only notes its name. A copy starts with every
        # name noted, and keeps those whose functions are copied along with it.
        self._dropped = [name for name in inner.kept_names() if name.startswith(_PREFIX)]
        taken = set(self._dropped)
        names = (f"{_PREFIX}{number}" for number in itertools.count())
        self._names = (name for name in names if name not in taken)
        # The Python frames that waited for a callback are not in a copy.
        inner.unwind(0)
        return self

    @contextmanager
    def _locked(self) -> Iterator[_native.Machine]:
        # A run may never end, or have an extern that waits for this thread. So no thread waits for
        # a run, though it does for a copy or a snapshot.
        while not self._lock.acquire(timeout=_PATIENCE_SECONDS * (not self._is_running)):
            if self._is_running:
                raise UsageError("another thread is running this machine")
        try:
            if self._inner.is_busy():
                raise UsageError(
                    "the machine is busy: a signal handler, an __index__ method or an extern of an"
                    " analysis can only interrupt it"
                )
            yield self._inner
        finally:
            self._lock.release()

    @contextmanager
    def _outermost(self, action: str) -> Iterator[_native.Machine]:
        with self._locked() as inner:
            if self._serving or self._is_emitting:
                raise UsageError(f"an extern or on_output cannot {action} its own machine")
            yield inner

    def _function(self, name: str) -> Function:
        function = self._functions.get(name)
        if function is None:
            function = self._functions[name] = Function(self, name)
            weakref.finalize(function, self._dropped.append, name).atexit = False
        return function

    def _new_function(self) -> Function:
        return self._function(next(self._names))

    def _name_of_function(self, value: object) -> str | None:
        if not isinstance(value, Function):
            return None
        if value._machine is not self:
            raise UsageError("this function belongs to another machine")
        return value._name

    def _forget_dropped(self) -> None:
        while self._dropped:
            name = self._dropped.pop()
            if name not in self._functions:
                self._inner.forget(name)

    def _deadline_for(self, fuel: float | None) -> int:
        return min(self._inner.counts()[0] + count("fuel", fuel), self._deadline)

    def _drive(self, deadline: int) -> tuple[str, str | None]:
        """Runs, and serves the externs that it can, until there is an outcome for the user."""
        inner, outer = self._inner, (self._deadline, self._is_running)
        try:
            self._deadline, self._is_running, self._is_stranded = deadline, True, False
            inner.take_outputs(self, self._outputs)
            self._emit()
            while True:
                self._forget_dropped()
                fuel = max(deadline - inner.counts()[0], 0)
                outcome, error = inner.run(self, fuel, self._outputs, self.on_output is not None)
                if outcome == "output":
                    self._emit()
                elif outcome != "needs-host" or not self._serve():
                    return outcome, error
        except BaseException:
            self._is_stranded = True
            raise
        finally:
            self._deadline, self._is_running = outer

    def _emit(self) -> None:
        try:
            self._is_emitting = True
            while self.on_output is not None and self._outputs:
                self.on_output(self._outputs.pop(0))
        finally:
            self._is_emitting = False

    def _serve(self) -> bool:
        name, arguments = self._inner.host_call(self)
        extern, depth = self.externs.get(name), self._serving
        if extern is None:
            return False
        try:
            self._serving = depth + 1
            result = extern(*arguments)
            self._inner.unwind(depth)
            self._inner.answer(self, result)
        except BaseException as exception:
            self._inner.unwind(depth)
            self._inner.note_extern(exception, name)
            raise
        finally:
            self._serving = depth
        return True

    def _call(self, begin: Callable[[], None], deadline: int) -> Any:
        """The value of the call that `begin` readies. Within an extern, that is a callback."""
        if self._is_emitting:
            raise UsageError("on_output cannot call its own machine; use an extern")
        inner, depth = self._inner, self._serving
        try:
            if depth:
                inner.begin_callback()
            elif self._is_stranded:
                inner.abandon()
            begin()
            outcome, error = self._drive(deadline)
            if outcome == "done":
                return inner.result(self)
            self._is_stranded = True
            raise self._pause(outcome) if error is None else _errors.fault(inner, outcome, error)
        finally:
            if depth:
                self._is_stranded = False
                inner.unwind(depth - 1)

    def _apply(self, function: Any, arguments: Sequence[object], fuel: float | None) -> Any:
        with self._locked() as inner:
            deadline = self._deadline_for(fuel)
            for given, argument in enumerate(arguments):
                if not isinstance(function, Function):
                    raise UsageError(f"the function takes {given} arguments, not {len(arguments)}")
                function = self._call(partial(inner.apply, self, function, argument), deadline)
            return function

    def _pause(self, outcome: str) -> Paused:
        if outcome == "needs-host":
            message = f"`externs` has no callable for `{self._inner.host_call(self)[0]}`"
        else:
            words = {"out-of-fuel": "the fuel is spent", "needs-input": "the program needs input"}
            message = words.get(outcome, "the call was interrupted")
        return _errors.pause(self._inner, outcome, message)
