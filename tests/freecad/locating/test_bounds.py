"""The worst case holds every assembly that can be built, and one comes within 15 % of each end.

The assemblies are those of `contact_oracles`, which shares no code with the workbench.
"""

import itertools

import numpy as np
import pytest
from contact_oracles import Pinned, Propped
from mated import Shop, block, deviations, on_posts, rod, zone

SEEDS = range(3)


def scattered(rng, count, xs, ys):
    """Return points of a grid, each shifted a little."""
    grid = np.array(list(itertools.product(xs, ys)), dtype=float)
    return np.round(rng.permutation(grid)[:count] + rng.uniform(-4, 4, (count, 2)), 1)


def pinned(document, rng, dowel_count):
    """Return a study of a cover's corner, and its oracle. The pins after the dowels are M5."""
    count = int(rng.integers(max(2, dowel_count), 7))
    places = scattered(rng, count, (15, 50, 85), (12, 34, 56))
    is_dowel = np.arange(count) < dowel_count
    least = np.where(is_dowel, rng.uniform(0.02, 0.08, count), rng.choice([0.3, 0.5, 0.8], count))
    gaps = np.round(least[:, None] * [1, rng.uniform(1.1, 1.6)], 3)
    zones = np.round(least[:, None] * rng.uniform(0.1, 0.7, (count, 2)), 3)

    shop, spots = Shop(document), places.tolist()
    bores = [
        rod(5 if dowel else 4.2, (-12, 0), at) for dowel, at in zip(is_dowel, spots, strict=True)
    ]
    shop.add("Base", block((-9, 140), (-9, 90), (-12, 0)).cut(bores), is_ground=True)
    holes = [rod(5 + gap, (0, 4), at) for gap, at in zip(gaps[:, 0], spots, strict=True)]
    shop.add("Cover", block((0, 130), (0, 80), (0, 4)).cut(holes))
    for number, at in enumerate(spots):
        shop.add(f"Pin{number}", rod(5, (-9, 4), at))

    # The measured face and corner are on datums, so that no other dimension takes part.
    base = [shop.face("Base", *p) for p in ((120, 5, 0), (120, -9, -3), (-9, 5, -3))]
    corner = np.array([rng.choice([0, 130]), rng.choice([0, 80])])
    cover = [shop.face("Cover", *p) for p in ((120, 5, 0), (120, corner[1], 2), (corner[0], 5, 2))]
    tolerances = {}
    for (x, y), widths, (low, high) in zip(spots, zones, gaps, strict=True):
        hole = shop.face("Cover", x, y + 2.6, 2)
        tolerances[shop.face("Base", x, y + 2.3, -6)] = zone(f"position ⌀{widths[0]}", *base)
        tolerances[hole] = zone(f"position ⌀{widths[1]}", *cover)
        tolerances[f"{hole}.diameter"] = f"+{high - low:.3f}/0"
    axis = int(rng.integers(2))
    spec = f"{base[2 - axis]},{shop.vertex('Cover', *corner.tolist(), 0)}:{'xy'[axis]}"
    return shop.study(spec, tolerances=tolerances), Pinned(
        places, zones, gaps, corner, np.eye(2)[axis]
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("dowel_count", [0, 1, 2])
def test_a_cover_on_screws_and_dowels(document, dowel_count, seed):
    rng = np.random.default_rng([seed, dowel_count])
    study, oracle = pinned(document, rng, dowel_count)
    low, high = deviations(study.analyze().requirements[0])
    reached = [oracle.reach(*oracle.draw(rng), sense) for sense in (-1, 1) * 60]
    built = [value for value in reached if value is not None]
    assert len(built) > 30
    assert low < min(built) < max(built) < high
    # The worst case is of first order, so only an optimum of first order is sure to lie inside it.
    first_order = oracle._replace(is_linear=True)
    for sense, end in ((-1, low), (1, high)):
        assert oracle.optimum(sense) == pytest.approx(end, rel=0.15)
        assert 0.85 < first_order.optimum(sense) / end < 1.001


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("count", [4, 6])
def test_a_plate_on_posts(document, count, seed):
    rng, shop = np.random.default_rng([seed, count]), Shop(document)
    places = scattered(rng, count, (-60, 0, 60), (-50, 0, 50))
    limits = np.round(rng.uniform([-0.15, 0.01], [0, 0.15], (count, 2)), 3)
    lengths = on_posts(shop, places.tolist())
    tolerances = {
        name: f"{high:+}/{low:+}" for name, (low, high) in zip(lengths, limits, strict=True)
    }
    corner = rng.choice([-80, 80], 2)
    spec = f"{shop.face('Base', 0, 78, 0)},{shop.vertex('Plate', *corner.tolist(), 8)}"
    low, high = deviations(shop.study(spec, tolerances=tolerances).analyze().requirements[0])

    oracle = Propped(places, limits, corner)
    built = [oracle.rise(oracle.draw(rng)) for _ in range(150)]
    assert low - 1e-6 < min(built) < max(built) < high + 1e-6
    for sense, end in ((-1, low), (1, high)):
        assert 0.85 < oracle.optimum(sense) / end < 1.001
