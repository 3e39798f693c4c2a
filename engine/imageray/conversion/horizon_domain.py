"""Asking about a horizon whose file states no unit, and whose values suit depths better than times."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from imageray.arrays import Floats
from imageray.conversion.inputs import Inputs
from imageray.data.horizons import Horizon
from imageray.data.lines import Line
from imageray.data.surveys import Survey
from imageray.data.wells import Pairing
from imageray.errors import ImageRayError
from imageray.formats.tables.headings import says
from imageray.formats.tables.words import IN_DEPTH, TWO_WAY
from imageray.geometry.horizon_places import place_horizon
from imageray.geometry.well_places import hang
from imageray.numerics.gridding import nearest
from imageray.numerics.grids import Grid, spread_indices
from imageray.problem.dix import stretched_depths
from imageray.units import METRES_PER, ONE_WAY_SECONDS_PER, time_text

Move = Callable[[Floats, Floats], tuple[Floats, Floats]]

_SOME_PICKS, _SOME_WELLS, _SOME_HORIZONS = 300, 50, 3
_LATE = 1.1  # times the length of the record
_NEAR_WELL = 300.0  # metres from a top to a pick
_AS_DEPTH, _AS_TIME = 0.02, 0.12  # misses at the tops, of which the second is more than anisotropy explains
_SAME_SURFACE, _SAME_DEPTH = 0.05, 0.005  # shares of a surface's relief and of its depth


def check_is_time(
    horizon: Horizon, inputs: Inputs, geometry: Line | Survey, dix: Grid, unit: str, move: Move | None = None
) -> None:
    """Lengths would be in `unit`. With a solved model to `move` picks, its own depth maps are known too."""
    if not horizon.may_be_depth:
        return
    try:
        positions = place_horizon(horizon, geometry, inputs.source)[0]
    except ImageRayError:  # converting it gives the reason
        return
    live = np.isfinite(positions[:, 0]) & (horizon.time > 0)
    if not live.any():
        return
    suspect = _Suspect(horizon.name, positions[live], horizon.time[live], METRES_PER[unit], dix)
    if reason := next(_reasons(suspect, horizon, inputs, geometry, move), None):
        raise ImageRayError(
            f"{horizon.name} states no unit, and may be in depth: {reason}. Give the horizon in two-way time "
            "or, if that is what it is, say that its domain is time.",
            "horizon_domain",
        )


class _Suspect:
    """Its picks as they were read, and the `depth` in metres that each would be if it is not a time."""

    def __init__(self, name: str, positions: Floats, time: Floats, metres: float, dix: Grid) -> None:
        self.name, self.positions, self.time, self.dix = name, positions, time, dix
        self.depth = time / ONE_WAY_SECONDS_PER["ms"] * metres

    def near(self, positions: Floats) -> tuple[Floats, Floats, Floats]:
        """How far the nearest pick is from each, and the time and the depth of the nearest few."""
        apart, picks = nearest(self.positions, positions, 2 * positions.shape[1])
        weights = 1 / (apart + 1e-3)
        time, depth = (np.average(own[picks], 1, weights) for own in (self.time, self.depth))
        return apart[:, 0], time, depth


def _reasons(
    suspect: _Suspect, horizon: Horizon, inputs: Inputs, geometry: Line | Survey, move: Move | None
) -> Iterator[str]:
    name = horizon.source.path.stem if horizon.source else ""
    if says(name, IN_DEPTH) and not says(name, f"times?|ms|for|to|{TWO_WAY}"):
        yield "its file's name says so"
    end = max(suspect.dix.down.end, inputs.image.content.axis.end if inputs.image else 0)
    some = spread_indices(len(suspect.time), _SOME_PICKS)
    bottom = stretched_depths(suspect.dix, suspect.positions[some], np.full(len(some), end))
    if np.median(suspect.time) > _LATE * end and np.median(suspect.depth[some] / bottom) < 1:
        yield f"as times, its values are later than {time_text(end)}, where the velocity ends"
    if _matches_tops(suspect, inputs, geometry):
        yield "its values are the depths of its tops in the wells"
    if move and (twin := _twin(suspect, horizon, inputs, geometry, move)):
        yield f"its values are the depths of {twin}"


def _matches_tops(suspect: _Suspect, inputs: Inputs, geometry: Line | Survey) -> bool:
    pairing, positions, depths = Pairing(inputs.top_pairs, [suspect.name]), [], []
    for well in inputs.wells:
        if marking := [n for n, (top, _) in enumerate(well.tops) if pairing.horizon_of(top)]:
            with suppress(ImageRayError):
                hung = hang(well, geometry, inputs.datum).tops
                positions.append(hung.position[marking[0]])
                depths.append(hung.depth[marking[0]])
        if len(depths) == _SOME_WELLS:
            break
    if not depths:
        return False
    at, tops = np.array(positions), np.array(depths).clip(1)
    apart, time, depth = suspect.near(at)
    if not (near := apart < _NEAR_WELL).any():
        return False
    as_depth, as_time = (
        np.median(np.abs(own / tops - 1)[near]) for own in (depth, stretched_depths(suspect.dix, at, time))
    )
    return bool(as_depth < _AS_DEPTH and as_time > _AS_TIME)


def _twin(
    suspect: _Suspect, horizon: Horizon, inputs: Inputs, geometry: Line | Survey, move: Move
) -> str | None:
    """Another horizon that lands, in depth, on the suspect's values. Only the likeliest are moved."""
    middle, usual = (
        suspect.positions[:: len(suspect.time) // _SOME_PICKS + 1],
        float(np.median(suspect.depth)),
    )
    times = {own: own.time[own.time > 0] for own in inputs.horizons if own.time is not horizon.time}

    def unlikeness(other: Horizon) -> float:
        time = np.full(len(middle), np.median(times[other]))
        return abs(float(np.median(stretched_depths(suspect.dix, middle, time))) / usual - 1)

    likely = sorted(
        (other for other in times if len(times[other]) and unlikeness(other) < 0.2), key=unlikeness
    )
    for other in likely[:_SOME_HORIZONS]:
        with suppress(ImageRayError):
            start = place_horizon(other, geometry, inputs.source)[0]
            live = np.flatnonzero(
                np.isfinite(start[:, 0]) & (other.time > 0) & (other.time < suspect.dix.down.end)
            )
            if len(live := live[spread_indices(len(live), _SOME_PICKS)]) > 2:
                landed, depth = move(start[live], other.time[live])
                miss, relief = (
                    np.median(np.abs(suspect.near(landed)[2] - depth)) / usual,
                    np.ptp(depth) / usual,
                )
                as_time = np.median(np.abs(suspect.near(start[live])[1] / other.time[live] - 1))
                if miss < min(_SAME_SURFACE * relief, _SAME_DEPTH, as_time / 2) and relief > 2 * _SAME_DEPTH:
                    return other.name
    return None
