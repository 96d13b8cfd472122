"""Rows that pandas takes as they are."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, overload

if TYPE_CHECKING:
    import pandas

Row = TypeVar("Row", bound=tuple[Any, ...])


def frame(rows: Iterable[Any], columns: Sequence[str]) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError as missing:
        missing.add_note("to_pandas needs pandas: pip install pandas")
        raise
    return pandas.DataFrame(list(rows), columns=list(columns))


class Table(Sequence[Row]):
    """A sequence of named tuples. `pandas.DataFrame(table)` has a column for each field."""

    def __init__(self, columns: Sequence[str], rows: Iterable[Row]) -> None:
        self._columns = tuple(columns)
        self._rows = list(rows)

    def to_pandas(self) -> "pandas.DataFrame":
        """A frame of the rows, which has its columns even if it is empty."""
        return frame(self._rows, self._columns)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return self._rows[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table | list):
            return NotImplemented
        return self._rows == list(other)

    def __repr__(self) -> str:
        shown = [repr(row) for row in self._rows[:8]]
        if len(self) > len(shown):
            shown.append(f"... {len(self) - len(shown)} more")
        return f"{type(self).__name__}([{', '.join(shown)}])"
