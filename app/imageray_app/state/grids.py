"""Edits to a grid of lines. Each leaves it without ties, until the workspace has gridded it again."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from imageray.conversion.line_grid import LineGrid
from imageray.data.horizons import Horizon

if TYPE_CHECKING:
    from imageray.conversion.inputs import Inputs


def needs_gridding(inputs: Inputs) -> bool:
    return inputs.grid is not None and inputs.grid.ties is None


def origins_of(inputs: Inputs) -> list[Path]:
    """What would open an area again. Many lines' files have no one path that would."""
    if not inputs.grid:
        return inputs.paths
    given = inputs.grid.origin.files.paths if inputs.grid.origin else ()
    return [] if given[1:] else list(given)


def with_grid_following(before: Inputs, edited: Inputs) -> Inputs:
    """The lines lose any horizon that the area has lost. A change of the faults changes the gridding too."""
    if not (grid := edited.grid) or not before.grid:
        return edited
    if gone := {own.name for own in before.horizons} - {own.name for own in edited.horizons}:
        grid = _with_each(grid, lambda own: None if own.name in gone else own)
    same_faults = (before.faults, before.fault_polygons) == (edited.faults, edited.fault_polygons)
    return edited if grid is before.grid and same_faults else replace(edited, grid=replace(grid, ties=None))


def with_datasets(inputs: Inputs, other: Inputs) -> Inputs:
    """They keep their own horizons, wells and datum, which may be newer than the `other`'s.

    A grid's horizons are made from its lines, so they go with those.
    """
    if inputs.grid is not other.grid:
        inputs = replace(inputs, grid=other.grid, horizons=other.horizons)
    return replace(
        inputs, sources=other.sources, image=other.image, true_model=other.true_model, traces=other.traces
    )


def with_horizon_renamed(grid: LineGrid, old: str, new: str) -> LineGrid:
    return _with_each(grid, lambda own: replace(own, name=new) if own.name == old else own)


def with_picks(grid: LineGrid, line_name: str, picked: Horizon) -> LineGrid:
    """In the place of any that the line has of that name."""
    line = grid.line(line_name)
    horizons = {own.name: own for own in (*line.horizons, picked)}
    return grid.with_line(replace(line, horizons=tuple(horizons.values())))


def without_line(grid: LineGrid, name: str) -> LineGrid:
    return replace(grid, lines=tuple(own for own in grid.lines if own.name != name))


def _with_each(grid: LineGrid, change: Callable[[Horizon], Horizon | None]) -> LineGrid:
    def changed(horizons: tuple[Horizon, ...]) -> tuple[Horizon, ...]:
        return tuple(filter(None, map(change, horizons)))

    lines = tuple(replace(own, horizons=changed(own.horizons)) for own in grid.lines)
    return replace(grid, lines=lines, survey_horizons=changed(grid.survey_horizons))
