"""The formats that can be written, and which of them a file name asks for. It needs no NumPy."""

from dataclasses import dataclass
from pathlib import Path

from imageray.errors import ImageRayError


@dataclass(frozen=True)
class OutputFormat:
    title: str
    suffixes: tuple[str, ...]  # the usual one first
    velocity_only: bool = False


OUTPUT_FORMATS = {
    "segy": OutputFormat("SEG-Y", (".sgy", ".segy", ".seg")),
    "su": OutputFormat("Seismic Unix", (".su",)),
    "rsf": OutputFormat("Madagascar RSF", (".rsf",)),
    "npy": OutputFormat("NumPy array", (".npy",)),
    "npz": OutputFormat("NumPy arrays, with axes", (".npz",)),
    "table": OutputFormat("X Y Z V table", (".xyz", ".xyzv", ".txt", ".csv"), velocity_only=True),
}


def format_of(target: Path, is_velocity: bool = True) -> str:
    """The key in `OUTPUT_FORMATS` that the suffix names. SEG-Y goes by many, so it takes the rest."""
    suffix = target.suffix.lower()
    name = next((name for name, form in OUTPUT_FORMATS.items() if suffix in form.suffixes), "segy")
    if OUTPUT_FORMATS[name].velocity_only and not is_velocity:
        others = ", ".join(form.suffixes[0] for form in OUTPUT_FORMATS.values() if not form.velocity_only)
        raise ImageRayError(
            f"Cannot write {target}: an {OUTPUT_FORMATS[name].title} holds only velocity. "
            f"End the name with one of {others}."
        )
    return name
