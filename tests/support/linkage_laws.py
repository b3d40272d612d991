"""The four-bar in closed form, and a study of it to compare with."""

import numpy as np

import tolworkbench as tw
from tolworkbench.examples import motion

LENGTHS = (
    "Frame.CrankPivot-RockerPivot",
    "Crank.CrankPin-CrankPivot",
    "Coupler.CrankPin-RockerPin",
    "Rocker.RockerPin-RockerPivot",
)


def rocker_pin(angle, ground, crank, coupler, rocker):
    """Its x, where two circles meet; NaN if they do not. It is analytic, for complex steps."""
    x, y = crank * np.cos(angle), crank * np.sin(angle)
    square = (ground - x) ** 2 + y**2
    along = (square + coupler**2 - rocker**2) / (2 * square)
    with np.errstate(invalid="ignore"):
        return x + along * (ground - x) + np.sqrt(coupler**2 / square - along**2) * y


def four_bar_study(document, prefix="", limits=None, driver="CrankPivot", **shape):
    """With each length ±0.1, and neither a sweep nor samples."""
    assembly, pin = motion.four_bar_parts(document, **shape)
    study = tw.create_study(assembly)
    study.add_requirement(f"{prefix}{pin}:x", limits=limits)
    study.hold(driver)
    for name in LENGTHS:
        study.set_tolerance(name, "±0.1")
    return study
