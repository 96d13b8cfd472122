"""Running programs: outcomes, fuel, limits, settings and calls."""

from typing import Any

import pytest

import ouro_vm
from ouro_vm import Machine, compile, run

OMEGA = r"(\x. x x) (\x. x x)"
COUNT = "def count n = if n == 0 then 0 else 1 + count (n - 1)"


@pytest.mark.parametrize(
    ("lang", "text", "value", "steps"),
    [
        ("lam", "(rec fac n. if n == 1 then 1 else n * fac (n - 1)) 5", 120, 5),
        ("secd", "ldf { ld 0 ldc 1 add rtn } ldc 2 ap", 3, 1),
        ("while", "x := 2; y := x * z", {"x": 2, "y": 0, "z": 0}, 2),
        ("imp", "n := 3; while n > 0 do n := n - 1 end", {"n": 0}, 3),
        ("alloc", "allocate allocate deallocate", 1, 3),
    ],
)
def test_each_language(lang: str, text: str, value: object, steps: int) -> None:
    result = run(text, lang)
    assert (result.outcome, result.value, result.steps) == ("done", value, steps)
    assert compile(text, lang).lang == lang
    assert run(text, lang, steps - 1).outcome == "out-of-fuel"


def test_fuel_is_exact_however_it_is_sliced() -> None:
    machine = Machine(compile(OMEGA))
    for fuel in (0, 1, 499, 5e2):
        result = machine.run(fuel)
        assert (result.outcome, result.value) == ("out-of-fuel", None)
    assert (machine.steps, machine.size, machine.peak) == (1000, 1002, 1002)
    assert result == run(OMEGA, fuel=1000)


def test_native_code_changes_nothing() -> None:
    text = "def fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) main = output (fib 24)"
    assert run(text, native=True) == run(text)
    assert run(text, fuel=100_000, native=True) == run(text, fuel=100_000)
    assert Machine(compile(text), native=True).native and not Machine(compile(text)).native


def test_a_run_waits_for_input() -> None:
    machine = Machine(compile("output (input + input); input"), inputs=[2**70, -1])
    result = machine.run()
    assert (result.outcome, result.outputs) == ("needs-input", [2**70 - 1])
    with pytest.raises(TypeError):
        machine.feed([1, "2"])  # type: ignore[list-item]
    machine.feed([5])
    result = machine.run()
    assert (result.value, result.outputs) == (5, [])


def test_outputs_are_collected_or_streamed() -> None:
    text = (
        'def go n = output n; (if n % 300 == 0 then output "round" else ""); go (n + 1) main = go 1'
    )
    collected = run(text, fuel=1000).outputs
    assert collected[298:302] == [299, 300, "round", 301] and len(collected) == 1003
    streamed: list[object] = []
    assert run(text, fuel=1000, on_output=streamed.append).outputs == []
    assert streamed == collected


def test_settings() -> None:
    assert run("y := x + 1", "imp", store={"x": 2**80}).value == {"x": 2**80, "y": 2**80 + 1}
    assert run("loop { allocate }", "alloc", store={"limit": 50}).error == "heap-full"
    assert (run("1 | 2").value, run("1 | 2", choice="right").value) == (1, 2)
    assert {run("1 | 2", choice=seed).value for seed in range(20)} == {1, 2}
    assert run(compile(OMEGA, tail_calls="all"), fuel=1000).peak < 5


def test_a_run_goes_on_once_its_memory_limit_is_raised() -> None:
    machine = Machine(compile(f"{COUNT} main = count 200000"), max_memory=100_000)
    result = machine.run()
    assert (result.outcome, result.error) == ("limit", "memory")
    with pytest.raises(ouro_vm.LimitError, match="raise max_memory"):
        _ = result.value
    machine.max_memory = 2**26
    assert machine.run().value == 200_000


def test_the_limit_on_an_integer() -> None:
    result = run("def f x = f (x * x) main = f 2", max_integer_bits=1000)
    assert (result.outcome, result.error, result.steps) == ("limit", "integer-size", 10)


def test_calls_by_name() -> None:
    module = compile(f"{COUNT}\ndef half n = output n; 100 / n")
    assert module.functions == {"count": 1, "half": 1}
    machine = Machine(module)
    assert machine.call("count", 10) == 10
    with pytest.raises(ouro_vm.CrashError):
        machine.call("half", 0)
    assert machine.call("half", 50) == 2
    assert machine.take_outputs() == [0, 50]


def test_a_paused_call_goes_on_or_is_given_up() -> None:
    machine = Machine(compile(COUNT))
    for _ in range(2):
        with pytest.raises(ouro_vm.Paused) as pause:
            machine.call("count", 100, fuel=10)
        assert pause.value.kind == "out-of-fuel"
    assert machine.steps == 20
    assert machine.run().value == 100


def test_a_call_does_not_end_a_run_that_only_paused() -> None:
    machine = Machine(compile(f"{COUNT} main = count 100"))
    machine.run(10)
    with pytest.raises(ouro_vm.UsageError, match="under way"):
        machine.call("count", 1)
    machine.abandon()
    assert machine.call("count", 1) == 1
    machine.reset()
    assert (machine.steps, machine.run().value) == (0, 100)


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"lang": "lisp"}, ouro_vm.UsageError, "lang must be one of"),
        ({"fuel": -1}, ouro_vm.UsageError, "fuel must be at least 0"),
        ({"fuel": 1.5}, TypeError, "fuel must be a whole number"),
        ({"fuel": float("nan")}, TypeError, "fuel must be a whole number"),
        ({"choice": "up"}, ouro_vm.UsageError, "choice must be"),
        ({"choice": -1}, ouro_vm.UsageError, "choice must be"),
        ({"inputs": [1.5]}, TypeError, "integer"),
        ({"store": {"x": 1}}, ouro_vm.UsageError, "no variables"),
        ({"externs": {"f": 1}}, TypeError, "'f' must be callable"),
        ({"on_output": 1}, TypeError, "on_output must be callable"),
        ({"max_memory": "1GiB"}, TypeError, "max_memory must be a whole number"),
    ],
)
def test_a_bad_setting_is_named(
    keywords: dict[str, Any], error: type[Exception], words: str
) -> None:
    with pytest.raises(error, match=words):
        run("1", **keywords)
