"""How picks over a finite aperture, and the boundaries that their rays cross, respond to the parameters.

Write I for the change in a ray's time with its ends held, and q for its slowness at the image point.
That point moves by dP. It keeps its time and stays under the apex, so

    q0 . dP = I0        (q+ - q-) . dP = I+ - I-

in each lateral direction. Whatever depends on dP is then a weighted sum of the I of the same few rays.
"""

from threading import Lock

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.earth.model import EarthModel
from imageray.earth.zoned import ZonedModel
from imageray.numerics.grids import nodes_of
from imageray.numerics.jacobian import Jacobian, rows_in_use
from imageray.numerics.kernels import in_chunks, kernel, share_of
from imageray.rays.aperture import ZERO_APERTURE, Aperture, Diffractions
from imageray.rays.boundaries import landing
from imageray.rays.climbing import PATH_WIDTH, climb, plumb
from imageray.rays.medium import Medium, frame_of, medium_of, medium_of_picks
from imageray.rays.refracting import ZONE
from imageray.solvers.fit.sensitivity.tally import (
    BoundaryRows,
    Tally,
    add_path,
    finish_row,
    new_tally,
    no_boundary_rows,
    take_row,
    taken_unknowns,
)

_NEGLIGIBLE = (1e-6, 0.0)  # of the largest in a boundary's row; narrow rays feel its curvature, and need all
_NODES_IN_CHUNK, _LEVELS_IN_CHUNK = 128, 1024
_FIRST_ROOM = 100_000  # for the entries of one ray
_LONGEST_PATH = 2000  # steps; at the shortest that is deeper than any record


class Sensitivity:
    """Of one model. Its boundaries' rows are found once, by whichever thread first needs them.

    Picks are modelled without `with_delta`. At a fixed moveout velocity they feel it only through dip, and so
    faintly that every flaw in their modelling would pass for anisotropy.
    """

    def __init__(self, model: EarthModel, aperture: Aperture, with_delta: bool = False) -> None:
        self._model, self._narrow, self.medium = model, aperture.is_zero, medium_of(model)
        # Rays climb by Snell's law, which does not hold at a fault's step.
        self._healed = (
            medium_of(model.healed) if isinstance(model, ZonedModel) and model.throws else self.medium
        )
        self.picks_medium = medium_of_picks(model) if self.medium.static else self._healed
        self._with_delta, self._lock = with_delta, Lock()
        self._rows, self._found = no_boundary_rows(), 0
        self._normals: Floats | None = None

    def _above(self, zone: int) -> BoundaryRows:
        """Of at least the boundaries above a zone."""
        with self._lock:
            model = self._model
            while isinstance(model, ZonedModel) and self._found < min(zone, len(model.times)):
                self._rows = self._with_boundary(model, self._found)
                self._found += 1
            return self._rows

    def _with_boundary(self, model: ZonedModel, boundary: int) -> BoundaryRows:
        """They are found from the top down, since each boundary's rays cross those above it."""
        in_knot = 2 if self._narrow or len(model.lateral) == 1 else 1
        grid = tuple(axis.stepped(axis.step / in_knot) for axis in model.lateral)
        nodes, counts = nodes_of(*grid), (grid[0].count, grid[1].count if len(grid) > 1 else 1)
        rows = self._rows._replace(frame=frame_of(grid), counts=counts, curved=self._narrow)
        if self._normals is None:  # of every boundary at once
            self._normals = _boundary_normals(model, nodes)
        starts, times, _ = landing(model, boundary, nodes)
        above, normals = self._healed.down_to(boundary), self._normals[:, boundary]
        own_unknowns, own_entries = zip(
            *_rows_at(above, rows, starts, times, normals, self._with_delta), strict=True
        )
        node = np.arange(len(nodes)).repeat([len(own) for own in own_unknowns])
        unknowns, entries = np.concatenate(own_unknowns), np.concatenate(own_entries)
        # Interpolation widens the rows at every boundary, by tails that would soon couple the whole line.
        largest = np.zeros(len(nodes))
        np.maximum.at(largest, node, np.abs(entries))
        kept = np.abs(entries) >= _NEGLIGIBLE[self._narrow] * largest[node]
        return rows._replace(
            first=np.append(
                rows.first, rows.first[-1] + np.bincount(node[kept], minlength=len(nodes)).cumsum()
            ),
            unknowns=np.append(rows.unknowns, unknowns[kept]),
            entries=np.append(rows.entries, entries[kept]),
        )

    def of_picks(self, picks: Diffractions, scales: Floats) -> Jacobian:
        """d ln Vm, times `scales`."""
        pull = (picks.influence[..., None] * picks.takeoff).sum(axis=-2)
        weights = (_weights_along(pull, picks) - picks.influence) * scales[..., None]
        dtype = np.float32 if len(self._model.lateral) > 1 else np.float64
        tally = self._tally(int(picks.points[..., ZONE][scales != 0].max(initial=0)))
        return Jacobian.of_ragged(_rows(self.picks_medium, tally, picks, weights, rows_in_use(scales), dtype))

    def of_surface(self, starts: Floats, times: Floats, normals: Floats) -> list[tuple[Integers, Floats]]:
        """How far a horizon with these normals sinks where each image ray meets it."""
        return _rows_at(
            self._healed, self._above(len(self.medium.zones)), starts, times, normals, self._with_delta
        )

    def of_boundary(self, boundary: int, positions: Floats) -> list[tuple[Integers, Floats]]:
        """How far a boundary sinks under each position."""
        model = self._model
        assert isinstance(model, ZonedModel)
        starts, times, _ = landing(model, boundary, positions)
        above, normals = self._healed.down_to(boundary), _boundary_normals(model, positions)[:, boundary]
        return _rows_at(above, self._above(boundary), starts, times, normals, self._with_delta)

    def of_vertical_times(
        self, positions: Floats, depths: Floats, scales: Floats
    ) -> list[tuple[Integers, Floats]]:
        medium, points = self.medium, _points(positions, depths)
        self._above(len(medium.zones))  # on all cores, before the chunks wait for it

        def some(first: int, stop: int) -> list[tuple[Integers, Floats]]:
            return _plumbed(medium, self._tally(len(medium.zones)), points[first:stop], scales[first:stop])

        return [row for part in in_chunks(some, len(points), _LEVELS_IN_CHUNK) for row in part]

    def _tally(self, zone: int) -> Tally:
        return new_tally(self.medium.coefficients.size, self._above(zone), self._with_delta)


def vertical_times(medium: Medium, positions: Floats, depths: Floats) -> Floats:
    return _vertical_times(medium, np.empty((0, PATH_WIDTH)), _points(positions, depths))


def _points(positions: Floats, depths: Floats) -> Floats:
    return np.column_stack([positions, np.zeros((len(depths), 2 - positions.shape[1])), depths])


def _boundary_normals(model: ZonedModel, positions: Floats) -> Floats:
    """By position and boundary, with a vertical part of 1."""
    normals = np.zeros((len(positions), len(model.times), 3)) + np.array([0, 0, 1.0])
    for axis, aside in enumerate(np.eye(positions.shape[1])):
        ahead, behind = (model.healed.boundaries_under(positions + side * aside) for side in (1, -1))
        normals[..., axis] = (behind - ahead) / 2
    return np.asarray(normals)


def _rows_at(
    medium: Medium, above: BoundaryRows, starts: Floats, times: Floats, normals: Floats, with_delta: bool
) -> list[tuple[Integers, Floats]]:
    """How far a surface through each image point sinks, at a fixed place."""

    def some(first: int, stop: int) -> list[tuple[Integers, Integers, Floats]]:
        rays = Diffractions.of(medium, starts[first:stop], times[first:stop, None], ZERO_APERTURE)
        return _rows(
            medium,
            new_tally(medium.coefficients.size, above, with_delta),
            rays,
            _weights_along(normals[first:stop, None], rays),
            np.ones(stop - first, np.intp),
        )

    parts = in_chunks(some, len(starts), share_of(len(starts), _NODES_IN_CHUNK))
    return [(unknowns, row) for part in parts for unknowns, _, row in part]


def _weights_along(direction: Floats, rays: Diffractions) -> Floats:
    """Of each ray's I in `direction` . dP. They are zero where a ray was lost."""
    takeoff, sound = rays.takeoff, np.isfinite(rays.log_velocity)
    basis = np.zeros((*sound.shape, 3, 3)) + np.array([0, 1.0, 0])
    basis[..., 0, :], sides = takeoff[..., 0, :], takeoff[..., 1::2, :] - takeoff[..., 2::2, :]
    basis[..., 1 : 1 + sides.shape[-2], :] = sides
    basis[~sound] = np.eye(3)
    parts = np.linalg.solve(np.swapaxes(basis, -1, -2), np.nan_to_num(direction)[..., None])[..., 0]
    weights = np.repeat(parts, [1, 2, 2], axis=-1) * [1, 1, -1, 1, -1] * sound[..., None]
    return np.ascontiguousarray(weights[..., : takeoff.shape[-2]])


def _rows(
    medium: Medium,
    tally: Tally,
    rays: Diffractions,
    weights: Floats,
    counts: Integers,
    dtype: type = np.float64,
) -> list[tuple[Integers, Integers, Floats]]:
    """As `Jacobian.of_ragged` takes them."""
    return _respond(medium, tally, rays.points, rays.takeoff, weights, counts, np.empty(_FIRST_ROOM, dtype))


@kernel
def _respond(
    medium: Medium,
    tally: Tally,
    points: Floats,
    takeoff: Floats,
    weights: Floats,
    counts: Integers,
    room: Floats,
) -> list[tuple[Integers, Integers, Floats]]:
    """For each image ray, the parameters that its picks depend on, and a row over them for each pick."""
    found, path = [], np.empty((_LONGEST_PATH, PATH_WIDTH))
    for start in range(len(points)):
        lengths, filled = np.empty(counts[start], np.intp), 0
        for pick in range(counts[start]):
            point, leaving = points[start, pick], takeoff[start, pick]
            at, zone = (point[0], point[1], point[2]), int(point[6])
            for ray in range(weights.shape[2]):
                if weights[start, pick, ray]:
                    slowness = (leaving[ray, 0], leaving[ray, 1], leaving[ray, 2])
                    steps = climb(medium, path, zone, at, slowness)[3]
                    add_path(medium, tally, path[:steps], weights[start, pick, ray])
            lengths[pick] = finish_row(tally)
            while filled + lengths[pick] > len(room):
                room = np.concatenate((room, room))
            take_row(tally, room[filled:])
            filled += lengths[pick]
        found.append((taken_unknowns(tally), lengths, room[:filled].copy()))
    return found


@kernel
def _plumbed(medium: Medium, tally: Tally, points: Floats, scales: Floats) -> list[tuple[Integers, Floats]]:
    found, path = [], np.empty((_LONGEST_PATH, PATH_WIDTH))
    for index in range(len(points)):
        steps = plumb(medium, path, (points[index, 0], points[index, 1], points[index, 2]))[1]
        add_path(medium, tally, path[:steps], scales[index])
        row: Floats = np.empty(finish_row(tally))
        take_row(tally, row)
        found.append((taken_unknowns(tally), row))
    return found


@kernel
def _vertical_times(medium: Medium, no_path: Floats, points: Floats) -> Floats:
    times = np.empty(len(points))
    for index in range(len(points)):
        times[index] = plumb(medium, no_path, (points[index, 0], points[index, 1], points[index, 2]))[0]
    return times
