"""Vertical Dix conversion of a volume."""

from imageray.progress import Progress
from imageray.volumes.fields import VolumeModel
from imageray.volumes.problem import VolumeProblem, VolumeSolution, stretched

_FINEST_KNOTS = 100.0


def solve(problem: VolumeProblem, progress: Progress) -> VolumeSolution:
    in_depth = stretched(problem.dix, problem.depth)
    progress(0.5)
    return VolumeSolution(VolumeModel.from_field(in_depth, _FINEST_KNOTS), vertical=True)
