"""Renders triangles as shaded pixels.

The libraries cannot do this: OpenGL would need a screen, and matplotlib has no depth buffer.
"""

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
    """The images of a shaded model. Their rows run from the bottom up.

    Attributes:
        skin: At each pixel, the index of the nearest skin, or -1 if there is none.
        light: At each pixel, the brightness from 0 to 1.
        is_edge: At each pixel, whether it lies on the border of a skin or of a face.
        outlines: For each skin, the y and x of the pixels of its outline that other skins hide.
        in_sight: For each skin, the fraction of its area that other skins do not hide.
    """

    skin: Any
    light: Array
    is_edge: Any
    outlines: list[tuple[Any, Any]]
    in_sight: Array


def shade(skins: Sequence[Skin], width: int, height: int, cut: Array | None = None) -> Shaded:
    """Render the skins as images of `width` by `height` pixels.

    The points of the skins are in pixels, with z towards the viewer. `cut` is a section plane,
    specified as the coefficients (a, b, c) of its depth z = a x + b y + c. Everything in front of
    that plane is left out.
    """
    depth, light = np.full(height * width, -np.inf), np.ones(height * width)
    nearest, face = np.full((2, height * width), -1)
    outlines, areas = [], []
    for index, skin in enumerate(skins):
        covered = np.zeros((height, width), dtype=bool)
        for pixel, faces, z, brightness in _surface_pixels(skin, width, height, cut):
            # Where two parts share a surface, this bias shows the first part on all of it. Without
            # the bias, rounding would decide pixel by pixel.
            z = z - 0.2 * (nearest[pixel] != index) * (nearest[pixel] >= 0)
            np.maximum.at(depth, pixel, z)
            is_front = z == depth[pixel]
            front = pixel[is_front]
            nearest[front], face[front], light[front] = index, faces[is_front], brightness[is_front]
            covered.flat[pixel] = True
        outlines.append(_outline(covered))
        areas.append(max(int(np.count_nonzero(covered)), 1))
    in_sight = np.bincount(nearest + 1, minlength=len(skins) + 1)[1:] / np.array(areas)
    nearest, face = (image.reshape(height, width) for image in (nearest, face))
    hidden_outlines = [
        (y[is_hidden := nearest[y, x] != i], x[is_hidden]) for i, (y, x) in enumerate(outlines)
    ]
    is_edge = _borders(nearest) | _borders(face)
    return Shaded(
        nearest, light.reshape(height, width).clip(0, 1), is_edge, hidden_outlines, in_sight
    )


def _surface_pixels(
    skin: Skin, width: int, height: int, cut: Array | None
) -> Iterator[tuple[Any, ...]]:
    """Yield batches of a skin's pixel indices, with the face, depth and brightness of each."""
    corners = skin.points[skin.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    # Depth and brightness are linear across a triangle, so its corners define a plane for each.
    values = np.stack([corners[:, :, 2], _corner_brightness(skin, normals)], axis=2)
    is_seen = np.abs(normals[:, 2]) > 1e-6
    corners, faces = corners[is_seen], skin.faces[is_seen]
    planes = np.linalg.solve(corners * [1, 1, 0] + [0, 0, 1], values[is_seen])
    surfaces_behind = np.zeros(0 if cut is None else height * width, dtype=int)
    for triangle, x, y in _fragments(corners, width, height):
        plane, pixel = planes[triangle], y * width + x
        z, brightness = (plane[:, 0] * x[:, None] + plane[:, 1] * y[:, None] + plane[:, 2]).T
        kept: Any = slice(None)
        if cut is not None:
            kept = z < cut[0] * x + cut[1] * y + cut[2]
            surfaces_behind += np.bincount(pixel[kept], minlength=len(surfaces_behind))
        yield pixel[kept], faces[triangle[kept]], z[kept], brightness[kept]
    if cut is not None:
        # With an odd number of surfaces behind it, the plane is inside the solid: hatch it there.
        y, x = divmod(pixel := np.flatnonzero(surfaces_behind % 2), width)
        hatching = (x + y) % _HATCH_PITCH >= 2
        yield pixel, np.full(len(x), -2), cut[0] * x + cut[1] * y + cut[2], 1.0 * hatching


def _corner_brightness(skin: Skin, normals: Array) -> Array:
    """Return the brightness at each corner of each triangle.

    It is computed from the mean normal of the triangles of the same face that meet at that corner.
    """
    keys = skin.faces[:, None] * len(skin.points) + skin.triangles
    groups = np.unique(keys.ravel(), return_inverse=True)[1].reshape(-1, 3)
    summed = np.zeros((groups.size, 3))
    np.add.at(summed, groups, normals[:, None])
    sizes = np.maximum(np.linalg.norm(summed, axis=1), 1e-30)
    return (np.abs(summed @ _LIGHT) / sizes)[groups]


def _fragments(corners: Array, width: int, height: int) -> Iterator[tuple[Any, Any, Any]]:
    """Yield batches of the pixels that triangles cover, as arrays of triangle index, x and y."""
    low, high = corners[:, :, 1].min(axis=1), corners[:, :, 1].max(axis=1)
    triangle, y = _integers_between(low, high, height)
    starts = corners[triangle]
    edges = np.roll(starts, 1, axis=1) - starts
    with np.errstate(divide="ignore", invalid="ignore"):
        along = (y[:, None] - starts[:, :, 1]) / edges[:, :, 1]
        crossings = starts[:, :, 0] + along * edges[:, :, 0]
        is_crossed = np.abs(along - 0.5) < 0.5 + 1e-9
    left = np.where(is_crossed, crossings, width).min(axis=1)
    right = np.where(is_crossed, crossings, 0).max(axis=1)
    batches = int((right - left + 1).clip(0).sum() // _PIXELS_AT_ONCE) + 1
    for rows in np.array_split(np.arange(len(y)), batches):
        row, x = _integers_between(left[rows], right[rows], width)
        yield triangle[rows][row], x, y[rows][row]


def _integers_between(lows: Array, highs: Array, end: int) -> tuple[Any, Any]:
    """List the integers in each range from `lows` to `highs` that are at least 0 and below `end`.

    The result is two arrays: the index of the range that each integer is in, and the integers.
    """
    first, last = np.ceil(lows).clip(0).astype(int), np.floor(highs).clip(max=end - 1).astype(int)
    counts = (last - first + 1).clip(0)
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) + (first - counts.cumsum() + counts)[index]


def _outline(covered: Any) -> tuple[Any, Any]:
    """Return the y and x of the pixels on the outline of the covered area.

    Only its bounding box is searched, because each of many parts covers little of the image.
    """
    rows, columns = (np.flatnonzero(covered.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return rows, columns
    top, left = max(rows[0] - 1, 0), max(columns[0] - 1, 0)
    box = covered[top : rows[-1] + 2, left : columns[-1] + 2]
    y, x = np.nonzero(_borders(box) & box)
    return y + top, x + left


def _borders(image: Any) -> Any:
    """Return a mask of the pixels on both sides of every change of value in the image."""
    is_border = np.zeros(image.shape, dtype=bool)
    for values, marks in ((image, is_border), (image.T, is_border.T)):
        changes = values[1:] != values[:-1]
        marks[1:] |= changes
        marks[:-1] |= changes
    return is_border
