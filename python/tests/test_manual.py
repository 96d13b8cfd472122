"""The examples in the manual, in the package's README and in its docstring."""

import doctest
import re
from pathlib import Path

import pytest

import ouro_vm

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_a_page_shows_what_happens(
    page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0 and failed == 0


def test_the_docstring_shows_what_happens() -> None:
    failed, attempted = doctest.testmod(ouro_vm)
    assert attempted > 0 and failed == 0


def test_the_manual_names_the_whole_package() -> None:
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    names = [*ouro_vm.__all__, *(it for it in dir(ouro_vm.Machine) if not it.startswith("_"))]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []
