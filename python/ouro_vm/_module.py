"""Compiled programs."""

from collections.abc import Callable
from typing import Any, Literal, Self, final

from . import _native
from ._errors import UsageError

TailCalls = Literal["none", "named", "all"]


@final
class Module:
    """A verified program, from `compile` or `Module.load`. It never changes."""

    __module__ = "ouro_vm"

    def __init__(self, inner: _native.Module) -> None:
        if not isinstance(inner, _native.Module):
            raise TypeError("a Module comes from ouro_vm.compile or Module.load")
        self._inner = inner

    @classmethod
    def load(cls, bytecode: bytes | bytearray | memoryview) -> Self:
        """Reads and verifies bytecode, from `to_bytes` or from `ouro compile`."""
        return cls(_native.Module.load(bytes(memoryview(bytecode))))

    def to_bytes(self) -> bytes:
        """The bytecode, which every later release can load."""
        return self._inner.to_bytes()

    @property
    def name(self) -> str:
        """What messages and charts call it."""
        return self._inner.name()

    @property
    def source(self) -> str:
        """Its text, which is empty if the bytecode was stripped."""
        return self._inner.source()

    @property
    def lang(self) -> str | None:
        """Its language, unless another compiler made the bytecode."""
        return self._inner.lang()

    @property
    def functions(self) -> dict[str, int]:
        """The number of parameters of each `def`."""
        return dict(self._inner.functions())

    @property
    def externs(self) -> dict[str, int]:
        """The number of parameters of each `extern`."""
        return dict(self._inner.externs())

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[bytes]]:
        return Module.load, (self.to_bytes(),)

    def __copy__(self) -> "Module":
        return Module(self._inner)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Module":
        return Module(self._inner)

    def __repr__(self) -> str:
        return f"<ouro_vm.Module {self.name!r}>"


def compile(
    text: str | bytes, lang: str = "lam", *, name: str = "<text>", tail_calls: TailCalls = "named"
) -> Module:
    """Compiles a program in `lam`, `secd`, `while`, `imp` or `alloc`, or raises `CompileError`.

    Bytes are decoded as a file's are. `name` is what messages and charts call the program.
    """
    return Module(_native.compile(encoded(text), lang, name, tail_calls))


def check_lang(lang: object) -> None:
    """A module needs no `lang`, but to ignore it would leave `run(module, 1000)` with no limit."""
    if not isinstance(lang, str):
        raise TypeError(f"lang must be a str, not {type(lang).__name__}; give fuel as fuel=...")


def module_of(program: str | bytes | Module, lang: str) -> Module:
    """A module as it is, or else the text compiled."""
    check_lang(lang)
    return program if isinstance(program, Module) else compile(program, lang)


def runnable(program: str | bytes | Module, lang: str) -> Module:
    """As `module_of`, for a program that is to run from its `main`."""
    module = module_of(program, lang)
    if module._inner.is_library():
        raise UsageError("the program has no `main`; add one, or use Machine.call for its defs")
    return module


def encoded(text: str | bytes) -> bytes:
    if isinstance(text, str):
        # The compiler then refuses a lone surrogate, and names its place.
        return text.encode(errors="surrogatepass")
    if not isinstance(text, bytes):
        raise TypeError(f"a program's text must be str or bytes, not {type(text).__name__}")
    return text
