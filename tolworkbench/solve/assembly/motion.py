"""Records the exact equations of an assembly.

A spanning tree of joints carries the parts. So only the coordinates of those joints are unknown,
and only the joints that close loops give equations.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...model.dimension import DEG, UNIT_SIZE, Dimension
from ...model.fit import Fit
from ...model.geometry import Array, cross, length, perpendicular
from ...model.mechanism import Feature, Pair, PairKind, Shape
from ...model.words import listed
from ..joints.equations import centre
from ..joints.gauges import Marks, Term
from ..joints.types import equations, freedoms, type_of
from ..motion.dual_quaternions import (
    Dual,
    about_axis,
    by_vector,
    from_posture,
    normalised,
    shifting,
    turning,
)
from ..motion.moving import Traced
from ..motion.recorder import Recorder
from ..numerics.thresholds import OPEN_LENGTH
from .kinematics import Row
from .posing import posed
from .solution import AssemblySolution
from .structure import Structure
from .topology import Node, node

# FreeCAD's solver leaves axes this far out of line, which would make a planar loop a spatial one.
_ROUND_OFF = 2e-8
_WORLD = np.eye(3)


class MovingAssembly:
    """The exact equations of an assembly, with the methods that `Moving` describes.

    The posture has each part's motion from the saved pose, and then each coordinate that has
    limits.
    """

    def __init__(self, solution: AssemblySolution, drivers: Sequence[str]) -> None:
        self.saved = solution
        on_load_paths = {s for response in solution.responses for s in response.path}
        self._structures = [
            structure
            for structure in solution.structures.values()
            if structure in on_load_paths
            or any(d.name in drivers for d in structure.drivers.values())
        ]
        places = [centre(pair) for s in self._structures for pair in s.block.pairs]
        places += [response.measure.measured_point for response in solution.responses]
        self.size = max(length(np.ptp(places, axis=0)), 1.0)
        self._limits: list[tuple[str, float, float]] = []
        self._ignored: list[str] = []

    def trace(self, recorder: Recorder) -> Traced:
        model = self.saved.model
        errors = _FeatureErrors(recorder, model.dimensions, model.fits)
        moved: defaultdict[Node, Dual] = defaultdict(Dual)
        blocks: dict[Pair, _TracedBlock] = {}
        for structure in self.saved.structures.values():
            is_traced = structure in self._structures
            block = _TracedBlock(structure, errors, self.size) if is_traced else None
            for body in structure.block.bodies:
                on_root = block.in_world(body) if block else Dual()
                moved[body] = moved[structure.block.root] @ on_root
            if block:
                blocks |= dict.fromkeys(structure.block.pairs, block)
        outputs = []
        for response in self.saved.responses:
            measure, pair = response.measure, response.requirement.pair
            if pair:
                reading = blocks[pair].read(pair, measure.terms)
            else:
                features = response.requirement.features
                ends = {f: moved[node(f.body)] @ errors.of(f, _WORLD) for f in features}
                reading = _read_terms(recorder, measure.terms, ends, _WORLD)
            # Half a turn may be read as either sign.
            turns = (response.nominal - math.degrees(reading.value + measure.offset)) / 360
            offset = measure.offset + math.tau * round(turns) * (measure.unit == DEG)
            outputs.append((reading + offset) / UNIT_SIZE[measure.unit])
        posture = [part for body in model.bodies for half in moved[node(body)] for part in half]
        return Traced(outputs, [*posture, *self._limited_coordinates(blocks)])

    def at(self, posture: Array) -> AssemblySolution:
        return posed(self.saved, from_posture(posture, self.saved.model.bodies))

    def beyond_limits(self, posture: Array) -> list[str]:
        values = posture[len(posture) - len(self._limits) :]
        limited = zip(self._limits, values.tolist(), strict=True)
        return [
            name for (name, low, high), value in limited if not low - 1e-7 <= value <= high + 1e-7
        ]

    def notes(self) -> list[str]:
        if not self._ignored:
            return []
        return [
            f"These are saved outside their limits, which are ignored: {listed(self._ignored)}."
        ]

    def _limited_coordinates(self, blocks: dict[Pair, _TracedBlock]) -> Iterator[Any]:
        """Yield each joint coordinate that has limits, and store those limits.

        The limits of a coordinate that is outside them at the saved pose are ignored.
        """
        self._limits, self._ignored = [], []
        for pair, block in blocks.items():
            for coordinate, (low, high) in pair.limits.items():
                equation = freedoms(pair)[coordinate]
                reading = block.read(pair, equation.terms) / UNIT_SIZE[equation.unit]
                turns = (0, 360, -360) if equation.unit == DEG else (0,)
                inside = [t for t in turns if low - 1e-6 <= reading.value + t <= high + 1e-6]
                if inside:
                    self._limits.append((pair.name, low, high))
                    yield reading + inside[0]
                else:
                    self._ignored.append(pair.name)


def _has_end_float(pair: Pair) -> bool:
    """Return whether the pair is a pivot that leaves only its axial position to other pairs."""
    if pair.kept is None or not type_of(pair).is_pivot:
        return False
    return sum(not equation.is_shoulder for equation in equations(pair)) == len(pair.kept) == 4


def _cleaned(vector: Array) -> list[float]:
    """Return the vector as a list, with zero for each component that is only round-off."""
    return np.where(np.abs(vector) < _ROUND_OFF, 0.0, vector).tolist()


class _FeatureErrors:
    """The motions that the errors and the clearances give to each feature, in any axes."""

    def __init__(self, recorder: Recorder, dimensions: Sequence[Dimension], fits: Sequence[Fit]):
        self.recorder = recorder
        self._acting: defaultdict[Feature, list[Dimension]] = defaultdict(list)
        for dimension in dimensions:
            if dimension.name in recorder.errors:
                for feature in {**dimension.motions, **dimension.growth}:
                    self._acting[feature].append(dimension)
        self._fits: defaultdict[str, list[Fit]] = defaultdict(list)
        for fit in fits:
            for joint in fit.joints:
                self._fits[joint].append(fit)

    def of(self, feature: Feature, axes: Array) -> Dual:
        """Return the motion of a feature on its part that the errors cause.

        The feature's origin goes where the lengths put it, and the feature turns about that point.
        The position of a round feature along its axis is measured along the axis as it really lies.
        """
        shift, turn, slide = np.zeros(3, object), np.zeros(3, object), 0.0
        axis = feature.direction * (feature.on_round and feature.shape is not Shape.SPHERE)
        for dimension in (d for d in self._acting[feature] if feature in d.motions):
            twist, error = dimension.motions[feature], self.recorder.deviation(dimension)
            velocity = twist[:3] + cross(twist[3:], feature.origin)
            (along,) = _cleaned(np.array([velocity @ axis]))
            shift += [error * part for part in _cleaned(axes @ (velocity - along * axis))]
            turn += [error * part for part in _cleaned(axes @ twist[3:])]
            slide += error * along
        turned = by_vector(list(turn + 0.0), _cleaned(axes @ feature.origin))
        return shifting(list(shift)) @ turned @ shifting([slide * a for a in _cleaned(axes @ axis)])

    def growth(self, feature: Feature) -> Any:
        """Return how much the errors increase the radius of a feature."""
        acting = self._acting[feature]
        return sum(self.recorder.deviation(d) * d.growth.get(feature, 0.0) for d in acting)

    def ends(self, pair: Pair, axes: Array) -> list[Dual]:
        """Return the motion from each part of a pair to its end of the ideal joint.

        The ideal joint lies between the clearances of the two parts.
        """
        ends = [self.of(feature, axes) for feature in pair.features]
        for fit in self._fits[pair.name]:
            state = self.recorder.state(fit)
            fit_axes = [_cleaned(row) for row in axes @ fit.engagement.axes.T]
            shift, turn = (
                [sum(x * a for x, a in zip(half, row, strict=True)) for row in fit_axes]
                for half in (state[:3], state[3:])
            )
            motion = shifting(shift) @ by_vector(turn, _cleaned(axes @ fit.engagement.frame.origin))
            side = int(fit.carrier == pair.bodies[1].name)
            is_forward = (fit.joints[pair.name] > 0) != side
            ends[side] = ends[side] @ (motion if is_forward else motion.inverse())
        return ends


class _TracedBlock:
    """The recorded motions of one block's bodies. Making it records the block's equations.

    Motions are relative to the block's root, in axes whose Z is that of the block's first pivot.
    """

    def __init__(self, structure: Structure, errors: _FeatureErrors, size: float) -> None:
        self._structure, self._errors, self._size = structure, errors, size
        self._recorder, pairs = errors.recorder, structure.block.pairs
        z = min(pairs, key=lambda pair: not type_of(pair).is_pivot).frames[0].z
        self._axes = np.array([x := perpendicular(z), cross(z, x), z])
        self._ends = {pair: errors.ends(pair, self._axes) for pair in pairs}
        rows = structure.kinematics.rows
        loose = [row for row in structure.driver_choice.loose if not rows[row].pair.is_pin]
        self._held = {rows[i]: d for i, d in structure.drivers.items() if i not in loose}
        self._moved: dict[Node, Dual] = {structure.block.root: Dual()}
        carrying: list[Pair] = []
        while len(self._moved) <= len(structure.block.bodies):
            reaching = (p for p in pairs if sum(node(b) in self._moved for b in p.bodies) == 1)
            pair = min((p for p in reaching if not type_of(p).is_coupling), key=self._cost)
            if self._carry(pair):
                carrying.append(pair)
        for row in (*rows[: structure.kinematics.joint_count], *self._held):
            is_carried = row.pair in carrying and (not row.freedom or type_of(row.pair).coordinates)
            if not (is_carried or row.equation.is_lean):
                self._close(row)

    def in_world(self, body: Node) -> Dual:
        """Return a body's motion relative to the root, in the axes of the world."""
        columns = [_cleaned(column) for column in self._axes.T]
        return Dual(
            *(
                [half[0], *(sum(x * a for x, a in zip(half[1:], c, strict=True)) for c in columns)]
                for half in self._moved[body]
            )
        )

    def read(self, pair: Pair, terms: Sequence[Term]) -> Any:
        """Return the recorded value of terms that are measured between a pair's two features."""
        feature_ends = zip(pair.features, self._ends[pair], strict=True)
        ends = {feature: self._moved[node(feature.body)] @ end for feature, end in feature_ends}
        return _read_terms(self._recorder, terms, ends, self._axes)

    def _can_carry(self, pair: Pair) -> bool:
        """Return whether a pair can be a joint of the spanning tree.

        A pin that was placed a little off cannot, because its equations have to close that gap.
        """
        kinematics = self._structure.kinematics
        is_of_pair = [row.pair is pair for row in kinematics.rows]
        gaps = kinematics.shortfalls
        is_whole = pair.kept is None or _has_end_float(pair)
        return (
            type_of(pair).in_spanning_tree
            and is_whole
            and (gaps is None or np.abs(gaps[is_of_pair]).max() < OPEN_LENGTH)
        )

    def _cost(self, pair: Pair) -> tuple[int, bool, str]:
        """Return the key that sorts pairs for the spanning tree, with the fewest unknowns first.

        Among pairs with as many unknowns, a slider comes before a pivot.
        """
        held = sum(row.pair is pair for row in self._held) * bool(type_of(pair).coordinates)
        count = len(freedoms(pair)) - held if self._can_carry(pair) else 7
        return count, type_of(pair).coordinates != ("travel",), pair.name

    def _carry(self, pair: Pair) -> bool:
        """Place the pair's part that is not yet placed, and return whether the pair is closed."""
        first, second = map(node, pair.bodies)
        if not self._can_carry(pair):
            shift = [self._recorder.unknown(0.0, 1.0) for _ in range(3)]
            free = shifting(shift) @ self._free_rotation(pair)
            self._moved[second if first in self._moved else first] = free
            return False
        near, far = self._ends[pair]
        if first in self._moved:
            self._moved[second] = (
                self._moved[first] @ near @ self._joint_motion(pair) @ far.inverse()
            )
        else:
            self._moved[first] = (
                self._moved[second] @ far @ self._joint_motion(pair).inverse() @ near.inverse()
            )
        return True

    def _free_rotation(self, pair: Pair) -> Dual:
        """Return any rotation about the pair's centre, with a quaternion as four new unknowns."""
        parts = [self._recorder.unknown(start, 2 * self._size) for start in (1.0, 0.0, 0.0, 0.0)]
        return turning(normalised(parts), _cleaned(self._axes @ centre(pair)))

    def _joint_motion(self, pair: Pair) -> Dual:
        """Return the motion across an ideal joint. Each coordinate not held is a new unknown."""
        if pair.kind is PairKind.BALL:
            return self._free_rotation(pair)
        recorder, frame = self._recorder, pair.frames[0]
        axis = _cleaned(self._axes @ frame.z)
        held = {r.freedom: d for r, d in self._held.items() if r.pair is pair}
        settings = (r.equation.setting for r in self._structure.rows if r.pair is pair)
        travel = sum(recorder.deviation(d) * rate for d, rate in filter(None, settings))
        half_angle = recorder.zero
        if "travel" in type_of(pair).coordinates or _has_end_float(pair):
            travel = (
                recorder.deviation(held["travel"]) if "travel" in held else recorder.unknown(0, 1)
            )
        if "angle" in held:
            half_angle = recorder.deviation(held["angle"]) * (UNIT_SIZE[DEG] / 2)
        elif "angle" in type_of(pair).coordinates:
            half_angle = recorder.unknown(0.0, 2 * self._size)
        turned = about_axis(axis, half_angle, _cleaned(self._axes @ frame.origin))
        return shifting([travel * part for part in axis]) @ turned

    def _close(self, row: Row) -> None:
        """Record the equation that closes this row."""
        equation, pair = row.equation, row.pair
        residual = self.read(pair, equation.terms)
        # A joint is taken as closed where it was saved, and a contact where it touches.
        is_exact = pair.is_contact and equation.target is not None
        residual -= equation.target if is_exact else residual.value
        if driver := self._held.get(row):
            residual -= self._recorder.deviation(driver) * UNIT_SIZE[driver.unit]
        elif equation.setting:
            residual -= self._recorder.deviation(equation.setting[0]) * equation.setting[1]
        for feature, rate in zip(pair.features, equation.growth, strict=True):
            residual -= self._errors.growth(feature) * rate
        self._recorder.close(residual, self._size if equation.unit == DEG else 1.0)


def _read_terms(
    recorder: Recorder, terms: Sequence[Term], ends: dict[Feature, Dual], axes: Array
) -> Any:
    """Return the recorded sum of the terms, with the features moved by `ends`.

    The gauges are those of the static model, and read marks that move with the features.
    """
    total = recorder.zero
    for term in terms:
        first, second = Dual() if term.first is None else ends[term.first], ends[term.second]
        movers = first.point, first.direction, first.direction, second.point, second.direction
        moved = (move(_cleaned(axes @ mark)) for move, mark in zip(movers, term.marks, strict=True))
        marks = (
            np.array([[recorder.zero + part for part in mark]], dtype=object) for mark in moved
        )
        total += term.gauge(Marks(*marks))[0][0] * float(term.weight)
    return total
