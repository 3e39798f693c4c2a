"""The flags that override what a file says, made from the fields of `ReadOptions`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from imageray.errors import ImageRayError
from imageray.formats.common.options import HORIZON_OPTIONS, OPTIONS, Option
from imageray_app.flags import quantities

IMAGE_PREFIX, HORIZON_PREFIX = "image_", "horizon_"
_MOST_SHOWN = 7  # choices beside a flag; more are listed in its help
PICKS_ONLY = ("time_unit", "columns", "grid", "corners", "line")
IMAGE_OPTIONS = tuple(
    name
    for name in OPTIONS
    if name not in ("kind", "velocity_type", "velocity_unit", "whole_traces", *PICKS_ONLY)
)


# An argument that holds many is named in the plural, and its flag, which is repeated, in the singular.
_FLAG_NAMES = {
    "map_xy": "xy",
    "bins": "bin",
    "boundaries": "boundary",
    "markers": "marker",
    "zone_velocities": "zone_velocity",
    "zone_laws": "zone_law",
    "smooth_horizons": "smooth_horizon",
    "line_shifts": "line_shift",
    "line_biases": "line_bias",
    "top_pairs": "pair_top",
    "wells_off": "well_off",
    "tops_off": "top_off",
    "open_faults": "open_fault",
    "sealing_faults": "sealing_fault",
}


def flag(option: str) -> str:
    return "--" + _FLAG_NAMES.get(option, option).replace("_", "-")


def flag_hint(option: str | None, arguments: Namespace) -> str:
    """To follow an error: the flag that sets its `option`, if this command has one."""
    return f" (See {flag(option)}.)" if option and flag(option) in map(flag, vars(arguments)) else ""


def add_repeated(add: Callable[..., object], metavar: str, helps: Mapping[str, str]) -> None:
    """A flag for each option, which gathers a list."""
    for name, text in helps.items():
        add(
            flag(name),
            dest=name,
            action="append",
            default=[],
            metavar=metavar,
            help=f"{text}; may be repeated",
        )


def add_input_flags(parser: ArgumentParser, without: Iterable[str] = ()) -> None:
    group = parser.add_argument_group("reading, where the input's headers are silent or wrong")
    for name, option in OPTIONS.items():
        if name not in without:
            group.add_argument(flag(name), **{"help": option.help, **_arguments(option)})


def add_prefixed_flags(
    parser: ArgumentParser, title: str, prefix: str, names: Iterable[str], **helps: str
) -> None:
    """The same options for a second file."""
    group = parser.add_argument_group(title)
    for name in names:
        text = helps.get(name, f"as {flag(name)}")
        group.add_argument(flag(prefix + name), **{**_arguments(OPTIONS[name]), "help": text})


def add_image_flags(parser: ArgumentParser) -> None:
    add_prefixed_flags(parser, "reading the image", IMAGE_PREFIX, IMAGE_OPTIONS)


def add_horizon_flags(parser: ArgumentParser) -> None:
    title = "reading every horizon file; FILE#NAME chooses one of several horizons"
    helps = {"columns": "in order, such as horizon,x,y,skip,time", "line": "which line's picks to read"}
    add_prefixed_flags(parser, title, HORIZON_PREFIX, HORIZON_OPTIONS, **helps)


def overrides(arguments: Namespace, prefix: str = "") -> dict[str, Any]:
    """The flags with this prefix that were given, by their names in `ReadOptions`."""
    values = {name: getattr(arguments, prefix + name, None) for name in OPTIONS}
    return {name: value for name, value in values.items() if value is not None}


@contextmanager
def pointing_at(prefix: str, names: Collection[str]) -> Iterator[None]:
    """An error in reading a second file must name that file's own flag."""
    try:
        yield
    except ImageRayError as error:
        if error.option in names:
            error.option = f"{prefix}{error.option}"
        raise


def _arguments(option: Option) -> dict[str, Any]:
    """For `add_argument`."""
    choices, parts = list(map(str, option.choices)), option.parts.upper()
    listed = (
        {"metavar": "NAME", "help": f"{option.help}: {', '.join(choices)}"} if choices[_MOST_SHOWN:] else {}
    )
    with_unit = f"{option.help}: 12.5 (metres) or 55ft"
    forms: dict[str, dict[str, Any]] = {
        "choice": {"choices": choices, **listed},
        "switch": {"action": "store_true"},
        "text": {"metavar": parts},
        "number": {"type": quantities.number, "metavar": "N"},
        "positive": {"type": quantities.positive, "metavar": "N"},
        "byte": {"type": quantities.whole, "metavar": "BYTE"},
        "length": {"type": quantities.length, "metavar": "LENGTH", "help": with_unit},
        "counts": {"type": partial(quantities.counts, parts=parts), "metavar": parts},
    }
    return forms[option.form]
