"""The log of unexpected errors. It needs no Qt, since the command line uses it too."""

import platform
import sys
import tempfile
import traceback
from contextlib import suppress
from datetime import datetime
from functools import cache
from pathlib import Path

from platformdirs import user_log_path

from imageray.version import __version__

_NAME = "errors.log"
_MOST_BYTES = 2**20
_LONGEST_SUMMARY = 200


def record(error: BaseException) -> str:
    """Add `error` to the log, and return a sentence that says where it went. This never fails."""
    heading = f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z} ImageRay {__version__}"
    system = f"Python {platform.python_version()} on {sys.platform}"
    entry = f"{heading}, {system}\n{''.join(traceback.format_exception(error))}\n"
    for folder in (_usual_folder, _spare_folder):
        with suppress(OSError, RuntimeError):  # the latter if there is no home folder at all
            return f"The details are in {_append(folder() / _NAME, entry)}"
    return "The details could not be written to a log file."


def summary(error: BaseException) -> str:
    """Its kind and message, on one short line."""
    text = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":.")
    return text if len(text) <= _LONGEST_SUMMARY else f"{text[:_LONGEST_SUMMARY]}..."


def _usual_folder() -> Path:
    return user_log_path("ImageRay", appauthor=False)


@cache
def _spare_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix="imageray-log-"))


def _append(path: Path, entry: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):
        if path.stat().st_size > _MOST_BYTES:
            path.replace(path.with_suffix(".old.log"))
    with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
        log.write(entry)
    return path
