"""Linear algebra on stacks of matrices, in which one that fails gives NaN and spares the rest."""

from collections.abc import Callable

import numpy as np

from lmstats.core.types import Array

_FEW_ROWS = 6  # up to here separate dot products beat a matrix product's set-up


def _each(function: Callable[..., Array], *stacks: Array) -> Array:
    try:
        return function(*stacks)
    except np.linalg.LinAlgError:
        if len(stacks[0]) == 1:
            return np.full(stacks[-1].shape, np.nan)
        halves = zip(*(np.array_split(stack, 2) for stack in stacks), strict=True)
        return np.concatenate([_each(function, *half) for half in halves])


def solve_each(matrices: Array, right_sides: Array) -> Array:
    """The solution of each system."""
    return _each(np.linalg.solve, matrices, right_sides)


def inverse_each(matrices: Array) -> Array:
    """The inverse of each matrix."""
    return _each(np.linalg.inv, matrices)


def cholesky_each(matrices: Array) -> Array:
    """The lower Cholesky factor of each matrix."""
    return _each(np.linalg.cholesky, matrices)


def row_products(blocks: Array) -> Array:
    """The inner products of each block's rows."""
    if blocks.shape[1] <= _FEW_ROWS:
        return np.vecdot(blocks[:, None], blocks[:, :, None])
    return blocks @ blocks.swapaxes(1, 2)


def triangle_each(matrices: Array) -> Array:
    """The triangular factor of each matrix's QR decomposition."""
    return np.asarray(np.linalg.qr(matrices, mode="r"))
