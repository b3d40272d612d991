"""Play by general optimisers, from the raw conditions of contact. No forces are used."""

import itertools

import numpy as np
from scipy import optimize

from tolworkbench.model.fit import Guide
from tolworkbench.model.mechanism import PairKind

SIDES = 256


def margins(engagement, room, twist):
    """None is negative while a twist keeps the pin inside, in units of the room."""
    shift, turn, half = twist[:3], twist[3:], engagement.length / 2
    if engagement.guide is Guide.BALL:
        return np.array([1 - shift @ shift / room**2])
    if engagement.guide is Guide.PRISM:
        corners = itertools.product(
            *((-size / 2, size / 2) for size in engagement.widths), (-half, half)
        )
        moves = np.array([(shift + np.cross(turn, corner))[:2] for corner in corners])
        moves /= room, room + engagement.looser / 2
        return np.concatenate([1 - moves.ravel(), 1 + moves.ravel()])
    ends = [(shift + np.cross(turn, (0, 0, z)))[:2] / room for z in (-half, half)]
    # A point of the shoulder's rim rises by the shift, and by at most its radius times the tilt.
    left = (engagement.axial / 2 + np.array([1, -1]) * shift[2]) / room
    tilt = engagement.shoulder / 2 * turn[:2] / room
    rims = left**2 - tilt @ tilt if engagement.shoulder else []
    return np.array([*(1 - end @ end for end in ends), *left, *rims])


def allowed(engagement):
    """Which parts of a twist a fit lets happen at all."""
    if engagement.guide is Guide.BALL:
        return [0, 1, 2]
    if engagement.guide is Guide.PRISM:
        return [0, 1, 3, 4, 5]
    return [0, 1, 2, 3, 4] if engagement.axial else [0, 1, 3, 4]


def most_work(engagement, room, wrench):
    parts = np.eye(6)[allowed(engagement)] * room
    parts[:, 3:] /= engagement.length if np.isfinite(engagement.length) else 1
    load = parts @ wrench / room
    answer = optimize.minimize(
        lambda x: -load @ x,
        np.zeros(len(parts)),
        jac=lambda _x: -load,
        constraints={"type": "ineq", "fun": lambda x: margins(engagement, room, x @ parts)},
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 500},
    )
    assert margins(engagement, room, answer.x @ parts).min() > -1e-6
    return -answer.fun * room


def at_origin(shift, turn, point):
    return np.concatenate([shift + np.cross(point, turn), turn])


class Loops:
    """An assembly of journals, to the first order. The unknowns are each moving part's twist,
    each freedom that is not held, and last five for each fit: shift x, y, z and tilt x, y."""

    def __init__(self, model, held):
        self.bodies = [body for body in model.bodies if not body.grounded]
        self.fits = model.fits
        freedoms = []
        for row, pair in enumerate(model.pairs):
            frame = pair.frames[0]
            turns, slides = at_origin(0, frame.z, frame.origin), np.append(frame.z, [0, 0, 0])
            own = {PairKind.REVOLUTE: [turns], PairKind.SLIDER: [slides]}.get(
                pair.kind, [turns, slides]
            )
            freedoms += [(row, twist) for twist in own if pair.name not in held]
            # A round piston rolls in its cylinder, though its travel is held.
            freedoms += [(row, turns)] * (pair.kind is PairKind.SLIDER)
        self.start = 6 * len(self.bodies) + len(freedoms)
        self.closure = np.zeros((len(model.pairs), 6, self.start + 5 * len(self.fits)))
        for column, (row, twist) in enumerate(freedoms, 6 * len(self.bodies)):
            self.closure[row, :, column] = -twist
        for row, pair in enumerate(model.pairs):
            for body, sign in zip(pair.bodies, (-1, 1), strict=True):
                if not body.grounded:
                    self.closure[row, :, 6 * self.bodies.index(body) :][:, :6] += sign * np.eye(6)
            for index, fit in enumerate(self.fits):
                axes, middle = fit.engagement.axes, fit.engagement.frame.origin
                twists = [at_origin(a, np.zeros(3), middle) for a in axes]
                twists += [at_origin(0, a, middle) for a in axes[:2]]
                own = self.closure[row, :, self.start + 5 * index :][:, :5]
                own -= fit.joints.get(pair.name, 0) * np.array(twists).T
        self.closure = self.closure.reshape(-1, self.closure.shape[2])

    def rise(self, body, point, direction):
        """The movement of a point per unit of each unknown."""
        rates = np.zeros(self.closure.shape[1])
        index = [own.name for own in self.bodies].index(body)
        rates[6 * index :][:6] = *direction, *np.cross(point, direction)
        return rates

    def play(self, rates, rooms):
        """With circles as polygons around them, which is at most 0.008 % too much."""
        cuts, limits = [], []
        turns = np.linspace(0, 2 * np.pi, SIDES, endpoint=False)
        c, s, nil = np.cos(turns), np.sin(turns), np.zeros(SIDES)
        for index, (fit, room) in enumerate(zip(self.fits, rooms, strict=True)):
            e = fit.engagement
            own = [([c, s, nil, -z * s, z * c], room) for z in (-e.length / 2, e.length / 2)]
            rim = e.shoulder / 2
            own += [([nil, nil, nil + sign, rim * c, rim * s], e.axial / 2) for sign in (1, -1)]
            for columns, limit in own:
                cuts.append(np.zeros((SIDES, len(rates))))
                cuts[-1][:, self.start + 5 * index :][:, :5] = np.array(columns).T
                limits += [limit] * SIDES
        nothing = np.zeros(len(self.closure))
        answer = optimize.linprog(
            -rates, np.vstack(cuts), limits, self.closure, nothing, (None, None)
        )
        assert answer.status == 0
        return -answer.fun

    def moved(self, rates, twists):
        """What these twists of the fits do, and by how much they leave the loops open."""
        own = np.concatenate([twist[:5] for twist in twists])
        wanted = -self.closure[:, self.start :] @ own
        rest = np.linalg.lstsq(self.closure[:, : self.start], wanted, rcond=1e-9)[0]
        unknowns = np.concatenate([rest, own])
        return rates @ unknowns, np.abs(self.closure @ unknowns).max()
