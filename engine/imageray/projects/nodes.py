"""Typed access to the manifest. A value of the wrong kind is `Damage` that says where it is."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from imageray.projects.archive import Archive, Array, Damage

T = TypeVar("T")
Shape = tuple[int | None, ...]  # None allows any length

_LARGEST = 1e30
_SLOWEST, _FASTEST = 1e-50, 1e50  # wider than any reader gives, and still safe to square


@dataclass(frozen=True)
class Node:
    value: Any
    archive: Archive
    where: str = ""

    def __getitem__(self, key: str) -> Node:
        """A key that is absent reads as null."""
        return Node(self.mapping().get(key), self.archive, f"{self.where}.{key[:40]}".lstrip("."))

    def require(self, holds: object, wanted: str) -> None:
        if not holds:
            raise Damage(f"{self.where or 'its manifest'} should be {wanted}")

    def require_velocities(self, values: Array) -> None:
        fits = not values.size or (float(values.min()) > _SLOWEST and float(values.max()) < _FASTEST)
        self.require(fits, "velocities above zero")

    def maybe(self, read: Callable[[Node], T]) -> T | None:
        return None if self.value is None else read(self)

    def mapping(self) -> dict[str, Any]:
        self.require(isinstance(self.value, dict), "an object")
        mapping: dict[str, Any] = self.value
        return mapping

    def each(self, count: int | None = None) -> list[Node]:
        self.require(isinstance(self.value, list), "a list")
        self.require(count in (None, len(self.value)), f"a list of {count}")
        return [Node(value, self.archive, f"{self.where}[{i}]") for i, value in enumerate(self.value)]

    def named(self) -> dict[str, Node]:
        return {
            key: Node(value, self.archive, f"{self.where}.{key[:40]}")
            for key, value in self.mapping().items()
        }

    def text(self) -> str:
        self.require(isinstance(self.value, str), "text")
        return str(self.value)

    def texts(self) -> tuple[str, ...]:
        return tuple(node.text() for node in self.each())

    def choice(self, choices: Collection[str]) -> str:
        self.require(self.text() in choices, f"one of {', '.join(choices)}")
        return self.text()

    def flag(self) -> bool:
        self.require(isinstance(self.value, bool), "true or false")
        return bool(self.value)

    def number(self, low: float = -_LARGEST, high: float = _LARGEST) -> float:
        self.require(type(self.value) in (int, float), "a number")
        self.require(low <= self.value <= high, f"from {low:g} to {high:g}")
        return float(self.value)

    def whole(self, low: int = 0, high: int = 2**62) -> int:
        self.require(
            type(self.value) is int and low <= self.value <= high, f"a whole number, {low} to {high}"
        )
        return int(self.value)

    def pair(self) -> tuple[float, float]:
        first, second = self.each(2)
        return first.number(), second.number()

    def among(self, table: Sequence[T]) -> T:
        return table[self.whole(0, len(table) - 1)]

    def floats(self, *shape: int | None, nulls: bool = False) -> Array:
        array = self._array("f", "floats", shape)
        self.require(nulls or np.isfinite(array).all(), "finite")
        return array

    def integers(self, *shape: int | None) -> Array:
        return self._array("iu", "integers", shape)

    def flags(self, *shape: int | None) -> Array:
        flags: Array = self._array("b", "flags", shape).view(np.uint8) != 0
        return flags

    def _array(self, kinds: str, what: str, shape: Shape) -> Array:
        array = self.archive.array(self.text())
        fits = array.ndim == len(shape) and all(
            n in (None, m) for n, m in zip(shape, array.shape, strict=True)
        )
        lengths = ", ".join("any" if length is None else str(length) for length in shape)
        self.require(fits and array.dtype.kind in kinds, f"{what} of shape ({lengths})")
        return array
