"""What `convert`, `forward` and `info` do. The engine is imported only once the flags are known good."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from imageray import formats
from imageray.errors import ImageRayError
from imageray.formats.options import ReadOptions
from imageray.formats.staging import check_targets
from imageray.parameters import Value
from imageray.progress import Progress
from imageray.settings import Settings
from imageray.solvers import SOLVERS
from imageray.units import METRES_PER, ONE_WAY_SECONDS_PER, Domain, time_text, unit_for
from imageray_app.cli.console import progress_line, show, warn
from imageray_app.cli.quantities import limit_in_metres
from imageray_app.cli.read_flags import IMAGE_OPTIONS, IMAGE_PREFIX, overrides
from imageray_app.cli.summaries import conversion_summary, file_summary

if TYPE_CHECKING:
    from imageray.sections import Section


def convert(arguments: Namespace) -> int:
    targets = _targets(arguments)
    inputs = [path for path in (arguments.input, arguments.image) if path]
    files = [path for _, path in targets]
    check_targets(files, inputs)
    with progress_line() as progress:
        source = formats.read(
            arguments.input, _read_options(arguments, kind="velocity"), progress.part(0, 0.03)
        )
        settings = _settings(arguments, arguments.output_unit or source.length_unit)
        image = _read_image(arguments, progress.part(0.03, 0.05)) if arguments.image else None

        from imageray.exports import check_export, export
        from imageray.pipeline import run

        check_export(source, settings, image, targets)
        conversion = run(source, settings, progress.part(0.05, 0.8), image=image.line if image else None)
        warnings = export(conversion, targets, image, inputs, progress.part(0.8, 1))
    warn(conversion.warnings + warnings)
    show(conversion_summary(conversion, image, files))
    return 0


def forward(arguments: Namespace) -> int:
    check_targets([arguments.output], [arguments.input])
    options = _read_options(arguments, kind="velocity", usual_domain=Domain.DEPTH)
    size = ONE_WAY_SECONDS_PER["ms"]
    with progress_line() as progress:
        model = formats.read_section(arguments.input, options, progress.part(0, 0.05))

        from imageray.modelling import model_migration_velocity

        tmax = arguments.tmax and arguments.tmax * size
        velocity = model_migration_velocity(model, arguments.dt * size, tmax, progress.part(0.05, 0.95))
        velocity = replace(velocity, length_unit=arguments.output_unit or velocity.length_unit)
        warnings = formats.write(arguments.output, velocity, progress.part(0.95, 1, "Writing"))
    warn(model.warnings + velocity.warnings + warnings)
    show(f"Wrote {arguments.output}: {len(velocity.line):,} traces, to {time_text(velocity.axis.end)}.")
    return 0


def info(arguments: Namespace) -> int:
    with progress_line() as progress:
        facts = formats.describe(arguments.input, _read_options(arguments), progress)
    if arguments.json:
        show(json.dumps(facts, indent=2))
    else:
        show(file_summary(facts))
        warn(facts["warnings"])
    return 0


def _targets(arguments: Namespace) -> list[tuple[str, Path]]:
    if not arguments.image and (arguments.image_out or overrides(arguments, IMAGE_PREFIX)):
        raise ImageRayError("Give the time-migrated image that the other image flags are about.", "image")
    named = {
        "velocity": arguments.output,
        "uncertainty": arguments.uncertainty_out,
        "depth-uncertainty": arguments.depth_uncertainty_out,
        "image": arguments.image_out,
        "report": arguments.report,
    }
    return [(name, Path(path)) for name, path in (*named.items(), *arguments.layer) if path is not None]


def _read_options(arguments: Namespace, **fixed: Any) -> ReadOptions:
    return ReadOptions(**overrides(arguments), **fixed)


def _read_image(arguments: Namespace, progress: Progress) -> Section:
    """The image has flags of its own, and an error must point at those, not at the velocity's."""
    try:
        options = ReadOptions(
            "image", whole_traces=arguments.whole_traces, **overrides(arguments, IMAGE_PREFIX)
        )
        return formats.read_section(arguments.image, options, progress)
    except ImageRayError as error:
        if error.option in IMAGE_OPTIONS:
            error.option = f"{IMAGE_PREFIX}{error.option}"
        raise


def _settings(arguments: Namespace, length_unit: str) -> Settings:
    size = METRES_PER[length_unit]
    return Settings(
        method=arguments.method,
        velocity_type=arguments.velocity_type or Settings.velocity_type,
        pick_error=arguments.pick_error,
        output_unit=arguments.output_unit,
        dz=arguments.dz and arguments.dz * size,
        zmax=arguments.zmax and arguments.zmax * size,
        limit=limit_in_metres(arguments.limit, size),
        below_limit=arguments.below_limit,
        options=_solver_options(arguments, length_unit),
    )


def _solver_options(arguments: Namespace, length_unit: str) -> dict[str, Value]:
    """Every solver flag that was given, in SI units. `Settings` refuses those of another solver."""
    solvers = (*SOLVERS.values(), SOLVERS[arguments.method])
    parameters = {parameter.name: parameter for solver in solvers for parameter in solver.parameters}
    return {
        name: value if parameter.choices else value * unit_for(parameter.quantity, length_unit).size
        for name, parameter in parameters.items()
        if (value := getattr(arguments, name)) is not None
    }
