"""The 3D form of each solver that has one, with `solve(problem, progress) -> VolumeSolution`."""
