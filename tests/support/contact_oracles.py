"""Real contact, worked out without the workbench: pins in holes, and a plate on posts.

No sensitivity and no dual is used, and turns are exact unless `is_linear` is set.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog, minimize


class Pinned(NamedTuple):
    """A flat part on upright pins. Each row is one pin and its hole, in mm.

    `zones` has the diameters of the position zones of the pin and of the hole, and `gaps` the least
    and the greatest diametral clearance. The gap is measured along `direction` at `point`.
    """

    places: np.ndarray
    zones: np.ndarray
    gaps: np.ndarray
    point: np.ndarray
    direction: np.ndarray
    is_linear: bool = False

    def draw(self, rng):
        """Return the pins, the holes and the radial room of one set of parts, mostly at limits."""
        count = len(self.places)
        shares = np.minimum(rng.uniform(0, 3, (count, 3)), 1)
        # Errors that point one way go together more often, and reach farther.
        angles = rng.uniform(0, 2 * np.pi, 2) + rng.normal(0, rng.uniform(0, 2), (count, 2))
        errors = np.exp(1j * angles) * shares[:, :2] * self.zones / 2
        pins, holes = self._complex(self.places) + errors.T
        return pins, holes, (self.gaps[:, 0] + shares[:, 2] * np.ptp(self.gaps, axis=1)) / 2

    def reach(self, pins, holes, rooms, sense):
        """Return how far the point can be pushed, or None if the parts do not go together."""
        found = minimize(
            lambda pose: -sense * self._moved(pose),
            np.zeros(3),
            method="SLSQP",
            constraints={"type": "ineq", "fun": lambda p: self._room(p, pins, holes, rooms)},
            options={"ftol": 1e-10},
        )
        is_possible = self._room(found.x, pins, holes, rooms).min() > -1e-7
        return self._moved(found.x) if is_possible else None

    def optimum(self, sense):
        """Return the farthest that the point goes, with all errors and the pose chosen together."""
        places, radii = self._complex(self.places), self.zones.T / 2

        def limits(values):
            errors = self._complex(values[3:].reshape(2, -1, 2))
            room = self._room(values[:3], *(places + errors), self.gaps[:, 1] / 2)
            return np.concatenate([room, ((radii**2 - abs(errors) ** 2) / radii).ravel()])

        found = minimize(
            lambda values: -sense * self._moved(values[:3]),
            np.zeros(3 + 4 * len(places)),
            method="SLSQP",
            constraints={"type": "ineq", "fun": limits},
            options={"ftol": 1e-9, "maxiter": 1000},
        )
        assert limits(found.x).min() > -1e-5
        return self._moved(found.x[:3])

    def _moved(self, pose):
        point = self._complex(self.point)
        return ((self._placed(pose, point) - point) / self._complex(self.direction)).real

    def _room(self, pose, pins, holes, rooms):
        return (rooms**2 - abs(self._placed(pose, holes) - pins) ** 2) / rooms

    def _placed(self, pose, points):
        turn = 1j * pose[2] / 100
        return points * (1 + turn if self.is_linear else np.exp(turn)) + pose[0] + 1j * pose[1]

    @staticmethod
    def _complex(points):
        return points[..., 0] + 1j * points[..., 1]


class Propped(NamedTuple):
    """A plate that is pulled down equally on pointed posts, whose lengths have `limits`."""

    places: np.ndarray
    limits: np.ndarray
    point: np.ndarray

    def draw(self, rng):
        shares = np.clip(rng.uniform(-1, 2, len(self.places)), 0, 1)
        return self.limits[:, 0] + shares * np.ptp(self.limits, axis=1)

    def rise(self, errors):
        """Return the rise at the point, when the plate is as low as the posts allow."""
        rows = self._rows(self.places)
        plane = linprog(rows.mean(axis=0), -rows, -errors, bounds=(None, None)).x
        return float(self._rows(self.point) @ plane)

    def optimum(self, sense):
        """Return the farthest that the point goes, on any three posts that can carry the plate."""
        rows, rises = self._rows(self.places), []
        for posts in map(list, itertools.combinations(range(len(rows)), 3)):
            if abs(np.linalg.det(rows[posts])) < 1e-6:
                continue
            to_plane = np.linalg.inv(rows[posts]) @ np.eye(len(rows))[posts]
            if (rows.mean(axis=0) @ to_plane).min() > -1e-9:
                rates = self._rows(self.point) @ to_plane
                piercing = np.eye(len(rows)) - rows @ to_plane
                found = linprog(-sense * rates, piercing, np.zeros(len(rows)), bounds=self.limits)
                rises += [float(rates @ found.x)] if found.success else []
        return sense * max(sense * rise for rise in rises)

    @staticmethod
    def _rows(points):
        return np.concatenate([points, np.ones_like(points[..., :1])], axis=-1)
