"""Shades triangles into pixels. OpenGL would need a screen, and matplotlib has no depth buffer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.display_mesh import Skin
from ..model.geometry import Array

_LIGHT = np.array([-0.35, 0.55, 0.76])
_HATCH_PITCH = 22
_PIXELS_AT_ONCE = 2_000_000


class Shaded(NamedTuple):
    """Images, from the bottom row up. `skin` is the index of the nearest, or -1, and `light` runs
    from 0 to 1. For each skin, `outlines` has the pixels of its outline that others hide, and
    `in_sight` the share of it that they do not."""

    skin: Any
    light: Array
    is_edge: Any
    outlines: list[tuple[Any, Any]]
    in_sight: Array


def shade(skins: Sequence[Skin], width: int, height: int, cut: Array | None = None) -> Shaded:
    """The points are in pixels, with z towards the viewer. All that lies before the plane `cut` is
    left out; it is given as the factors of x, y and 1 in its depth."""
    depth, light = np.full(height * width, -np.inf), np.ones(height * width)
    nearest, face = np.full((2, height * width), -1)
    outlines, areas = [], []
    for index, skin in enumerate(skins):
        covered = np.zeros((height, width), dtype=bool)
        for pixel, faces, z, lit in _surface(skin, width, height, cut):
            # Where two parts share a surface, the first wins all over, and not pixel by pixel.
            z = z - 0.2 * (nearest[pixel] != index) * (nearest[pixel] >= 0)
            np.maximum.at(depth, pixel, z)
            is_front = z == depth[pixel]
            front = pixel[is_front]
            nearest[front], face[front], light[front] = index, faces[is_front], lit[is_front]
            covered.flat[pixel] = True
        outlines.append(_outline(covered))
        areas.append(max(int(np.count_nonzero(covered)), 1))
    in_sight = np.bincount(nearest + 1, minlength=len(skins) + 1)[1:] / np.array(areas)
    nearest, face = (image.reshape(height, width) for image in (nearest, face))
    hidden = [(y[own := nearest[y, x] != i], x[own]) for i, (y, x) in enumerate(outlines)]
    is_edge = _borders(nearest) | _borders(face)
    return Shaded(nearest, light.reshape(height, width).clip(0, 1), is_edge, hidden, in_sight)


def _surface(skin: Skin, width: int, height: int, cut: Array | None) -> Iterator[tuple[Any, ...]]:
    """Batches of pixels, with the face, the depth and the light at each."""
    corners = skin.points[skin.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    # The depth and the light at the corners, and from those as planes over the image.
    values = np.stack([corners[:, :, 2], _lights(skin, normals)], axis=2)
    is_seen = np.abs(normals[:, 2]) > 1e-6
    corners, faces = corners[is_seen], skin.faces[is_seen]
    planes = np.linalg.solve(corners * [1, 1, 0] + [0, 0, 1], values[is_seen])
    behind = np.zeros(height * width * (cut is not None), dtype=int)
    for triangle, x, y in _fragments(corners, width, height):
        own, pixel = planes[triangle], y * width + x
        z, lit = (own[:, 0] * x[:, None] + own[:, 1] * y[:, None] + own[:, 2]).T
        kept: Any = slice(None)
        if cut is not None:
            kept = z < cut[0] * x + cut[1] * y + cut[2]
            behind += np.bincount(pixel[kept], minlength=len(behind))
        yield pixel[kept], faces[triangle[kept]], z[kept], lit[kept]
    if cut is not None:
        # With an odd number of surfaces behind it, the plane is inside the solid: hatch it there.
        y, x = divmod(pixel := np.flatnonzero(behind % 2), width)
        hatching = (x + y) % _HATCH_PITCH >= 2
        yield pixel, np.full(len(x), -2), cut[0] * x + cut[1] * y + cut[2], 1.0 * hatching


def _lights(skin: Skin, normals: Array) -> Array:
    """At each corner, from the mean normal of the triangles of that face which meet there."""
    keys = skin.faces[:, None] * len(skin.points) + skin.triangles
    groups = np.unique(keys.ravel(), return_inverse=True)[1].reshape(-1, 3)
    summed = np.zeros((groups.size, 3))
    np.add.at(summed, groups, normals[:, None])
    sizes = np.maximum(np.linalg.norm(summed, axis=1), 1e-30)
    return (np.abs(summed @ _LIGHT) / sizes)[groups]


def _fragments(corners: Array, width: int, height: int) -> Iterator[tuple[Any, Any, Any]]:
    """Each pixel that a triangle covers, as that triangle's index, x and y."""
    low, high = corners[:, :, 1].min(axis=1), corners[:, :, 1].max(axis=1)
    triangle, y = _whole_numbers(low, high, height)
    starts = corners[triangle]
    runs = np.roll(starts, 1, axis=1) - starts
    with np.errstate(divide="ignore", invalid="ignore"):
        along = (y[:, None] - starts[:, :, 1]) / runs[:, :, 1]
        cuts, is_cut = starts[:, :, 0] + along * runs[:, :, 0], np.abs(along - 0.5) < 0.5 + 1e-9
    left, right = np.where(is_cut, cuts, width).min(axis=1), np.where(is_cut, cuts, 0).max(axis=1)
    batches = int((right - left + 1).clip(0).sum() // _PIXELS_AT_ONCE) + 1
    for rows in np.array_split(np.arange(len(y)), batches):
        row, x = _whole_numbers(left[rows], right[rows], width)
        yield triangle[rows][row], x, y[rows][row]


def _whole_numbers(lows: Array, highs: Array, end: int) -> tuple[Any, Any]:
    """Those in each range that are below `end`, after the index of their range."""
    first, last = np.ceil(lows).clip(0).astype(int), np.floor(highs).clip(max=end - 1).astype(int)
    counts = (last - first + 1).clip(0)
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) + (first - counts.cumsum() + counts)[index]


def _outline(covered: Any) -> tuple[Any, Any]:
    """Only the box around it is searched, as each of many parts covers little of the image."""
    rows, columns = (np.flatnonzero(covered.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return rows, columns
    top, left = max(rows[0] - 1, 0), max(columns[0] - 1, 0)
    box = covered[top : rows[-1] + 2, left : columns[-1] + 2]
    y, x = np.nonzero(_borders(box) & box)
    return y + top, x + left


def _borders(image: Any) -> Any:
    """The pixels on both sides of every change."""
    found = np.zeros(image.shape, dtype=bool)
    for own, marks in ((image, found), (image.T, found.T)):
        changes = own[1:] != own[:-1]
        marks[1:] |= changes
        marks[:-1] |= changes
    return found
