"""The default dimensions of every part of a model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..model.dimension import MM, Dimension
from ..model.mechanism import Body, Feature, Pair
from ..model.requirement import Requirement
from .datums import DatumScheme
from .roles import JOINTED, Role, is_same_surface, measured


def default_dimensions(
    pairs: Sequence[Pair], requirements: Sequence[Requirement]
) -> tuple[Dimension, ...]:
    """A complete set for the features that the joints and the requirements touch."""
    jointed: defaultdict[Body, list[tuple[Feature, Role]]] = defaultdict(list)
    for pair in pairs:
        for feature, role in zip(pair.features, JOINTED[pair.kind], strict=True):
            jointed[feature.body].append((feature, role))
    schemes = {body: DatumScheme(body, own) for body, own in jointed.items() if not body.exact}
    found = [dimension for scheme in schemes.values() for dimension in scheme.dimensions()]
    for requirement in requirements:
        if requirement.pair is None:
            found += _of_measured(requirement.features, schemes)

    dimensions: dict[str, Dimension] = {}
    for dimension in [*found, *_sizes(pairs)]:
        known = dimensions.setdefault(dimension.name, dimension)
        dimensions[dimension.name] = replace(known, motions={**dimension.motions, **known.motions})
    return tuple(dimensions.values())


def _of_measured(features: Sequence[Feature], schemes: dict[Body, DatumScheme]) -> list[Dimension]:
    found = []
    for body in dict.fromkeys(feature.body for feature in features if not feature.body.exact):
        scheme = schemes[body].branch() if body in schemes else DatumScheme(body, [])
        qualifier = ""
        # By name, so that the order in which two features were picked does not matter.
        for feature in sorted((f for f in features if f.body is body), key=lambda f: f.name):
            if scheme.add(feature, measured(feature), feature.name + qualifier):
                # The next feature's coordinates depend on this one, and are not those that it
                # would have in another requirement.
                qualifier = f"@{feature.name}"
        found += scheme.dimensions()
    return found


def _sizes(pairs: Sequence[Pair]) -> Iterator[Dimension]:
    """One diameter or radius for each surface that a distance is measured from."""
    surfaces: list[list[Feature]] = []
    for pair in pairs:
        for feature, radius in zip(pair.features, pair.radii, strict=True):
            if radius:
                same = (
                    s
                    for s in surfaces
                    if s[0].body is feature.body and is_same_surface(s[0], feature)
                )
                if group := next(same, None):
                    group.append(feature)
                else:
                    surfaces.append([feature])
    for group in surfaces:
        first = group[0]
        kind, rate = ("radius", 1.0) if first.arc else ("diameter", 0.5)
        yield Dimension(
            f"{first.body.name}.{first.name}.{kind}",
            kind,
            first.body.name,
            first.radius / rate,
            MM,
            f"{kind} at {first.name}",
            growth=dict.fromkeys(group, rate),
        )
