"""Matrices with few entries a row. They are arrays while they are small, as numpy is then quicker
than scipy. Either kind can be multiplied, transposed and sliced."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...libraries import require
from ...model.geometry import Array

Matrix = Any
Indices = NDArray[np.intp]

_MOST_DENSE = 50_000
_SIX = np.arange(6)


def assembled(
    rows: ArrayLike, columns: ArrayLike, values: ArrayLike, shape: tuple[int, int]
) -> Matrix:
    """The three are broadcast together, and entries in one place add up."""
    rows, columns = np.asarray(rows, np.intp), np.asarray(columns, np.intp)
    if math.prod(shape) <= _MOST_DENSE:
        matrix = np.zeros(shape)
        np.add.at(matrix, (rows, columns), values)
        return matrix
    rows, columns, values = (own.ravel() for own in np.broadcast_arrays(rows, columns, values))
    found = require("scipy.sparse").csr_array((values, (rows, columns)), shape, float)
    found.eliminate_zeros()
    return found


def on_ends(wrenches: Array, ends: Indices, count: int) -> Matrix:
    """A row for each wrench, with six columns for each of `count` things. The wrench acts on its
    second end, and its opposite on the first. An end of `count` stands for none."""
    rows = np.arange(len(ends))
    if 6 * len(ends) * count <= _MOST_DENSE:
        matrix = np.zeros((len(ends), count + 1, 6))
        matrix[rows, ends[:, 1]] = wrenches
        matrix[rows, ends[:, 0]] -= wrenches
        return matrix[:, :count].reshape(len(ends), 6 * count)
    values = np.stack([-wrenches, wrenches], axis=1)
    shape = len(ends), 6 * (count + 1)
    return assembled(rows[:, None, None], 6 * ends[..., None] + _SIX, values, shape)[:, :-6]


def widened(matrix: Matrix, columns: int) -> Matrix:
    """With columns of zeros after its own, to this many."""
    if isinstance(matrix, np.ndarray):
        return np.hstack([matrix, np.zeros((len(matrix), columns - matrix.shape[1]))])
    wide = matrix.copy()
    wide.resize(matrix.shape[0], columns)
    return wide


def factorised(matrix: Matrix) -> Any:
    """The LU of a sparse matrix."""
    matrix = matrix.tocsc()
    # SuperLU takes only 32-bit indices, and older scipy does not convert them.
    matrix.indices, matrix.indptr = matrix.indices.astype(np.intc), matrix.indptr.astype(np.intc)
    return require("scipy.sparse.linalg").splu(matrix)


def inverse_columns(matrix: Matrix, columns: Sequence[int]) -> Iterator[Array]:
    if isinstance(matrix, np.ndarray):
        yield from np.linalg.inv(matrix).T[columns]
        return
    solve, size = factorised(matrix).solve, matrix.shape[0]
    yield from (solve(np.eye(1, size, column)[0]) for column in columns)


def dense(matrix: Matrix) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def column_peaks(matrix: Matrix) -> Array:
    return dense(abs(matrix).max(axis=0)).ravel() if matrix.shape[1] else np.zeros(0)
