"""Running, timing and weighing processes, for the scripts beside this file."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORKLOADS = ROOT / "benches" / "workloads"
ENDLESS_FUEL = str(10**18)

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    """A finished process. Its seconds are CPU time, and only `weighed` finds its peak."""

    command: Command
    code: int
    printed: str
    complaint: str
    seconds: float
    peak_bytes: int = 0

    def expect(self, code: int = 0) -> "Run":
        """Ends the script unless the process exited with this code."""
        if self.code != code:
            command = shlex.join(map(str, self.command))
            sys.exit(f"{command}: exit code {self.code}, not {code}\n{self.complaint}")
        return self


def require(program: str | Path, remedy: str) -> None:
    if not shutil.which(program):
        sys.exit(f"{program} is missing: {remedy}")


def workloads(directory: Path = WORKLOADS) -> list[tuple[Path, str]]:
    """Each program that the directory lists, with its input."""
    listed = json.loads((directory / "workloads.json").read_text())
    return [(directory / work["program"], str(work["input"])) for work in listed]


def timed(command: Command) -> Run:
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        seconds = usage.ru_utime + usage.ru_stime
        return Run(command, child.returncode, out.read(), err.read(), seconds)


def weighed(command: Command) -> Run:
    """As `timed`, with the peak resident memory."""
    # A child's peak starts at its parent's, so the parent must be far smaller than Python.
    require("time", "install GNU time")
    with tempfile.NamedTemporaryFile("r") as report:
        run = timed(["time", "--quiet", "--format=%M", f"--output={report.name}", *command])
        return replace(run, command=command, peak_bytes=int(report.read()) * 1024)


def fastest(
    commands: Mapping[str, Command], repeats: int, run: Callable[[Command], Run] = timed
) -> dict[str, Run]:
    """Each command's fastest run, or one that failed. They take turns, to share any noise."""
    rounds = [{name: run(command) for name, command in commands.items()} for _ in range(repeats)]
    return {
        name: min((runs[name] for runs in rounds), key=lambda r: (r.code == 0, r.seconds))
        for name in commands
    }


def positive(text: str) -> int:
    """An argument type for counts."""
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def cargo(*arguments: str | Path) -> str:
    """What cargo prints, run in the repository. Its progress and errors go to the terminal."""
    done = subprocess.run(["cargo", *arguments], cwd=ROOT, stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        sys.exit(f"cargo {arguments[0]} failed")
    return done.stdout


def built(*arguments: str) -> Path:
    """The one executable that this cargo command builds."""
    messages = cargo(*arguments, "--message-format=json-render-diagnostics").splitlines()
    (executable,) = filter(None, (json.loads(line).get("executable") for line in messages))
    return Path(executable)
