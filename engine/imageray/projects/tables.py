"""Gathering what is saved, so that an object used in several places is stored once."""

from collections.abc import Callable
from typing import Any, TypeVar

from imageray.projects.archive import Array

T = TypeVar("T")
Json = dict[str, Any]


class Tables:
    def __init__(self) -> None:
        self.arrays: dict[str, Array] = {}
        self.rows: dict[str, list[Json]] = {"traces": [], "data": [], "solutions": []}
        self._names: dict[int, str] = {}
        self._indices: dict[tuple[str, int], int] = {}

    def array(self, array: Array | None) -> str | None:
        """The name of its member of the archive."""
        if array is None:
            return None
        name = self._names.setdefault(id(array), f"arrays/{len(self.arrays)}.npy")
        self.arrays[name] = array
        return name

    def index(self, table: str, value: T | None, encode: Callable[[T, "Tables"], Json]) -> int | None:
        """Its row in the table. The value must outlive this object."""
        if value is None:
            return None
        key = table, id(value)
        if key not in self._indices:
            rows = self.rows.setdefault(table, [])
            rows.append(encode(value, self))
            self._indices[key] = len(rows) - 1
        return self._indices[key]
