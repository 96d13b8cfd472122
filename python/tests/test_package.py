"""What is installed."""

from importlib import metadata
from pathlib import Path

import ouro_vm

ROOT = Path(__file__).resolve().parents[2]


def test_it_is_an_installed_abi3_wheel_that_needs_nothing_else() -> None:
    distribution = metadata.distribution("ouro-vm")
    assert not Path(ouro_vm.__file__).resolve().is_relative_to(ROOT / "python")
    assert distribution.version == ouro_vm.__version__
    assert "-abi3-" in (distribution.read_text("WHEEL") or "")
    assert [it for it in distribution.requires or () if "extra ==" not in it] == []


def test_it_carries_its_types_and_licences() -> None:
    files = {file.name: file for file in metadata.files("ouro-vm") or ()}
    assert {"py.typed", "_native.pyi"} <= files.keys()
    for licence in ("LICENSE-APACHE", "LICENSE-MIT", "charts/LICENSE-DEJAVU"):
        assert files[Path(licence).name].read_binary() == (ROOT / licence).read_bytes()


def test_it_runs_and_draws() -> None:
    assert ouro_vm.run("6 * 7").value == 42
    assert ouro_vm.chart(ouro_vm.judge("6 * 7")).png().startswith(b"\x89PNG")


def test_every_public_name_is_listed_and_documented() -> None:
    public = sorted(name for name in vars(ouro_vm) if not name.startswith("_"))
    assert public == sorted(ouro_vm.__all__)
    assert [name for name in public if not getattr(ouro_vm, name).__doc__] == []
