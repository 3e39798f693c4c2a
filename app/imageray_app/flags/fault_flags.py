"""The flags that give an area its faults, and that say how they bound a trap."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from imageray.data.horizons import split_horizon_name
from imageray.errors import ImageRayError
from imageray.formats.common.options import HORIZON_OPTIONS, ReadOptions
from imageray_app.flags import quantities
from imageray_app.flags.read_flags import add_prefixed_flags, add_repeated, overrides, pointing_at

FAULT_PREFIX, POLYGON_PREFIX = "fault_", "polygon_"
POLYGON_OPTIONS = ("columns", "position_unit")


def add_fault_flags(parser: ArgumentParser, description: str | None = None, has_maps: bool = True) -> None:
    add = parser.add_argument_group("faults", description).add_argument
    add(
        "--faults",
        action="append",
        default=[],
        metavar="FILE",
        help="fault sticks in time, across which no boundary is smoothed; may be repeated",
    )
    helps = {"columns": "in order, such as fault,stick,x,y,time", "line": "which line's sticks to read"}
    title = "reading every file of sticks; FILE#NAME chooses one of several faults"
    add_prefixed_flags(parser, title, FAULT_PREFIX, HORIZON_OPTIONS, **helps)
    if not has_maps:
        return
    add(
        "--fault-polygons",
        action="append",
        default=[],
        metavar="FILE",
        help="the faults' gaps or traces on time maps (default: from the sticks); may be repeated",
    )
    add(
        "--horizon-polygons",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "FILE"),
        help="the same, for this horizon alone; may be repeated",
    )
    add_polygon_flags(parser)


def add_polygon_flags(parser: ArgumentParser) -> None:
    columns = "in order, such as x,y,polygon"
    add_prefixed_flags(
        parser, "reading every file of polygons", POLYGON_PREFIX, POLYGON_OPTIONS, columns=columns
    )


def add_fault_outputs(add: Callable[..., object]) -> None:
    add(
        "--faults-out",
        type=Path,
        metavar="FILE",
        help="the fault sticks in depth: a .csv table or, with another suffix, the format that they came in",
    )
    add(
        "--polygons-out",
        type=Path,
        metavar="FILE",
        help="the fault polygons of the depth map of --horizon: .csv, .zmap or else IRAP",
    )


def add_trap_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("what bounds the trap").add_argument
    switches = {
        "open_faults": "a fault that leaks",
        "sealing_faults": "a fault that seals, as all do unless they are saved or named as open",
    }
    add_repeated(add, "NAME", {name: f"{text}; * is every one" for name, text in switches.items()})
    add("--within", metavar="FILE", help="count only the rock inside this polygon, such as a licence")
    add("--base", metavar="NAME", help="count only the rock above this horizon, given as for --horizon")
    add(
        "--thickness",
        type=quantities.positive,
        metavar="D",
        help="count only the rock within this vertical distance of the top",
    )
    add_polygon_flags(parser)


def polygon_files(arguments: Namespace) -> list[tuple[str | None, str]]:
    """Each with the horizon that it is for, if it is for one."""
    of_one = [(name, file) for name, file in arguments.horizon_polygons]
    return [*((None, file) for file in arguments.fault_polygons), *of_one]


def fault_files(arguments: Namespace) -> list[Path]:
    given = *arguments.faults, *(file for _, file in polygon_files(arguments))
    return [split_horizon_name(name)[0] for name in given]


def check_stick_flags(arguments: Namespace, has_sticks: bool) -> None:
    if overrides(arguments, FAULT_PREFIX) and not has_sticks:
        raise ImageRayError("Give the fault sticks that the other fault flags are about.", "faults")


def check_polygon_flags(arguments: Namespace, has_polygons: bool, option: str) -> None:
    if overrides(arguments, POLYGON_PREFIX) and not has_polygons:
        raise ImageRayError("Give the polygons that the other polygon flags are about.", option)


@contextmanager
def stick_options(arguments: Namespace) -> Iterator[ReadOptions]:
    with pointing_at(FAULT_PREFIX, HORIZON_OPTIONS):
        yield ReadOptions("faults", **overrides(arguments, FAULT_PREFIX))


@contextmanager
def polygon_options(arguments: Namespace) -> Iterator[ReadOptions]:
    with pointing_at(POLYGON_PREFIX, POLYGON_OPTIONS):
        yield ReadOptions("polygons", **overrides(arguments, POLYGON_PREFIX))
