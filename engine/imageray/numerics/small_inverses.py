"""The inverses of many small positive definite matrices, at which LAPACK is several times as slow."""

import numpy as np

from imageray.arrays import Floats
from imageray.numerics.kernels import kernel
from imageray.numerics.lanes import TILE, add_at, lanes_at


@kernel
def invert_each(matrices: Floats) -> None:
    """In place, by sweeping out one pivot after another. Only their lower triangles are read."""
    size = matrices.shape[1]
    width = -(-size // TILE) * TILE
    swept, column = np.zeros((size, width)), np.zeros(width)
    for matrix in matrices:
        for i in range(size):
            for j in range(width):
                swept[i, j] = matrix[i, j] if j <= i else 0.0
        for pivot in range(size):
            for i in range(size):
                column[i] = swept[max(i, pivot), min(i, pivot)]
            scale = 1 / column[pivot]
            for i in range(size):
                share = -column[i] * scale
                for j in range(0, i + 1, TILE):
                    add_at(swept, i * width + j, lanes_at(column, j, TILE) * share)
            for i in range(size):
                swept[max(i, pivot), min(i, pivot)] = column[i] * scale
            swept[pivot, pivot] = -scale
        for i in range(size):
            for j in range(i + 1):
                matrix[i, j] = matrix[j, i] = -swept[i, j]
