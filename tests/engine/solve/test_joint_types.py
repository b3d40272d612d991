"""Each record of `JOINT_TYPES` is complete. The expected freedoms are the textbook ones."""

import numpy as np
import pytest

from tolworkbench.model.geometry import Frame
from tolworkbench.model.mechanism import Body, Feature, Pair, PairKind, Shape
from tolworkbench.solve.joints.gauges import GaugeSet
from tolworkbench.solve.joints.types import JOINT_TYPES, equations, freedoms

X, Y, Z = np.eye(3)
FREEDOMS = {
    **{"FIXED": 0, "REVOLUTE": 1, "SLIDER": 1, "CYLINDRICAL": 2, "BALL": 3, "PLANE_PLANE": 3},
    **{"PARALLEL": 4, "PERPENDICULAR": 5, "ANGLE": 5},
    **{"PLANE_AXIS": 4, "PLANE_POINT": 5, "AXIS_AXIS": 3, "AXIS_POINT": 5, "POINT_POINT": 5},
}


def closed_pair(kind):
    """Return a pair of this kind whose frames stand as it needs them to."""
    is_crossed = kind.name in ("PERPENDICULAR", "ANGLE", "PLANE_AXIS")
    is_apart = kind.name in ("AXIS_AXIS", "AXIS_POINT", "POINT_POINT")
    frames = (
        Frame(0 * X, X, Y, Z),
        Frame(5 * X * is_apart, *((Y, Z, X) if is_crossed else (X, Y, Z))),
    )
    features = tuple(
        Feature(name, Body(name, name, np.eye(3)), Shape.FRAME, frame.origin, frame.z)
        for name, frame in zip("AB", frames, strict=True)
    )
    value = np.pi / 2 if kind is PairKind.ANGLE else 5.0 * is_apart
    return Pair("Joint", "Joint", kind, features, frames, value)


def rank(rows):
    gauges = GaugeSet([row.terms for row in rows])
    second = max(gauges.place.values())
    return np.linalg.matrix_rank(gauges.read_on(np.full(len(rows), second))[1], 1e-9)


def test_every_kind_of_pair_has_one_record():
    names = [name for joint_type in JOINT_TYPES.values() for name in joint_type.freecad_names]
    assert set(JOINT_TYPES) == set(PairKind)
    assert len(names) == len(set(names))


@pytest.mark.parametrize("name", FREEDOMS)
def test_the_equations_and_the_freedoms_together_stop_all_six_motions(name):
    pair = closed_pair(PairKind[name])
    kept, free = equations(pair), list(freedoms(pair).values())
    assert (len(kept), len(free)) == (6 - FREEDOMS[name], FREEDOMS[name])
    assert rank([*kept, *free]) == 6
