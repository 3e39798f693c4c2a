"""Files outside the project: recording where they are, and finding a large image again."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path, PureWindowsPath

import numpy as np

from imageray import formats
from imageray.errors import ImageRayError
from imageray.formats.options import ReadOptions
from imageray.progress import Progress
from imageray.projects.values import ImageReference, Locate, SavedInput
from imageray.sections import Section

MOST_BYTES_INSIDE = 4 << 20
_FINGERPRINT_TRACES = 256
_MOST_ENTRIES, _MOST_FOLDERS = 2000, 50  # so that a search of a crowded disk ends soon


def absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100  # `resolve` would rename a file reached by a link


def relative_to(folder: Path, path: Path) -> str | None:
    """None where there is no such path, as between Windows drives."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix() if path.is_absolute() else None
    except ValueError:
        return None


def likeliest(folder: Path, path: Path, relative: str | None) -> Path:
    """The file at its old place or, if it is not there, at the same place beside the project."""
    moved = absolute(folder / relative) if relative else path
    return moved if size_of(path) is None and size_of(moved) is not None else path


def size_of(path: Path) -> int | None:
    """None unless it is an ordinary file."""
    with suppress(OSError, ValueError):
        if path.is_file():
            return path.stat().st_size
    return None


def fingerprint(image: Section) -> str:
    """Of the samples that were read, which a header file's bytes would say nothing about."""
    stride = -(-len(image.values) // _FINGERPRINT_TRACES)
    digest = hashlib.sha256(np.array(image.values.shape, "<i8").tobytes())
    digest.update(np.nan_to_num(image.values[::stride].astype("<f4")).tobytes())
    return f"sha256:{digest.hexdigest()}"


def reference_to(image: SavedInput, folder: Path) -> ImageReference | None:
    """None for an image that belongs inside: it is small, or there is no file to read it from again."""
    section = image.content
    if image.path is None or not isinstance(section, Section) or section.values.nbytes <= MOST_BYTES_INSIDE:
        return None
    path = absolute(image.path)
    if (size := size_of(path)) is None:
        return None
    return ImageReference(path, relative_to(folder, path), size, fingerprint(section), image.options)


def file_name(reference: ImageReference) -> str:
    """The path may be another system's, and Windows paths accept either separator."""
    return PureWindowsPath(reference.path).name


def find_image(
    reference: ImageReference, folder: Path, locate: Locate | None, progress: Progress
) -> SavedInput | str:
    """The image, or a warning that says why there is none."""
    name, tried = file_name(reference), set[Path]()
    problem = f"The image {name} was not found at {reference.path} or near the project."
    for path in _candidates(reference, folder, locate):
        if path in tried or size_of(path) is None:
            continue
        tried.add(path)
        try:
            section = formats.read_section(path, reference.options or ReadOptions("image"), progress)
        except ImageRayError as error:
            problem = f"The image {name} could not be read. {error}"
            continue
        if fingerprint(section) == reference.fingerprint:
            return SavedInput(section, path, reference.options)
        problem = f"The image {name} was not found: {path} holds other samples."
    return f"{problem} The project keeps the reference; put the image beside the project and open it again."


def _candidates(reference: ImageReference, folder: Path, locate: Locate | None) -> Iterator[Path]:
    if reference.relative:
        yield absolute(folder / reference.relative)
    yield reference.path
    yield from _near(reference, folder)
    yield from _near(reference, folder.parent)
    asked = set[Path]()
    while locate and (answer := locate(reference)) and (answer := absolute(answer)) not in asked:
        asked.add(answer)
        yield from _near(reference, answer) if answer.is_dir() else [answer]


def _near(reference: ImageReference, folder: Path) -> Iterator[Path]:
    """Files of the image's name in the folder and its subfolders, and files of its size in the folder."""
    name, entries = file_name(reference), list[Path]()
    yield folder / name
    with suppress(OSError):
        entries = sorted(islice(folder.iterdir(), _MOST_ENTRIES))
    folders = (entry for entry in entries if os.path.isdir(entry))  # noqa: PTH112  # it never raises
    yield from (entry / name for entry in islice(folders, _MOST_FOLDERS))
    yield from (entry for entry in entries if size_of(entry) == reference.size)
