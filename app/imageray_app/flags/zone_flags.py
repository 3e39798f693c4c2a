"""The flags that divide the model into zones."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from imageray.data.horizons import AUTO_SEABED, TOP_ZONE, WATER_VELOCITY, Law
from imageray.errors import ImageRayError
from imageray.units import METRES_PER
from imageray_app.flags import quantities
from imageray_app.flags.read_flags import add_repeated, flag

FROM_WELLS = "wells"  # in the place of V0 or k


def add_zone_flags(parser: ArgumentParser, description: str | None = None) -> None:
    add = parser.add_argument_group("zones, with velocities in the output unit", description).add_argument
    add(
        "--seabed",
        metavar="FILE",
        help=f"a time horizon, or {AUTO_SEABED} to find it in the image or the velocities",
    )
    add(
        "--water-velocity",
        type=quantities.positive,
        metavar="V",
        help=f"above the seabed (default: {WATER_VELOCITY:g} m/s)",
    )
    add(
        flag("boundaries"),
        dest="boundaries",
        action="append",
        default=[],
        metavar="FILE",
        help="a time horizon at which velocity jumps, named by the file's stem; repeat it in any order",
    )
    add(
        flag("markers"),
        dest="markers",
        action="append",
        default=[],
        metavar="FILE",
        help="a time horizon that bounds no zone, for tops of its name to tie; may be repeated",
    )
    add(
        flag("zone_velocities"),
        dest="zone_velocities",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "V"),
        help=f"hold the zone under this boundary, or {TOP_ZONE}, at a constant; may be repeated",
    )
    add(
        flag("zone_laws"),
        dest="zone_laws",
        nargs=3,
        action="append",
        default=[],
        metavar=("NAME", "V0", "K"),
        help="give that zone V0 + kZ, with Z below the seabed, ground or datum and k per second; "
        f"either may be the word {FROM_WELLS}, to leave it to them; may be repeated",
    )
    marks = {
        "smooth_horizons": "a boundary that is known to be smooth in depth, to remove its pull-up",
        "truncating": "a boundary that cuts off those that it crosses (by default the deeper does)",
    }
    add_repeated(add, "NAME", marks)


def marks_from(arguments: Namespace) -> dict[str, list[str]]:
    return {"smooth_horizons": arguments.smooth_horizons, "truncating": arguments.truncating}


def zone_laws(arguments: Namespace, length_unit: str) -> dict[str, Law]:
    laws = dict[str, Law]()
    for name, *texts in arguments.zone_laws:
        if name in laws:
            raise ImageRayError(f"The zone {name!r} is given two laws. Give one.", "zone_laws")
        try:
            v0, k = (None if text == FROM_WELLS else quantities.number(text) for text in texts)
        except ArgumentTypeError as error:
            raise ImageRayError(
                f"{error}. Give the zone's name, V0 and k, each a number or the word {FROM_WELLS}.",
                "zone_laws",
            ) from None
        laws[name] = Law(v0 and v0 * METRES_PER[length_unit], k)
    return laws


def known_velocities(arguments: Namespace, length_unit: str) -> tuple[float | None, dict[str, float]]:
    """Of the water and of each named zone, in metres a second."""
    size, zones = METRES_PER[length_unit], dict[str, float]()
    for name, text in arguments.zone_velocities:
        if name in zones:
            raise ImageRayError(f"The zone {name!r} is given two velocities. Give one.", "zone_velocities")
        try:
            zones[name] = quantities.positive(text) * size
        except ArgumentTypeError as error:
            raise ImageRayError(
                f"{error}. Give the zone's name, then its velocity.", "zone_velocities"
            ) from None
    return arguments.water_velocity and arguments.water_velocity * size, zones
