"""Verdicts, samples, profiles and ceilings, with their frames and charts."""

import math
import pickle
from pathlib import Path
from xml.etree import ElementTree

import pandas
import pytest

import ouro_vm
from ouro_vm import Machine, compile, judge, profile, sample

OMEGA = r"(\x. x x) (\x. x x)"
GO = "def go x = go true main = go true"
COUNT = "def count n = if n == 0 then 0 else 1 + count (n - 1)\nmain = count 100"


def texts(svg: str) -> str:
    return " ".join(ElementTree.fromstring(svg).itertext())


def test_verdicts_make_a_frame() -> None:
    frame = pandas.DataFrame([judge(text, fuel=1000) for text in (OMEGA, GO, "1 + 2", "1 / 0")])
    assert list(frame["verdict"]) == ["diverges", "diverges", "terminates", "crashes"]
    assert list(frame["bound"]) == [math.inf, 2, 2, 2]
    assert list(frame["steps"]) == [1000, 1000, 0, 0]
    assert list(judge(GO).to_pandas().columns) == list(frame.columns)


def test_a_machine_is_judged_from_where_it_stands() -> None:
    machine = Machine(compile(COUNT))
    first = judge(machine, fuel=50)
    assert (first.verdict, first.bound, first.outcome) == ("unknown", None, "out-of-fuel")
    assert judge(machine).peak == ouro_vm.run(COUNT).peak
    assert machine.run().value == 100
    with pytest.raises(ouro_vm.UsageError, match="leave out inputs"):
        judge(machine, inputs=[1])


def test_an_analysis_takes_inputs_externs_and_a_store() -> None:
    text = "extern twice x main = 1 / (twice input - 4)"
    verdicts = [judge(text, inputs=[n], externs={"twice": lambda x: 2 * x}) for n in (1, 2)]
    assert [it.verdict for it in verdicts] == ["terminates", "crashes"]
    assert judge(text, inputs=[1]).outcome == "needs-host"
    assert judge("loop { allocate }", "alloc", store={"limit": 9}).bound == 9


def test_an_extern_of_an_analysis_cannot_call_back() -> None:
    with pytest.raises(ouro_vm.UsageError, match="extern of an analysis") as caught:
        judge(r"extern at_one f main = at_one (\x. x)", externs={"at_one": lambda f: f(1)})
    assert "`at_one`" in caught.value.__notes__[0]


def test_samples_make_a_frame() -> None:
    samples = sample(OMEGA, fuel=1000, every=1)
    assert list(samples) == [(step, step + 2) for step in range(1001)]
    frame = pandas.DataFrame(samples)
    assert list(frame.columns) == ["step", "size"] and frame.equals(samples.to_pandas())
    assert samples.verdict == judge(OMEGA, fuel=1000)
    assert all(size == step + 2 for step, size in sample(OMEGA))
    with pytest.raises(ouro_vm.UsageError, match="every must be at least 1"):
        sample(OMEGA, every=0)


def test_a_profile_makes_frames() -> None:
    found = profile(COUNT)
    assert (found.steps, found.is_estimate) == (101, False)
    assert dict(pandas.DataFrame(found).set_index("function")["own"]) == {"count": 100, "main": 1}
    assert sorted(found.lines) == [(1, 100), (2, 1)]
    assert found.stacks.to_pandas()["steps"].sum() == 101
    assert (found.holders[0].function, found.holders[0].frames) == ("count", 100)
    assert profile(GO, fuel=20_000).is_estimate
    assert not profile(GO, fuel=20_000, exact=True).is_estimate


def test_a_ceiling_is_a_bound_or_the_calls_to_blame() -> None:
    assert ouro_vm.ceiling(GO).bound == 2
    growing = ouro_vm.ceiling(COUNT)
    assert growing.bound is None and [it.line for it in growing.growth] == [1]


def test_a_notebook_shows_charts_in_which_a_name_stays_text() -> None:
    module = compile(OMEGA, name="<b>&\x01")
    for found in (judge(module, fuel=99), sample(module, fuel=99), profile(module, fuel=99)):
        svg = found._repr_svg_()
        assert "<b>&" in texts(svg)
        twin = pickle.loads(pickle.dumps(found))
        assert twin == found and twin._repr_svg_() == svg


def test_a_chart_has_several_runs_and_is_saved(tmp_path: Path) -> None:
    runs = [judge(compile(OMEGA, name="omega")), sample(compile(GO, name="go"), fuel=0)]
    chart = ouro_vm.chart(*runs, log=True, log_steps=True)
    chart.save(tmp_path / "both.svg")
    chart.save(tmp_path / "both.PNG")
    words = texts((tmp_path / "both.svg").read_text("utf-8"))
    assert "omega" in words and "go" in words and "unbounded" in words
    assert (tmp_path / "both.PNG").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(ouro_vm.UsageError, match="must end in"):
        chart.save(tmp_path / "both.pdf")
