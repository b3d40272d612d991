"""Lists the examples that the Tolerance menu and `tolwb demo` build."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import FreeCAD

import tolworkbench as tw

from . import (
    bearing_housing,
    clearance,
    gear_train,
    linkages,
    mated,
    misfit,
    motion,
    planar_contacts,
    slider_crank,
)


class Example(NamedTuple):
    """An example's description, and the function that builds it in a document."""

    words: str
    build: Callable[[Any], tw.Study]


EXAMPLES = {
    "bearing-housing": Example(
        "An assembly that is toleranced only on its drawings",
        lambda document: bearing_housing.add_study(bearing_housing.build(document)),
    ),
    "bolted-bracket": Example("An arm on two screws, with one joint", mated.bolted_bracket),
    "shaft-in-two-bearings": Example(
        "An overhung shaft in two bushes, with one joint", mated.shaft_in_two_bearings
    ),
    "slider-crank-assembly": Example(
        "Three revolutes and a slider",
        lambda document: slider_crank.add_study(slider_crank.build(document)),
    ),
    "two-circles": Example("A sketch of two discs in a box", planar_contacts.two_circles),
    "four-circles": Example("A sketch of four discs in a box", planar_contacts.four_circles),
    "geometric-block": Example(
        "A sketch of a disc on a block on two steps", planar_contacts.geometric_block
    ),
    "geometric-block-parts": Example(
        "The same as solids placed by hand, with contacts", planar_contacts.geometric_block_parts
    ),
    "pin-in-two-holes": Example(
        "A sketch of two links pulled apart on a pin", planar_contacts.pin_in_two_holes
    ),
    "one-way-clutch": Example("A sketch of a roller in its wedge", planar_contacts.one_way_clutch),
    "truss": Example("A sketch of three bars, with fits at their pins", linkages.truss),
    "crank-slider": Example("A sketched linkage with a rotary driver", linkages.crank_slider),
    "peaucellier": Example("A sketched straight-line linkage", linkages.peaucellier),
    "peaucellier-parts": Example(
        "The same as links and pins, with contacts", linkages.peaucellier_parts
    ),
    "quick-return": Example("Play in five pins and two sliders", clearance.quick_return),
    "quick-return-sketch": Example("The same as a sketch", clearance.quick_return_sketch),
    "tsai-manipulator": Example(
        "Play in the twelve journals of a 3-UPU", clearance.tsai_manipulator
    ),
    "bolt-pattern": Example("Will four bolts go through two plates?", misfit.bolt_pattern),
    "hinge": Example("Will two knuckles line up?", misfit.hinge),
    "tilted-four-bar": Example("Will a four-bar with tilted bores close?", misfit.tilted_four_bar),
    "four-bar": Example("A rocker through a turn of its crank, with Monte Carlo", motion.four_bar),
    "cardan-joint": Example("Angles, slides and speeds of an RCCC loop", motion.cardan_joint),
    "gear-train": Example(
        "Backlash and alignment of a reverted spur train", gear_train.reverted_train
    ),
    "gear-train-table": Example(
        "The same as a table, with no solids", gear_train.reverted_train_table
    ),
}


def build(name: str) -> tw.Study:
    """Make the example in a new document."""
    if name not in EXAMPLES:
        raise tw.InputError(f"There is no example '{name}'. Use one of {', '.join(EXAMPLES)}.")
    return EXAMPLES[name].build(FreeCAD.newDocument(name.title().replace("-", "")))
