"""The GIL, other threads and Ctrl-C. A test that needs a run to be stopped uses an endless one."""

import copy
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import pytest

import ouro_vm
from ouro_vm import Machine, compile

SPIN = "extern started def spin n = spin (n + 1) main = started; spin 0"


def test_python_goes_on_during_a_run_and_can_only_interrupt_it() -> None:
    started = threading.Event()
    machine = Machine(compile(SPIN), externs={"started": started.set})
    uses: list[Callable[[Machine], object]] = [Machine.run, Machine.save, copy.copy, ouro_vm.judge]
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(machine.run)
        try:
            started.wait()
            for use in uses:
                with pytest.raises(ouro_vm.UsageError, match="another thread"):
                    use(machine)
            assert "running" in repr(machine)
            # Each of these hands the GIL over, and would never get it back from a run that kept it.
            assert [ouro_vm.run(f"{n} + 1").value for n in range(200)] == list(range(1, 201))
        finally:
            machine.interrupt()
        assert result.result().outcome == "interrupted"
    steps = machine.steps
    assert machine.run(10).steps == steps + 10


def test_an_extern_that_waits_for_another_thread_is_no_deadlock() -> None:
    with ThreadPoolExecutor(1) as pool, pytest.raises(ouro_vm.UsageError, match="another thread"):
        externs = {"elsewhere": lambda function: pool.submit(function, 1).result()}
        ouro_vm.run(r"extern elsewhere f main = elsewhere (\x. x)", externs=externs)


def test_threads_share_a_module_and_copy_one_machine() -> None:
    machine = Machine(
        compile("def sum n = if n == 0 then input else n + sum (n - 1) main = sum 9999")
    )
    machine.run(5000)

    def finish(last: int) -> object:
        twin = copy.copy(machine)
        twin.feed([last])
        return twin.run().value

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(finish, range(100))) == [49_995_000 + last for last in range(100)]


def test_an_early_interrupt_stops_the_next_run_only() -> None:
    machine = Machine(compile("def spin n = spin n main = spin 0"))
    machine.interrupt()
    assert [machine.run(fuel).outcome for fuel in (None, 5)] == ["interrupted", "out-of-fuel"]


def test_an_interrupt_ends_a_callback_and_its_run() -> None:
    machine = Machine(compile("extern twice f def spin n = spin n main = twice spin"))

    def twice(function: ouro_vm.Function) -> object:
        machine.interrupt()
        return function(function(0))

    machine.externs["twice"] = twice
    with pytest.raises(ouro_vm.Paused, match="interrupted"):
        machine.run()


CTRL_C = """
import os, signal, threading, ouro_vm
signal.signal(signal.SIGINT, signal.default_int_handler)
def started():
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
machine = ouro_vm.Machine(ouro_vm.compile({text!r}), externs=dict(started=started), native={native})
try:
    {work}
except KeyboardInterrupt:
    machine.externs["started"] = int
    steps = machine.steps
    print(machine.run(10).steps - steps)
"""


@pytest.mark.parametrize(
    ("work", "native"),
    [
        ("machine.run()", False),
        ("machine.run()", True),
        ("ouro_vm.judge(machine, fuel=1e18)", False),
        ("ouro_vm.sample(machine, fuel=1e18, every=1e6)", False),
        ("ouro_vm.profile(machine, fuel=1e18)", False),
    ],
)
def test_ctrl_c_stops_a_run_which_can_go_on(work: str, native: bool) -> None:
    script = CTRL_C.format(text=SPIN, work=work, native=native)
    assert subprocess.check_output([sys.executable, "-c", script]) == b"10\n"


def test_a_signal_handler_can_interrupt_a_run() -> None:
    def started() -> None:
        signal.setitimer(signal.ITIMER_REAL, 0.05)

    machine = Machine(compile(SPIN), externs={"started": started})
    before = signal.signal(signal.SIGALRM, lambda *_: machine.interrupt())
    try:
        assert machine.run().outcome == "interrupted"
    finally:
        signal.signal(signal.SIGALRM, before)


def test_python_exits_while_a_daemon_thread_runs() -> None:
    script = f"""
import threading, ouro_vm
started = threading.Event()
keywords = dict(externs=dict(started=started.set))
threading.Thread(target=ouro_vm.run, args=[{SPIN!r}], kwargs=keywords, daemon=True).start()
started.wait()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
