"""Calls from a program to Python, and back."""

import copy
from collections.abc import Callable
from typing import Any

import pytest

import ouro_vm
from ouro_vm import Function, Machine, compile, run

EACH = "extern each f xs\ndef spin x = spin x\nmain = each (\\x. {}) [1, 2, 0]"


def each(function: Function, items: list[int]) -> list[Any]:
    return [function(item) for item in items]


def test_an_extern_takes_and_gives_values() -> None:
    text = 'extern split s by extern now main = (split "a,b" ",", now)'
    result = run(text, externs={"split": str.split, "now": lambda: 2**65})
    assert (result.value, result.steps) == ((["a", "b"], 2**65), 2)
    assert compile(text).externs == {"split": 2, "now": 0}


def test_a_run_waits_for_a_missing_extern() -> None:
    machine = Machine(compile("extern f x def g x = f x main = f 1"))
    assert machine.run().outcome == "needs-host"
    machine.externs["f"] = str
    assert machine.run().value == "1"
    with pytest.raises(ouro_vm.Paused, match="no callable for `f`"):
        Machine(machine.module).call("g", 1)


@pytest.mark.parametrize("error", [KeyError, StopIteration, SystemExit, KeyboardInterrupt])
def test_an_exception_passes_through_and_the_extern_is_tried_again(
    error: type[BaseException],
) -> None:
    def failing(_: int) -> int:
        raise error

    machine = Machine(compile("extern f x\nmain = output 1; 1 + f 2"), externs={"f": failing})
    with pytest.raises(error) as caught:
        machine.run()
    if issubclass(error, Exception):
        assert "main = output 1; 1 + f 2" in caught.value.__notes__[0]
    machine.externs["f"] = abs
    result = machine.run()
    assert (result.value, result.outputs, result.steps) == (3, [1], 1)


def test_a_bad_answer_names_the_extern() -> None:
    with pytest.raises(TypeError, match="float") as caught:
        run("extern half x main = half 1", externs={"half": lambda x: x / 2})
    assert "`half`" in caught.value.__notes__[0]


def test_an_extern_calls_the_function_that_it_is_given() -> None:
    result = run(EACH.format("output (x * 10)"), externs={"each": each})
    assert (result.value, result.outputs) == ([10, 20, 0], [10, 20, 0])


def test_a_callback_spends_the_fuel_of_its_run() -> None:
    result = run(EACH.format("spin x"), fuel=500, externs={"each": each})
    assert (result.outcome, result.steps) == ("out-of-fuel", 500)


def test_an_extern_that_ran_out_of_fuel_is_called_again() -> None:
    text = "extern each f xs def down n = if n == 0 then 7 else down (n - 1) main = each down [90]"
    machine = Machine(compile(text), externs={"each": each})
    with pytest.raises(ouro_vm.Paused) as pause:
        machine.run(50)
    assert (pause.value.kind, machine.steps) == ("out-of-fuel", 50)
    assert machine.run(100).value == [7]


def test_an_extern_can_catch_a_crash_or_a_pause_of_its_callback() -> None:
    def tolerant(function: Function, items: list[int]) -> list[Any]:
        results = []
        for item in items:
            try:
                results.append(function(item, fuel=100))
            except ouro_vm.Error as error:
                results.append(error.kind)
        return results

    result = run(EACH.format("if x == 2 then spin x else 5 / x"), externs={"each": tolerant})
    assert result.value == [5, "out-of-fuel", "division-by-zero"]


def test_calls_both_ways_nest_until_python_says_no() -> None:
    text = "extern again n def down n = if n == 0 then 0 else 1 + again (n - 1)"
    machine = Machine(compile(text))
    machine.externs["again"] = lambda n: machine.call("down", n)
    assert machine.call("down", 50) == 50
    with pytest.raises(RecursionError):
        machine.call("down", 1_000_000)
    assert machine.call("down", 3) == 3


@pytest.mark.parametrize("misuse", [Machine.run, Machine.reset, Machine.abandon, ouro_vm.judge])
def test_an_extern_cannot_take_over_its_machine(misuse: Callable[[Machine], object]) -> None:
    machine = Machine(compile("extern f x main = f 1"))
    machine.externs["f"] = lambda _: misuse(machine)
    with pytest.raises(ouro_vm.UsageError, match="its own machine"):
        machine.run()
    machine.externs["f"] = lambda _: machine.steps
    assert machine.run().value == 1


def test_a_conversion_cannot_use_its_machine() -> None:
    machine = Machine(compile("def same x = x"))

    class Meddler:
        def __index__(self) -> int:
            return int(machine.call("same", 1))

    with pytest.raises(ouro_vm.UsageError, match="busy"):
        machine.call("same", Meddler())
    assert machine.call("same", 2) == 2


def test_on_output_cannot_call_the_program() -> None:
    machine = Machine(compile("def same x = x main = output 1; output 2; 3"))
    machine.on_output = lambda value: machine.call("same", value)
    with pytest.raises(ouro_vm.UsageError, match="on_output"):
        machine.run()
    machine.on_output = None
    result = machine.run()
    assert (result.value, result.outputs) == (3, [2])


def test_a_copy_made_in_a_callback_calls_the_outermost_extern_again() -> None:
    machine = Machine(compile("extern note x " + EACH.format("note x")))
    copies: list[Machine] = []
    machine.externs = {"each": each, "note": lambda _: copies.append(copy.copy(machine))}
    assert machine.run().value == [(), (), ()]
    copies[1].externs["note"] = lambda x: -x
    assert copies[1].run().value == [-1, -2, 0]
