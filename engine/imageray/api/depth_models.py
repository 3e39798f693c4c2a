"""The public functions that start from a depth model."""

from os import PathLike
from pathlib import Path
from typing import Any

from imageray import formats
from imageray.data.sections import Section
from imageray.data.surveys import Cube, Volume
from imageray.formats.common.staging import AnyPath
from imageray.migration import kirchhoff
from imageray.migration.model import DepthModel
from imageray.migration.outcome import Migration
from imageray.migration.reading import on_land, read_recorded, recorded_stack
from imageray.progress import Listener, Progress
from imageray.results import check_section
from imageray.settings.migration import MigrationSettings
from imageray.synthetic.forward import model_migration_velocity


def forward(
    model: Section | Cube,
    *,
    dt: float = 0.002,
    tmax: float | None = None,
    max_offset: float | None = None,
    mute_angle: float | None = None,
    progress: Listener | None = None,
) -> Section | Cube:
    """Model the migration velocity over a depth model.

    Parameters
    ----------
    model : Section or Cube
        Interval velocity in depth.
    dt : float
        The sample interval, in one-way seconds.
    tmax : float, optional
        The last time, in one-way seconds. By default it is when a ray could reach the model's base.
    max_offset, mute_angle : float, optional
        In metres and in degrees. With either, the velocity is that of the hyperbola over those offsets, and
        not the one at zero offset.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.
    """
    check_section(model)
    aperture = {"max_offset": max_offset, "mute_angle": mute_angle}
    if isinstance(model, Section):
        return model_migration_velocity(model, dt, tmax, Progress(progress), **aperture)
    return model_migration_velocity(Volume.of(model), dt, tmax, Progress(progress), **aperture)


def migrate(
    model: Section,
    data: Section | AnyPath,
    *,
    delta: Section | None = None,
    aperture: float | None = None,
    max_dip: float = MigrationSettings.max_dip,
    mute_angle: float = MigrationSettings.mute_angle,
    seismic_datum: float | None = None,
    ground: AnyPath | None = None,
    replacement_velocity: float | None = None,
    timed_from: str | None = None,
    progress: Listener | None = None,
    **read_options: Any,
) -> Migration:
    """Depth-migrate a line by Kirchhoff summation, on to the traces and depths of its model.

    Parameters
    ----------
    model : Section
        Vertical velocity in depth.
    data : Section or path
        An unmigrated stack, or the file of one or of prestack traces in any order. An image that is already
        migrated must not be migrated again.
    delta : Section, optional
        Thomsen's delta, in depth.
    aperture : float, optional
        How far sideways a trace may move, in metres. By default it is the model's depth.
    max_dip, mute_angle : float
        The steepest dip and the widest angle of incidence, in degrees.
    seismic_datum : float, optional
        The elevation of the model's depth 0, in metres. By default it is the one that its headers state.
    ground : path, optional
        Elevations, for traces that have none in their headers.
    replacement_velocity : float, optional
        In m/s, for wherever the ground is above the datum. By default the model's top is continued.
    timed_from : {"datum", "floating", "ground"}, optional
        Where the times of the traces start, on land. By default their headers decide.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.
    **read_options
        The options of `read`, for a file.
    """
    for section in (model, delta or model):
        check_section(section)
    settings, whole = MigrationSettings(aperture, max_dip, mute_angle, timed_from), Progress(progress)
    depth_model = on_land(DepthModel.of(model, delta), ground, seismic_datum, replacement_velocity)
    if isinstance(data, str | PathLike):
        recorded = read_recorded(Path(data), formats.ReadOptions(**read_options), whole.part(0, 0.05))
    elif read_options:
        raise TypeError(f"{next(iter(read_options))!r} is not an option for a stack that is already read")
    else:
        check_section(data)
        recorded = recorded_stack(data)
    return kirchhoff.migrate(depth_model, recorded, settings, whole.part(0.05, 1))
