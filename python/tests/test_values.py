"""Values on their way between Python and a machine."""

import copy
import pickle
from collections.abc import Callable
from typing import Any

import numpy
import pytest

import ouro_vm
from ouro_vm import Data, Machine, compile, run

DEEP = 200_000


@pytest.fixture
def machine() -> Machine:
    text = "def same x = x def text x = show x def add a = \\b c. a + b + c def apply f x = f x"
    return Machine(compile(text))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-3, "-3"),
        (True, "true"),
        (2**62, str(2**62)),
        (-(2**63), str(-(2**63))),
        (-(3**200), str(-(3**200))),
        ("é🐍\n", '"é🐍\\n"'),
        ((), "()"),
        ((1, [False]), "(1, [false])"),
        ([(1, 2, 3), []], "[(1, 2, 3), []]"),
        (Data("Some", Data("Leaf"), -1), "Some Leaf (-1)"),
    ],
)
def test_a_value_goes_in_and_out(machine: Machine, value: object, text: str) -> None:
    assert machine.call("text", value) == text
    assert repr(machine.call("same", value)) == repr(value)


def test_none_and_numpy_integers_go_in(machine: Machine) -> None:
    assert machine.call("same", [None, numpy.int8(-1), numpy.uint64(2**64 - 1)]) == [
        (),
        -1,
        2**64 - 1,
    ]


def test_an_integer_may_be_too_long_for_python_to_print(machine: Machine) -> None:
    huge = -(7**500_000)
    is_same = machine.call("same", huge) == huge
    assert is_same
    assert "<int of 100001 bits>" in repr(run("input", inputs=[2**100_000]))


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        (1.5, TypeError, "type float"),
        ([{"a": 1}], TypeError, "type dict"),
        (b"a", TypeError, "type bytes"),
        (numpy.arange(2), TypeError, "ndarray"),
        (len, TypeError, "no value of type"),
        ((1,), ouro_vm.UsageError, "no tuple of one"),
        (["a\ud800"], UnicodeEncodeError, "surrogates"),
        (Data(""), ouro_vm.UsageError, "needs a name"),
    ],
)
def test_other_values_are_refused(
    machine: Machine, value: object, error: type[Exception], words: str
) -> None:
    with pytest.raises(error, match=words):
        machine.call("same", value)
    assert machine.call("same", 1) == 1


def test_a_value_that_contains_itself_is_refused(machine: Machine) -> None:
    circle: list[object] = []
    circle.append((1, Data("Box", circle)))
    with pytest.raises(ValueError, match="contain itself"):
        machine.call("same", circle)


def test_a_value_past_the_memory_limit_is_refused(machine: Machine) -> None:
    machine.max_memory = 100_000
    for value in (list(range(100_000)), "a" * 1_000_000, 1 << 8_000_000):
        with pytest.raises(ouro_vm.LimitError):
            machine.call("same", value)
    assert machine.call("same", [1]) == [1]


@pytest.mark.parametrize("wrap", [lambda x: [x], lambda x: (x, 0), lambda x: Data("Box", x)])
def test_a_deep_value_needs_no_native_stack(machine: Machine, wrap: Callable[[Any], Any]) -> None:
    value: Any = 7
    for _ in range(DEEP):
        value = wrap(value)
    value, depth = machine.call("same", value), 0
    while not isinstance(value, int):
        value, depth = value.fields[0] if isinstance(value, Data) else value[0], depth + 1
    assert (value, depth) == (7, DEEP)


def test_deep_data_compares_prints_and_pickles() -> None:
    text = "data n = Z | S n def up k x = if k == 0 then x else up (k - 1) (S x) main = up 20000 Z"
    result = run(text)
    value = result.value
    twin = pickle.loads(pickle.dumps(value))
    assert twin == value == copy.deepcopy(value) and hash(twin) == hash(value)
    assert value != value.fields[0]
    assert repr(value) == "Data('S', " * 20_000 + "Data('Z')" + ")" * 20_000
    assert len(repr(result)) < 2000


def test_a_value_that_shares_exponentially_goes_out_and_in(machine: Machine) -> None:
    result = run("def up k x = if k == 0 then x else up (k - 1) (x, x) main = up 100 7")
    assert len(repr(result)) < 2000
    value = machine.call("same", result.value)
    for side in range(100):
        value = value[side % 2]
    assert value == 7


def test_equal_lists_can_be_changed_apart() -> None:
    left, right = run("let xs = [1] in (xs, xs)").value
    left.append(2)
    assert right == [1]


def test_shared_tails_cannot_fill_the_memory_of_python() -> None:
    text = "def tails k xs = if k == 0 then [] else xs :: tails (k - 1) (k :: xs)"
    with pytest.raises(ouro_vm.LimitError, match="share no tails"):
        Machine(compile(text), max_memory=2**23).call("tails", 50_000, [])


def test_a_function_value_can_be_called_and_passed_back(machine: Machine) -> None:
    add = machine.call("add", 1)
    assert isinstance(add, ouro_vm.Function)
    assert add(20, 300) == add(20)(300) == machine.call("apply", add(20), 300) == 321
    with pytest.raises(ouro_vm.UsageError, match="takes 2 arguments, not 3"):
        add(1, 2, 3)
    with pytest.raises(ouro_vm.UsageError, match="another machine"):
        Machine(machine.module).call("same", add)


def test_a_dropped_function_gives_its_memory_back(machine: Machine) -> None:
    machine.max_memory = 2**20
    kept = machine.call("add", 1)
    for _ in range(1000):
        machine.call("add", "a" * 10_000)
    assert kept(1, 1) == 3
