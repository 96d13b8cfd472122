"""The throughput of two Python threads against one. It needs two idle cores.

They share a module, and each makes machines of its own, which call, allocate and collect.
It fails if the target is missed.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import ouro_vm

MACHINES, SLICES, SLICE, REPEATS = 20, 10, 500_000, 7
TARGET = 1.8
SOURCE = """
def range n = if n == 0 then [] else n :: range (n - 1)
def sum xs = if null xs then 0 else head xs + sum (tail xs)
def go total = go (total + sum (range 100))
main = go 0
"""


def work(module: ouro_vm.Module) -> int:
    steps = 0
    for _ in range(MACHINES):
        machine = ouro_vm.Machine(module)
        for _ in range(SLICES):
            machine.run(SLICE)
        steps += machine.steps
    return steps


def steps_per_second(module: ouro_vm.Module, threads: int) -> float:
    with ThreadPoolExecutor(threads) as pool:
        before = time.perf_counter()
        steps = sum(pool.map(work, [module] * threads))
        return steps / (time.perf_counter() - before)


def main() -> int:
    module = ouro_vm.compile(SOURCE)
    rates = [(steps_per_second(module, 1), steps_per_second(module, 2)) for _ in range(REPEATS)]
    one, two = map(max, zip(*rates, strict=True))
    gain = two / one
    print(f"one thread: {one / 1e6:.0f} million steps a second")
    print(f"two threads: {gain:.2f} times the throughput of one (the target is {TARGET})")
    return 0 if gain >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
