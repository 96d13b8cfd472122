"""Exceptions, and the source lines that they show."""

import pickle
from collections.abc import Callable

import pytest

import ouro_vm
from ouro_vm import Machine, compile, run

CRASH = "def share n = 100 / n\ndef twice n = 2 * share n\nmain = output 1; twice 0"


@pytest.mark.parametrize(
    ("text", "kind", "line"), [("1 +\n* 2", "syntax", 2), ("let total = 1 in\ntotl", "scope", 2)]
)
def test_a_refusal_shows_its_line(text: str, kind: str, line: int) -> None:
    with pytest.raises(ouro_vm.CompileError) as caught:
        compile(text, name="script.lam")
    error = caught.value
    assert (error.kind, error.line, error.column) == (kind, line, 1)
    assert text.splitlines()[line - 1] in str(error) and "script.lam:2:1" in str(error)


def test_a_crash_is_an_outcome_whose_value_raises() -> None:
    result = run(CRASH)
    assert (result.outcome, result.error, result.outputs) == ("crash", "division-by-zero", [1])
    with pytest.raises(ouro_vm.CrashError, match="def share n = 100 / n") as caught:
        _ = result.value
    places = [(frame.function, frame.line) for frame in caught.value.backtrace]
    assert places == [("share", 1), ("twice", 2), ("main", 3)]


def test_an_exception_pickles() -> None:
    crash = run(CRASH).exception
    twin = pickle.loads(pickle.dumps(crash))
    assert (type(twin), str(twin), vars(twin)) == (type(crash), str(crash), vars(crash))


def test_a_message_is_whole_but_its_report_is_safe_for_a_terminal() -> None:
    crash = run(r'fail "red\u{1b}[31m"').exception
    assert crash is not None and "red\x1b[31m" in crash.message
    assert "\x1b" not in str(crash)


def test_bad_text_is_refused() -> None:
    with pytest.raises(ouro_vm.CompileError) as caught:
        compile('1;\n"a\ud800"')
    assert (caught.value.kind, caught.value.line) == ("syntax", 2)
    with pytest.raises(ouro_vm.CompileError) as caught:
        compile("(" * 100_000 + "1" + ")" * 100_000)
    assert caught.value.kind == "too-large"
    with pytest.raises(TypeError, match="str or bytes"):
        compile(5)  # type: ignore[arg-type]
    with pytest.raises(TypeError, match="Module from compile"):
        Machine("1")  # type: ignore[arg-type]


@pytest.mark.parametrize("start", [run, ouro_vm.judge, ouro_vm.sample, ouro_vm.profile])
def test_a_missing_main_or_misplaced_fuel_is_refused(start: Callable[..., object]) -> None:
    with pytest.raises(ouro_vm.UsageError, match="no `main`"):
        start("def next n = n + 1")
    for program in ("1", compile("1"), Machine(compile("1"))):
        with pytest.raises(TypeError, match="give fuel as"):
            start(program, 1000)


def test_a_bad_call_changes_nothing() -> None:
    machine = Machine(compile("def next n = n + 1"))
    with pytest.raises(ouro_vm.UsageError, match="no def named"):
        machine.call("previous", 1)
    with pytest.raises(ouro_vm.UsageError, match="takes 1 arguments, not 2"):
        machine.call("next", 1, 2)
    assert machine.call("next", 1) == 2


def test_check_gives_types_and_warnings() -> None:
    assert ouro_vm.check(r"\n. [n + 1]").type == "int -> list int"
    assert [it[:2] for it in ouro_vm.check("x := y", "while").warnings] == [(1, 6)]
    assert ouro_vm.check("x := y", "imp", initialised=["y"]).warnings == []
    with pytest.raises(ouro_vm.CompileError, match=r"1 \+ true") as caught:
        ouro_vm.check("1 + true")
    assert caught.value.kind == "type"
