"""Values that a constructor made. Trees of them can be deep, so nothing here recurses."""

from collections.abc import Callable, Iterator
from typing import Any, final


@final
class Data:
    """A constructor's name and its fields: `Some 1` is `Data("Some", 1)`."""

    __module__ = "ouro_vm"
    __slots__ = ("fields", "name")
    __match_args__ = ("name", "fields")
    name: str
    fields: tuple[Any, ...]

    def __init__(self, name: str, *fields: object) -> None:
        if not isinstance(name, str):
            raise TypeError(f"a constructor's name must be a str, not {type(name).__name__}")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "fields", fields)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Data cannot be changed")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("Data cannot be changed")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Data):
            return NotImplemented
        pending: list[tuple[object, object]] = [(self, other)]
        seen: set[tuple[int, int]] = set()
        while pending:
            left, right = pending.pop()
            ours, theirs = _items(left), _items(right)
            if ours is None or theirs is None:
                if ours is not theirs or left != right:
                    return False
            elif type(left) is not type(right) or len(ours) != len(theirs):
                return False
            elif (id(left), id(right)) not in seen:
                seen.add((id(left), id(right)))
                pending += zip(ours, theirs, strict=True)
        return True

    def __hash__(self) -> int:
        hashes: list[int] = []
        for kind, content in _flatten(self):
            if kind is list:
                raise TypeError("Data that holds a list cannot be hashed")
            hashes.append(hash(content if kind is None else tuple(hashes[at] for at in content)))
        return hashes[-1]

    def __repr__(self) -> str:
        return "".join(pieces(self, repr))

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return _rebuild, (_flatten(self),)


# A leaf is None and itself. Any other part is its type and the places of its items.
_Part = tuple[type | None, Any]


def _items(value: Any) -> tuple[Any, ...] | list[Any] | None:
    if type(value) is Data:
        return (value.name, *value.fields)
    return value if type(value) in (tuple, list) else None


def _flatten(root: Data) -> list[_Part]:
    """Each part once, after its items."""
    parts: list[_Part] = []
    places: dict[int, int] = {}
    opened: set[int] = set()
    pending: list[tuple[object, bool]] = [(root, False)]
    while pending:
        value, is_ready = pending.pop()
        if id(value) in places:
            continue
        items = _items(value)
        if items is None or is_ready:
            places[id(value)] = len(parts)
            part = (type(value), [places[id(item)] for item in items or ()])
            parts.append((None, value) if items is None else part)
        elif id(value) in opened:
            raise ValueError("Data cannot contain itself")
        else:
            opened.add(id(value))
            pending += [(value, True), *((item, False) for item in items)]
    return parts


def _rebuild(parts: list[_Part]) -> Any:
    values: list[Any] = []
    for kind, content in parts:
        if kind is None:
            values.append(content)
        else:
            items = [values[at] for at in content]
            values.append(Data(*items) if kind is Data else kind(items))
    return values[-1]


def pieces(root: Data, show_leaf: Callable[[object], str]) -> Iterator[str]:
    """The text of a value, a little at a time."""
    # Some text to give, then a value to show if there is one, and the list that the text closes.
    pending: list[tuple[str, tuple[object, ...], int | None]] = [("", (root,), None)]
    opened: set[int | None] = set()
    while pending:
        text, values, closed = pending.pop()
        opened.discard(closed)
        yield text
        for value in values:
            items = _items(value)
            if items is None or id(value) in opened:
                yield show_leaf(value) if items is None else "..."
                continue
            opened.add(id(value))
            start, end = {Data: ("Data(", ")"), list: ("[", "]")}.get(type(value), ("(", ")"))
            yield start
            pending.append((",)" if start == "(" and len(items) == 1 else end, (), id(value)))
            pending += reversed([(", " if at else "", (it,), None) for at, it in enumerate(items)])
