"""Programs of any number of lines, each with its like in Lua."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

# Lua allows a function 200 locals.
VARIABLES = 100

# A line of the program, and the same line in Lua.
Lines = Iterator[tuple[str, str]]


def defs(count: int) -> Lines:
    yield "def f0 x = x", "function f0(x) return x end"
    for n in range(1, count - 1):
        call = f"f{n - 1} (x - 1) + {n}"
        yield (
            f"def f{n} x = if x < {n} then x else {call}",
            f"function f{n}(x) if x < {n} then return x else return {call} end end",
        )
    yield f"main = f{count - 2} input", f"print(f{count - 2}(io.read('n')))"


def lets(count: int) -> Lines:
    """Lua cannot have so many locals, so its variables are global."""
    yield "let x0 = input in", "x0 = io.read('n')"
    for n in range(1, count - 1):
        binding = f"x{n} = x{n - 1} % 7 + {n}"
        yield f"let {binding} in", binding
    yield f"x{count - 2}", f"print(x{count - 2})"


def statements(count: int) -> Lines:
    for n in range(VARIABLES):
        yield f"input x{n};", f"local x{n} = io.read('n')"
    for n in range(VARIABLES, count - 1):
        x, y = f"x{n % VARIABLES}", f"x{(7 * n + 1) % VARIABLES}"
        line = (
            f"{x} := {y} % 7 + {n};",
            f"if {x} < {y} then {x} := {x} + 1 else {y} := {n} end;",
            f"while {x} > {n} do {x} := {x} - 3 end;",
        )[n % 3]
        yield line, line.replace(":=", "=")
    yield "output x0", "print(x0)"


@dataclass(frozen=True)
class Shape:
    file_name: str
    lines: Callable[[int], Lines]

    def texts(self, count: int) -> tuple[str, str]:
        """The program of this many lines, and its like in Lua."""
        ours, luas = zip(*self.lines(count), strict=True)
        return "\n".join(ours) + "\n", "\n".join(luas) + "\n"


SHAPES = (Shape("defs.lam", defs), Shape("lets.lam", lets), Shape("statements.while", statements))
