"""The two examples that their faces locate. Expected values are closed forms."""

import pytest
from mated import deviations

from tolworkbench.examples import mated


def test_the_bolted_bracket(document):
    """The tip is 175 and 125 from screws 50 apart, with 0.3 of play and 0.15 of position each."""
    (tip,) = mated.bolted_bracket(document).analyze().requirements
    assert (tip.nominal, tip.play) == pytest.approx((20, 0.3 * 6), rel=1e-5)
    assert deviations(tip) == pytest.approx([-0.45 * 6, 0.45 * 6], rel=1e-4)


def test_the_shaft_in_two_bearings(document):
    """The end is 150 and 58 from contacts that are 92 apart. ISO 286-2 gives 0.016 to 0.061."""
    (end,) = mated.shaft_in_two_bearings(document).analyze().requirements
    levers = (150 + 58) / 92
    assert end.play == pytest.approx((0.016 + 0.061) / 4 * levers, rel=1e-4)
    assert deviations(end)[1] == pytest.approx((0.04 + 0.061 / 2) * levers, rel=1e-4)
