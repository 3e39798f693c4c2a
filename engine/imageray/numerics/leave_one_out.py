"""Kriging with one value left out, for every value at the cost of one solve (Dubrule, 1983)."""

import numpy as np

from imageray.arrays import Floats, Integers

_AT_ONCE = 1000  # targets


def kriged_without(
    positions: Floats, nugget: Floats, values: Floats, targets: Floats, left_out: Integers, chosen: Integers
) -> Floats:
    """`gridding.kriged` at each target, from its `chosen` row of `values` without the one `left_out`."""
    from scipy.linalg import lapack
    from scipy.spatial.distance import cdist

    # Kriging takes no notice of a constant in the covariance, and this one makes it positive definite.
    covariance, diagonal = cdist(positions, positions), np.diag_indices(len(positions))
    np.subtract(1 + 2 * covariance.max(), covariance, out=covariance)
    covariance[diagonal] += nugget
    upper = lapack.dpotri(np.linalg.cholesky(covariance).T, overwrite_c=1)[0]
    inverse = np.add(upper, upper.T, out=covariance)
    inverse[diagonal] /= 2
    mean = (sums := inverse.sum(axis=0)) / sums.sum()
    inverse -= np.outer(sums, mean)
    pulls, levels, found = values @ inverse, values @ mean, np.empty(len(targets))
    for first in range(0, len(targets), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        apart, out, own = cdist(targets[some], positions), left_out[some], chosen[some]
        weight = mean[out] - np.einsum("ij,ij->i", apart, inverse[out])
        whole = levels[own] - np.einsum("ij,ij->i", apart, pulls[own])
        found[some] = whole - weight * pulls[own, out] / inverse[out, out]
    return found
