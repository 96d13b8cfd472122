"""The example `dask_sweep.py`, on a cluster of processes on loopback."""

import math
import os
import signal
import subprocess
import sys

import pandas
from distributed import Client

import dask_sweep

COUNT = 2000


def truth(number: int) -> tuple[str, int]:
    """A program's verdict, and its steps until it ends or repeats, found without Ouro."""
    modulus = dask_sweep.modulus(number)
    x = small = math.isqrt(modulus)
    seen: set[int] = set()
    while x >= small and x not in seen:
        seen.add(x)
        x = (x * x + 1) % modulus
    return "terminates" if x < small else "diverges", len(seen) + 1


def test_a_sweep_has_the_same_results_when_a_worker_is_killed() -> None:
    runs = dask_sweep.start(range(COUNT), dask_sweep.SLICES[0])
    for fuel in dask_sweep.SLICES[1:]:
        runs = dask_sweep.carry_on(runs, fuel)
    expected = pandas.DataFrame(dask_sweep.verdicts(runs))
    for number, (found, _) in enumerate(runs):
        verdict, steps = truth(number)
        if verdict == "terminates":
            assert (found.verdict, found.steps) == (verdict, steps)
        else:
            # The manual promises a proof only for a state that comes back within 10,000 steps.
            assert found.verdict == verdict or (found.verdict == "unknown" and steps > 10_000)

    still_open: list[int] = []
    killed: list[int] = []
    with dask_sweep.local_cluster() as cluster, Client(cluster) as client:
        process_ids = client.run(os.getpid)

        def kill_a_worker_in_the_third_slice(count: int) -> None:
            still_open.append(count)
            if len(still_open) == 2:
                held = client.has_what()
                fullest = max(held, key=lambda worker: len(held[worker]))
                assert held[fullest], "no worker has a machine to lose"
                killed.append(process_ids[fullest])
                os.kill(killed[0], signal.SIGKILL)

        frame = dask_sweep.sweep(client, COUNT, kill_a_worker_in_the_third_slice)
        assert len(killed) == 1 and killed[0] not in client.run(os.getpid).values()
    pandas.testing.assert_frame_equal(frame, expected)


def test_the_example_runs_as_a_script() -> None:
    command = [sys.executable, dask_sweep.__file__, "--count", "300"]
    lines = subprocess.check_output(command, text=True).splitlines()
    counts = {line.split()[0]: int(line.split()[1]) for line in lines[-2:]}
    verdicts = [truth(number)[0] for number in range(300)]
    assert counts == {verdict: verdicts.count(verdict) for verdict in verdicts}
