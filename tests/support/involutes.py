"""An oracle for gear trains that knows no force: displaced involute flanks, and HiGHS.

Each shaft's axis passes through its two displaced bearing centres. A flank is an involute
helicoid, a spherical involute or a plane, and the gap in a mesh is the sum of the pitch point's
distances from the two flanks. A linear programme turns the output until it is stopped.
"""

import math

import numpy as np
from scipy.optimize import linprog

SIDES = 96


def inv(angle):
    return math.tan(angle) - angle


def unit(vector):
    return np.asarray(vector, float) / np.linalg.norm(vector)


def across(vector, axis):
    return vector - (vector @ axis) * axis


def shaft(name, origin, axis, bearings, host=None, **more):
    """Rows for a shaft on bearings at these places, which are `name1` and `name2`."""
    rows = [{"kind": "shaft", "name": name, "origin": origin, "axis": tuple(unit(axis)), **more}]
    for number, at in enumerate(bearings, 1):
        rows.append({"kind": "bearing", "name": f"{name}{number}", "shaft": name, "at": at})
        rows[-1] |= {"in": host} if host else {}
    return rows


def gear(name, on, at, teeth, module=2, **more):
    return [
        {
            "kind": "gear",
            "name": name,
            "shaft": on,
            "at": at,
            "teeth": teeth,
            "module": module,
            **more,
        }
    ]


class Train:
    """`meshes` has two gears' names and their pitch point. Errors are a dictionary: `spin In`,
    `axial In`, `thickness Wheel`, or `Wheel 0` and `In1 1` for the two radial offsets of those."""

    def __init__(self, rows, meshes):
        self.rows = {(row["kind"] == "shaft", row["name"]): row for row in rows}
        self.meshes = [
            (self.rows[False, a], self.rows[False, b], np.array(p, float)) for a, b, p in meshes
        ]
        self.bearings = [row for row in rows if row["kind"] == "bearing"]
        self.shafts = list(dict.fromkeys(row["shaft"] for row in self.bearings))

    def axis(self, name):
        return np.array(self.rows[True, name]["axis"])

    def point(self, row):
        return np.array(self.rows[True, row["shaft"]]["origin"]) + row["at"] * self.axis(
            row["shaft"]
        )

    def offset(self, row, errors):
        axis = self.axis(row["shaft"])
        first = unit(np.cross(axis, [0.3, 0.5, 0.8]))
        parts = [errors.get(f"{row['name']} {part}", 0.0) for part in (0, 1)]
        return parts @ np.array([first, np.cross(axis, first)])

    def moved(self, name, point, errors):
        """How far a point of a shaft moves."""
        own = [row for row in self.bearings if row["shaft"] == name]
        if not own:
            return np.zeros(3)
        axis, (a, b) = self.axis(name), map(self.point, own)
        first, second = (self.offset(row, errors) for row in own)
        turn = np.cross(axis, second - first) / ((b - a) @ axis)
        spin, axial = errors.get(f"spin {name}", 0.0), errors.get(f"axial {name}", 0.0)
        if any(g.get("type") == "rack" and g["shaft"] == name for g in self.rows.values()):
            spin, axial = 0.0, spin
        here = first + axial * axis + np.cross(turn + spin * axis, point - a)
        return here + self.moved(own[0].get("in"), point, errors)

    def clear(self, row, mate, point, side, errors):
        """The distance of the pitch point from a flank of a tooth that is centred on it. The flank
        faces `side` along the tangent; for a gear with no mate given, a space is centred there."""
        axis, centre, form = self.axis(row["shaft"]), self.point(row), row.get("type", "external")
        helix, m = math.radians(row.get("helix", 0)), row["module"]
        alpha = math.atan(math.tan(math.radians(row.get("pressure_angle", 20))) / math.cos(helix))
        pitch = math.pi * m / math.cos(helix)
        shift = 2 * row.get("shift", 0) * m * math.tan(alpha) * (-1 if form == "internal" else 1)
        thick = (
            pitch / 2 + shift - row.get("thinning", 0) + errors.get(f"thickness {row['name']}", 0)
        )
        p = point - self.moved(row["shaft"], point, errors) - self.offset(row, errors)
        tangent, is_space = side, mate is not None
        if form == "rack":
            up = unit(across(self.point(mate) - centre, axis))
            wide = np.cross(up, axis)
            along = (p - point) @ (axis - math.tan(helix) * wide) * np.sign(axis @ tangent)
            half = thick / 2 - (p - centre) @ up * math.tan(alpha)
            return (pitch / 2 - along - half) * math.cos(alpha)
        radius = row["teeth"] * pitch / math.tau
        outward = unit(across(point - centre, axis))
        rho = np.linalg.norm(across(p - centre, axis))
        phi = math.atan2(np.cross(axis, outward) @ (p - centre), outward @ (p - centre))
        phi -= (p - point) @ axis * math.tan(helix) / radius
        phi *= np.sign(np.cross(axis, outward) @ tangent)
        if form == "bevel":
            apex = np.array(row["apex"])
            base = math.sin(math.atan(radius / np.linalg.norm(centre - apex))) * math.cos(alpha)

            def rolled(sine):
                arc = math.acos(math.sqrt(1 - sine**2) / math.sqrt(1 - base**2))
                return arc / base - math.atan(math.tan(arc) / base)

            lean = rolled(rho / np.linalg.norm(p - apex)) - rolled(base / math.cos(alpha))
            lever = base * np.linalg.norm(point - apex)
        else:
            lever = radius * math.cos(alpha)
            lean = inv(math.acos(lever / rho)) - inv(alpha)
        half = thick / 2 / radius + (lean if form == "internal" else -lean)
        return lever * ((math.pi / row["teeth"] - phi if is_space else phi) - half)

    def gaps(self, errors):
        found = []
        for a, b, point in self.meshes:
            tangent = np.cross(self.axis(a["shaft"]), point - self.point(a))
            for side in (tangent, -tangent):
                own = self.clear(a, None, point, side, errors)
                found.append(own + self.clear(b, a, point, side, errors))
        return np.array(found)

    def slopes(self, names):
        steps = [self.gaps({n: 1e-5}) - self.gaps({n: -1e-5}) for n in names]
        return np.array(steps).T / 2e-5

    def programme(self, output, held, room=0.0, axial=0.0):
        """Gives the function from the gaps, and a sense, to how far the output turns."""
        spins = [f"spin {name}" for name in self.shafts if name not in held]
        floats = [f"axial {name}" for name in self.shafts]
        plays = [f"{row['name']} {part}" for row in self.bearings for part in (0, 1)]
        angles = np.arange(SIDES) * math.tau / SIDES
        discs = np.kron(np.eye(len(self.bearings)), np.array([np.cos(angles), np.sin(angles)]).T)
        discs = np.hstack([np.zeros((len(discs), len(spins) + len(floats))), discs])[
            : len(discs) * bool(room)
        ]
        rows = np.vstack([-self.slopes([*spins, *floats, *plays]), discs])
        bounds = [(None, None)] * len(spins) + [(-axial, axial)] * len(floats)
        bounds += [(-room, room)] * len(plays)
        goal = np.eye(len(bounds))[spins.index(f"spin {output}")]

        def turn(gaps, sense):
            # In micrometres, which suit the solver's own tolerances.
            limits = 1e3 * np.append(gaps, [room] * len(discs))
            scaled = [[None if end is None else 1e3 * end for end in own] for own in bounds]
            found = linprog(-sense * goal, rows, limits, bounds=scaled)
            return -found.fun / 1e3 if found.status == 0 else math.nan

        return turn

    def rate(self, turn, names, senses):
        """The size of the gradient of the output's turn, summed over the senses."""
        gaps = self.gaps({})
        rates = [
            sum(turn(gaps + 1e-3 * slope, sense) - turn(gaps, sense) for sense in senses) / 1e-3
            for slope in self.slopes(names).T
        ]
        return float(np.linalg.norm(rates)) if len(names) > 1 else rates[0]


def flank_relation(first, second, bases, is_internal=False):
    """What stays constant while two involute spur gears touch on one flank, exactly.

    Each gear is its centre, as a complex number, and its angle. `first` is the pinion.
    """
    (c1, angle1), (c2, angle2) = first, second
    line, sign = c2 - c1, -1 if is_internal else 1
    bearing, total = np.unwrap(np.angle(line)), bases[1] + sign * bases[0]
    alpha = np.arccos(total / np.abs(line))
    rolled = bases[0] * (angle1 - bearing) + sign * bases[1] * (angle2 - bearing)
    return rolled, total * (np.tan(alpha) - alpha)
