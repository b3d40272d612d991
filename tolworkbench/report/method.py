"""Writes the part of a report that explains the method and lists the software versions."""

from __future__ import annotations

import platform
from collections.abc import Iterator, Sequence
from importlib import metadata

import FreeCAD

from ..model.result import Result
from ..version import VERSION
from .blocks import Block, Bullets, Heading, Table


def blocks(results: Sequence[Result]) -> Iterator[Block]:
    """Yield the blocks that explain the methods used for these results, and the versions."""
    requirements = [r for result in results for r in result.requirements]
    steps = [
        "Parts are rigid. With the drivers locked, a unit load is put on each requirement, and the "
        "force that a dimension then carries is its sensitivity. Stack-ups are linear.",
        "A dimension is normal, with its limits at ±3σ, and independent of the others, unless it "
        "is stated otherwise. Its share is its part of the variance.",
        "RSS is the mean ± (play + 3σ). The worst case has every dimension at its worse limit, and "
        "every fit at its loosest.",
        "A requirement passes if its RSS range lies within its limits, which is a Cpk of 1, unless "
        "the assumptions say otherwise. Cpk and ppm take a normal distribution, shifted by the "
        "play towards the worse limit.",
        "The origin of a tolerance is the study, a table, a drawing, or the general class of "
        "ISO 2768. A dimension whose origin is none is taken as exact.",
    ]
    if any(r.play for r in requirements):
        steps.append("Play is the largest displacement that the clearances allow at mean sizes.")
    if any(r.sections for r in requirements):
        steps.append(
            "In a gear train, each shaft is a beam on its bearings, and each mesh a contact along "
            "its line of action (Armillotta 2019). Backlash presses every fit home. Samples of a "
            "train are linear in its errors, and exact in which flanks and bearings touch."
        )
    if any(r.sweep for r in requirements):
        steps.append(
            "A sweep closes the loops exactly at each pose, and stacks that pose up. To pass, a "
            "requirement must do so at every pose within the joints' limits."
        )
    if any(r.monte_carlo and not r.sections for r in requirements):
        steps.append(
            "Monte Carlo draws each dimension and solves the exact geometry. A sample that cannot "
            "be assembled has failed, and counts as outside the limits. One with more misfit than "
            "its clearances take up is strained. The verdict does not go by the samples."
        )
    yield Bullets(steps)
    yield Heading("Versions")
    version_of = versions()
    yield Table(list(version_of), [list(version_of.values())])


def versions() -> dict[str, str]:
    """Return the versions of the workbench, FreeCAD, Python and the libraries, by name."""
    version_of = {
        "tolworkbench": VERSION,
        "FreeCAD": ".".join(FreeCAD.Version()[:3]),
        "Python": platform.python_version(),
    }
    for library in ("numpy", "scipy", "matplotlib"):
        try:
            version_of[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            version_of[library] = "unknown"
    return version_of
