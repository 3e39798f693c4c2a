"""The public functions. Values are in metres, metres per second and one-way seconds."""

from collections.abc import Callable
from typing import cast

from imageray import formats
from imageray.formats.staging import AnyPath
from imageray.modelling import model_migration_velocity
from imageray.picks import Picks
from imageray.pipeline import run
from imageray.progress import Progress
from imageray.results import LimitArgument, Result, limit_choice
from imageray.sections import Section
from imageray.settings import Settings
from imageray.solvers import DEFAULT_SOLVER
from imageray.units import Domain

Listener = Callable[[float, str], None]


def read(
    path: AnyPath,
    *,
    kind: str | None = None,
    domain: str | None = None,
    velocity_unit: str | None = None,
    time_unit: str | None = None,
    columns: str | None = None,
    spacing: float | None = None,
    interval: float | None = None,
    start: float | None = None,
    sample_format: str | None = None,
    whole_traces: bool = False,
    progress: Listener | None = None,
) -> Section | Picks:
    """Read a 2D SEG-Y line or a table of picks. Whatever had to be guessed or repaired is in its `warnings`.

    The options override the file. `kind` is "velocity" or "image"; `domain` is "time" or "depth";
    `velocity_unit` is "m/s", "km/s" or "ft/s"; `spacing` is in metres a trace; `sample_format` is "ibm" or
    "ieee". `interval` and `start` stand in for header fields, so they alone are in the file's unit: two-way
    milliseconds, or its depth unit. `whole_traces` accepts a file that is cut short.

    For picks, `spacing` is in metres a CDP number, `time_unit` is "ms" or "s", and `columns` names the
    columns in order, as in "skip,cdp,velocity,time".
    """
    options = formats.ReadOptions(
        kind=kind,
        velocity_unit=velocity_unit,
        time_unit=time_unit,
        columns=columns,
        spacing=spacing,
        domain=cast("Domain | None", domain),
        interval=interval,
        start=start,
        sample_format=sample_format,
        whole_traces=whole_traces,
    )
    return formats.read(path, options, Progress(progress))


def convert(
    velocity: Section | Picks,
    *,
    image: Section | None = None,
    method: str = DEFAULT_SOLVER,
    velocity_type: str = Settings.velocity_type,
    pick_error: float = Settings.pick_error,
    dz: float | None = None,
    zmax: float | None = None,
    limit: LimitArgument = "auto",
    below_limit: str = Settings.below_limit,
    output_unit: str | None = None,
    progress: Listener | None = None,
    **solver_options: float | str,
) -> Result:
    """Convert time-migration velocity to interval velocity in depth.

    With the time-migrated `image`, picks give one trace for each of its traces, and a velocity that has no
    spacing takes the image's.

    `velocity_type` is "rms" or "dix", and `pick_error` is how far the input may be wrong, in percent.
    The depth grid runs from 0 to `zmax` in steps of `dz`. `limit` is "auto", "none", a depth, or
    (distance, depth) pairs, and `below_limit` is "dix", "hold" or "null". `output_unit`, "m" or "ft", is
    the unit of the files and the report; the arguments and the result's arrays are always in metres. Any
    other keyword is an option of the solver. `progress(fraction, text)` is called as the work goes, and
    may raise `Cancelled`.
    """
    if not isinstance(velocity, Picks):
        _check_section(velocity)
    if image is not None:
        _check_section(image)
    settings = Settings(
        method=method,
        velocity_type=velocity_type,
        pick_error=pick_error,
        output_unit=output_unit,
        dz=dz,
        zmax=zmax,
        limit=limit_choice(limit),
        below_limit=below_limit,
        options=solver_options,
    )
    whole = Progress(progress)
    conversion = run(
        velocity, settings, whole.part(0, 0.9, "Converting"), image=image.line if image else None
    )
    return Result(conversion.prepare(whole.part(0.9, 1)))


def forward(
    model: Section, *, dt: float = 0.002, tmax: float | None = None, progress: Listener | None = None
) -> Section:
    """The migration velocity over a depth model, every `dt` one-way seconds down to `tmax`.

    By default it ends when a ray could reach the base of the model.
    """
    _check_section(model)
    return model_migration_velocity(model, dt, tmax, Progress(progress))


def write(path: AnyPath, section: Section, *, progress: Listener | None = None) -> tuple[str, ...]:
    """Write a section as SEG-Y in its `length_unit`, whole or not at all.

    Returns warnings about anything in the file that other programs may misread.
    """
    _check_section(section)
    return formats.write(path, section, Progress(progress))


def _check_section(section: object) -> None:
    if not isinstance(section, Section):
        raise TypeError(f"expected a Section, such as imageray.read returns, not {type(section).__name__}")
