"""A request to open a file, and the fault that asks for more about it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from imageray.errors import ImageRayError


@dataclass(frozen=True)
class FileRequest:
    """`options` holds the fields of `ReadOptions` that the user has given."""

    path: Path
    options: Mapping[str, Any] = field(default_factory=dict)


class OpenError(ImageRayError):
    """A fault in one of several files that were opened together."""

    def __init__(self, cause: ImageRayError, requests: tuple[FileRequest, ...], faulty: FileRequest) -> None:
        super().__init__(str(cause), cause.option)
        self._requests, self._faulty = requests, faulty

    def answered(self, value: object) -> list[FileRequest]:
        """The same requests, with `value` given for the option that the fault names."""
        mended = replace(self._faulty, options={**self._faulty.options, str(self.option): value})
        return [mended if request is self._faulty else request for request in self._requests]
