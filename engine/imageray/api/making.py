"""The public functions that make data from arrays."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from imageray import formats
from imageray.data.fault_arrays import fault_of
from imageray.data.faults import Fault
from imageray.data.horizon_arrays import horizon_of
from imageray.data.horizons import Horizon
from imageray.data.lines import Line
from imageray.data.sections import Section
from imageray.data.wells import Well
from imageray.errors import ImageRayError
from imageray.formats.common.options import KINDS
from imageray.geometry.well_arrays import well_of
from imageray.numerics.grids import Axis
from imageray.units import Domain, Quantity


def make_section(
    values: ArrayLike,
    *,
    spacing: float,
    dt: float | None = None,
    dz: float | None = None,
    start: float = 0.0,
    kind: str = "velocity",
) -> Section:
    """Make a section from a copy of an array.

    Parameters
    ----------
    values : array of shape (traces, samples)
        Velocities in m/s, or amplitudes. The traces are numbered from 1.
    spacing : float
        Metres between traces.
    dt, dz : float
        The sample interval, in one-way seconds or in metres. Give one of them.
    start : float
        The first sample, in the same unit.
    kind : {"velocity", "image"}
    """
    step, option, domain = (dt, "dt", Domain.TIME) if dz is None else (dz, "dz", Domain.DEPTH)
    if step is None or not 0 < step < np.inf or None not in (dt, dz):
        raise ImageRayError("Give one sample interval above zero: dt for time, or dz for depth.", option)
    if kind not in KINDS:
        raise ImageRayError(f"Unknown kind {kind!r}. Choose from {', '.join(KINDS)}.", "kind")
    formats.ReadOptions(spacing=spacing, start=start)  # refuses what `read` would
    try:
        array = np.ma.filled(np.ma.array(values, np.float32, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise ImageRayError("The values must be a rectangular array of numbers.", "values") from error
    if array.ndim != 2 or not array.size:
        raise ImageRayError(f"The values must have shape (traces, samples), not {array.shape}.", "values")
    quantity = Quantity.VELOCITY if kind == "velocity" else Quantity.AMPLITUDE
    line, axis = Line.regular(len(array), spacing), Axis(float(start), float(step), array.shape[1])
    return Section(np.ascontiguousarray(array), line, axis, domain, quantity, kind.title(), "the array")


def make_horizon(
    time: ArrayLike,
    *,
    name: str,
    cdp: ArrayLike | None = None,
    map_xy: ArrayLike | None = None,
    bins: ArrayLike | None = None,
) -> Horizon:
    """Make a horizon from a copy of its picks. They are placed by `cdp`, `map_xy` or `bins`.

    Parameters
    ----------
    time : array of shape (picks,)
        One-way seconds. NaN is a gap.
    name : str
    cdp : array of shape (picks,), optional
    map_xy : array of shape (picks, 2), optional
        X and Y, in the map unit of the seismic data.
    bins : array of shape (picks, 2), optional
        Inlines and crosslines.
    """
    return horizon_of(name, time, cdp, map_xy, bins)


def make_fault(
    time: ArrayLike,
    *,
    name: str,
    stick: ArrayLike | None = None,
    cdp: ArrayLike | None = None,
    map_xy: ArrayLike | None = None,
    bins: ArrayLike | None = None,
) -> Fault:
    """Make a fault from a copy of its sticks' points. They are placed by `cdp`, `map_xy` or `bins`.

    Parameters
    ----------
    time : array of shape (points,)
        One-way seconds.
    name : str
    stick : array of shape (points,), optional
        The number of each point's stick, along which the points are in order. By default there is one.
    cdp : array of shape (points,), optional
    map_xy : array of shape (points, 2), optional
        X and Y, in the map unit of the seismic data.
    bins : array of shape (points, 2), optional
        Inlines and crosslines.
    """
    return fault_of(horizon_of(name, time, cdp, map_xy, bins), stick)


def make_well(
    name: str,
    *,
    cdp: float | None = None,
    map_xy: ArrayLike | None = None,
    rig_floor: float | None = None,
    checkshots: ArrayLike | None = None,
    tops: Mapping[str, float] | None = None,
    deviation: ArrayLike | None = None,
    checkshot_depths: str = "tvdss",
    top_depths: str = "tvdss",
) -> Well:
    """Make a well from a copy of its values. Its head is placed by `cdp` or by `map_xy`.

    Parameters
    ----------
    name : str
    cdp : float, optional
        On a line.
    map_xy : (float, float), optional
        X and Y, in the map unit of the seismic data.
    rig_floor : float, optional
        Metres above sea level. It is needed for depths that are measured from it.
    checkshots : array of shape (levels, 2), optional
        Depth in metres, and vertical one-way seconds from the seismic datum. Both must rise.
    tops : dict, optional
        The depth of each top in metres, by its name.
    deviation : array of shape (stations, 3), optional
        Measured depth in metres, inclination in degrees from the vertical, and azimuth in degrees from the
        map's north. Without it the well is vertical.
    checkshot_depths, top_depths : {"tvdss", "tvd", "md"}
        Whether their depths are below sea level, below the rig floor, or along the hole.
    """
    kinds = checkshot_depths, top_depths
    return well_of(
        name, rig_floor, cdp, map_xy, checkshots, {} if tops is None else dict(tops), deviation, kinds
    )
