"""Pickles, copies, snapshots and bytecode."""

import copy
import operator
import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

import ouro_vm
from ouro_vm import Machine, Module, compile, run

ROOT = Path(__file__).resolve().parents[2]
SUM = "extern neg x def sum n = if n == 0 then input else neg n + sum (n - 1 | n - 1) main = sum 99"


def pickled(value: object) -> Any:
    return pickle.loads(pickle.dumps(value))


each_way = pytest.mark.parametrize("twin_of", [pickled, copy.copy, copy.deepcopy])


@each_way
def test_a_module_is_copied(twin_of: Callable[[Module], Module]) -> None:
    twin = twin_of(compile("x := 6 * 7", "imp", name="a.imp"))
    assert (twin.name, twin.source, twin.lang) == ("a.imp", "x := 6 * 7", "imp")
    assert run(twin).value == {"x": 42}


@each_way
def test_a_machine_and_its_twin_go_their_own_ways(twin_of: Callable[[Machine], Machine]) -> None:
    externs = {"neg": operator.neg}
    machine = Machine(compile(SUM), [50], externs, max_memory=2**31, native=True)
    machine.run(70)
    twin = twin_of(machine)
    assert (twin.steps, twin.size, twin.peak) == (70, machine.size, machine.peak)
    assert (twin.max_memory, twin.native) == (2**31, True)
    result = twin.run()
    assert result.value == -4900 and machine.steps == 70
    assert result == machine.run() == run(SUM, inputs=[50], externs=externs)


@pytest.mark.parametrize("native", [False, True])
@pytest.mark.parametrize(
    ("file", "store"),
    [
        ("lam/sort.lam", {}),
        ("lam/primes.lam", {}),
        ("secd/factorial.secd", {}),
        ("while/collatz.while", {"n": 27}),
        ("imp/gcd.imp", {"a": 1071, "b": 462}),
        ("alloc/unbounded-space.alloc", {"heap": 3}),
    ],
)
def test_pickling_between_slices_changes_nothing(
    file: str, store: dict[str, int], native: bool
) -> None:
    module = compile((ROOT / "examples" / file).read_bytes(), Path(file).suffix)
    machine, outputs = Machine(module, store=store, native=native), []
    for _ in range(100):
        machine = pickled(machine)
        last = machine.run(7)
        outputs += last.outputs
    whole = run(module, fuel=700, store=store)
    assert (last.outcome, last.value, outputs) == (whole.outcome, whole.value, whole.outputs)
    assert (last.steps, last.size, last.peak) == (whole.steps, whole.size, whole.peak)


def test_a_pickle_goes_on_in_another_process() -> None:
    machine = Machine(compile(SUM), [50], {"neg": operator.neg})
    machine.run(70)
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).run().value)"
    command = [sys.executable, "-c", script]
    assert subprocess.check_output(command, input=pickle.dumps(machine)) == b"-4900\n"


@pytest.mark.parametrize("twin_of", [pickled, copy.deepcopy])
def test_functions_and_outputs_travel_with_their_machine(twin_of: Callable[[Any], Any]) -> None:
    machine = Machine(compile(r"def adder a = output (\b. a * b); \b. a + b def apply f x = f x"))
    twin, state = twin_of((machine, {"add": machine.call("adder", 5)}))
    other = twin.call("adder", 100)
    assert (twin.call("apply", state["add"], 1), other(1)) == (6, 101)
    assert [function(2) for function in twin.take_outputs()] == [10, 200]
    assert twin_of(other)(2) == 102


def test_a_snapshot_takes_its_externs_anew() -> None:
    machine = Machine(compile(SUM), [50], {"neg": lambda x: -x})
    machine.run(70)
    assert Machine.restore(machine.save()).run().outcome == "needs-host"
    assert Machine.restore(machine.save(), {"neg": lambda x: -x}).run().value == -4900


def test_a_snapshot_is_held_to_the_limit_of_its_reader() -> None:
    machine = Machine(compile(r"(\x. x x) (\x. x x)"))
    machine.run(100_000)
    with pytest.raises(ouro_vm.LimitError):
        Machine.restore(machine.save(), max_memory=10_000)


def test_damage_is_refused() -> None:
    machine = Machine(compile(SUM))
    machine.run(1)
    for whole, load, kind in (
        (machine.save(), Machine.restore, "snapshot"),
        (machine.module.to_bytes(), Module.load, "bytecode"),
    ):
        for at in range(len(whole)):
            for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
                with pytest.raises(ouro_vm.UsageError) as caught:
                    load(damaged)
                assert caught.value.kind == kind


def test_a_damaged_pickle_is_refused() -> None:
    for value in (compile(SUM), Machine(compile(SUM))):
        with pytest.raises(ouro_vm.UsageError, match="checksum"):
            pickle.loads(pickle.dumps(value).replace(b"sum 99", b"sum 98"))
