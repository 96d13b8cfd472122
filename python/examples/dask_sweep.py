"""Judges thousands of programs on a Dask cluster, and carries the long runs on in slices.

Usage: python dask_sweep.py [--count N] [--scheduler ADDRESS]

Each program squares a number modulo another until it is small. Some get there, and the others fall
into a cycle. A few cycles are too long to be proved, and stay unknown. Without an address, this
starts a cluster of two workers on loopback.
"""

import argparse
import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import pandas
from distributed import Client, LocalCluster

import ouro_vm

BATCH = 100
# The fuel of each slice. Most programs are decided early, so only a few get the long ones.
SLICES = (1_000, 10_000, 50_000, 500_000)


class Run(NamedTuple):
    """The latest verdict on a program, with its machine if that is to go on."""

    verdict: ouro_vm.Verdict
    machine: ouro_vm.Machine | None


def modulus(number: int) -> int:
    return 1000 + number**3 // 10


def program(number: int) -> str:
    small = math.isqrt(modulus(number))
    return (
        f"def go x = if x < {small} then x else go ((x * x + 1) % {modulus(number)})\n"
        f"main = go {small}"
    )


def judged(machine: ouro_vm.Machine, fuel: int) -> Run:
    verdict = ouro_vm.judge(machine, fuel=fuel)
    return Run(verdict, machine if verdict.verdict == "unknown" else None)


def start(numbers: range, fuel: int) -> list[Run]:
    modules = (ouro_vm.compile(program(number), name=str(number)) for number in numbers)
    return [judged(ouro_vm.Machine(module), fuel) for module in modules]


def carry_on(runs: list[Run], fuel: int) -> list[Run]:
    # Dask may do a task again, so a task must not change what it is given.
    return [judged(copy.copy(run.machine), fuel) if run.machine else run for run in runs]


def count_open(runs: list[Run]) -> int:
    return sum(run.machine is not None for run in runs)


def verdicts(runs: list[Run]) -> list[ouro_vm.Verdict]:
    return [run.verdict for run in runs]


def sweep(client: Client, count: int, report: Callable[[int], object]) -> pandas.DataFrame:
    """A row for each program. As each later slice starts, `report` is told how many are in it."""
    numbers = [range(first, min(first + BATCH, count)) for first in range(0, count, BATCH)]
    # The machines stay on the workers. If one dies, Dask makes its machines again on the others.
    batches = client.map(start, numbers, fuel=SLICES[0])
    for fuel in SLICES[1:]:
        still_open = sum(client.gather(client.map(count_open, batches)))
        if still_open == 0:
            break
        batches = client.map(carry_on, batches, fuel=fuel)
        report(still_open)
    found = client.gather(client.map(verdicts, batches))
    return pandas.DataFrame([verdict for batch in found for verdict in batch])


def local_cluster() -> LocalCluster:
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


def summarise(cluster: LocalCluster | str, count: int) -> None:
    with Client(cluster) as client:
        frame = sweep(client, count, lambda still_open: print(f"{still_open} runs go on"))
    print(frame.groupby("verdict")["steps"].agg(["count", "max"]))


def main() -> None:
    parser = argparse.ArgumentParser(description="Judges many programs on a Dask cluster.")
    parser.add_argument("--count", type=int, default=3000, help="how many programs to judge")
    parser.add_argument("--scheduler", help="the address of a cluster that has ouro-vm installed")
    options = parser.parse_args()
    if options.count < 1:
        parser.error("--count must be at least 1")
    if options.scheduler:
        summarise(options.scheduler, options.count)
    else:
        with local_cluster() as cluster:
            summarise(cluster, options.count)


if __name__ == "__main__":
    main()
