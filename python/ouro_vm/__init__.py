"""A bytecode VM for programs that may never stop.

>>> run("def fac n = if n == 0 then 1 else n * fac (n - 1) main = fac 5").value
120
>>> judge("def go x = go true main = go true").verdict
'diverges'
"""

from ._analyses import ceiling, check, judge, profile, sample
from ._charts import Chart, chart
from ._data import Data
from ._errors import CompileError, CrashError, Error, LimitError, Paused, UsageError
from ._machine import Machine, run
from ._module import Module, compile
from ._native import VERSION as _VERSION
from ._reports import Ceiling, Findings, Profile, Samples, Verdict
from ._result import Result
from ._runner import Function
from ._table import Table

__version__ = _VERSION

__all__ = [
    "Ceiling",
    "Chart",
    "CompileError",
    "CrashError",
    "Data",
    "Error",
    "Findings",
    "Function",
    "LimitError",
    "Machine",
    "Module",
    "Paused",
    "Profile",
    "Result",
    "Samples",
    "Table",
    "UsageError",
    "Verdict",
    "ceiling",
    "chart",
    "check",
    "compile",
    "judge",
    "profile",
    "run",
    "sample",
]
