"""A host through ctypes: `host.py LIBRARY start|finish SNAPSHOT`.

One process starts a run and saves it. Another restores it, and answers its host call.
"""

import ctypes
import sys
from ctypes import byref, c_char_p, c_size_t, c_uint64, c_void_p
from pathlib import Path

NEEDS_HOST = 18
STEPS = 1
SOURCE = b"""
extern square n
def fac n = if n == 0 then 1 else n * fac (n - 1)
main = square (fac 25)
"""


class Value(ctypes.Structure):
    """An `ouro_value`."""

    _fields_ = (("opaque", c_uint64 * 2),)


class Buffer(ctypes.Structure):
    """An `ouro_buffer`."""

    _fields_ = (("data", c_void_p), ("length", c_size_t))


class Host:
    """One machine, and the library that runs it."""

    def __init__(self, path: str) -> None:
        self.library = ctypes.CDLL(path)
        self.library.ouro_status_name.restype = c_char_p
        self.library.ouro_error_line.restype = c_size_t
        self.library.ouro_error_column.restype = c_size_t
        self.machine = c_void_p()

    def status_name(self, status: int) -> str:
        name: bytes = self.library.ouro_status_name(status)
        return name.decode()

    def call(self, function: str, *arguments: object) -> int:
        """Call `ouro_<function>`, and raise an exception if it refuses."""
        status: int = self.library[f"ouro_{function}"](*arguments)
        if status < 0:
            raise RuntimeError(f"{function}: {self.status_name(status)}")
        return status

    def take(self, function: str, *arguments: object) -> bytes:
        """Call a function of the machine that fills a buffer."""
        buffer = Buffer()
        self.call(function, self.machine, *arguments, byref(buffer))
        data = ctypes.string_at(buffer.data, buffer.length)
        self.library.ouro_buffer_free(byref(buffer))
        return data

    def take_integer(self, function: str, *arguments: object) -> int:
        """Call a function of the machine that gives an integer of any size."""
        value = Value()
        self.call(function, self.machine, *arguments, byref(value))
        digits = self.take("print", value, c_size_t(1000))
        self.call("release", self.machine, value)
        return int(digits)

    def load(self, source: bytes) -> None:
        """Make the machine, or print why the source was refused."""
        module, error = c_void_p(), c_void_p()
        length = c_size_t(len(source))
        status = self.library.ouro_compile(
            b"lam", b"host.py", source, length, 0, byref(module), byref(error)
        )
        if status < 0:
            line = self.library.ouro_error_line(error)
            column = self.library.ouro_error_column(error)
            print(f"{line}:{column}: {self.status_name(status)}")
            self.library.ouro_error_free(error)
        else:
            self.call("machine_new", module, byref(self.machine), None)
            self.library.ouro_module_free(module)

    def restore(self, snapshot: bytes) -> None:
        length, memory = c_size_t(len(snapshot)), c_uint64(1 << 20)
        machine = byref(self.machine)
        self.call("machine_restore", snapshot, length, memory, machine, None)

    def run(self, fuel: int) -> str:
        """Run, squaring whatever the program asks for, and describe the stop."""
        while (status := self.call("run", self.machine, c_uint64(fuel))) == NEEDS_HOST:
            digits = b"%d" % self.take_integer("host_argument", c_size_t(0)) ** 2
            answer = Value()
            self.call("parse_integer", self.machine, digits, byref(answer))
            self.call("answer", self.machine, answer)
            self.call("release", self.machine, answer)
        steps = c_uint64()
        self.call("measure", self.machine, STEPS, byref(steps))
        return f"{self.status_name(status)} after {steps.value} steps"


def main(library: str, action: str, snapshot: str) -> None:
    host = Host(library)
    if action == "start":
        host.load(b"1 +) 2")
        host.load(SOURCE)
        print(host.run(20))
        Path(snapshot).write_bytes(host.take("machine_save"))
    else:
        host.restore(Path(snapshot).read_bytes())
        print(f"{host.run(1000)}: {host.take_integer('result')}")
    host.library.ouro_machine_free(host.machine)


if __name__ == "__main__":
    main(*sys.argv[1:])
