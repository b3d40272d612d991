"""Labels keep clear of each other: those of the results panel, and those in the document."""

import itertools

import numpy as np
import pytest

from tolworkbench.examples import excavator as excavator_example
from tolworkbench.gui.scene.spacing import place_labels


def overlap(a, b):
    return (a[:2] < b[2:]).all() and (b[:2] < a[2:]).all()


@pytest.mark.parametrize("spread", [0, 30, 300])
def test_every_label_gets_a_place_of_its_own(spread):
    rng, view, cube = np.random.default_rng(spread), np.array([900, 700]), [750, 0, 900, 150]
    for _ in range(10):
        anchors = np.clip(rng.uniform(0, view) + rng.uniform(-spread, spread, (8, 2)), 0, view)
        sizes = rng.uniform([100, 30], [260, 55], (8, 2))
        boxes = np.array(
            list(place_labels(anchors, sizes, view, [cube], rng.uniform(0, view, (200, 2))))
        )
        assert boxes[:, 2:] - boxes[:, :2] == pytest.approx(sizes)
        assert (boxes[:, :2] >= 0).all()
        assert (boxes[:, 2:] <= view).all()
        assert not any(
            itertools.starmap(overlap, itertools.combinations([*boxes, np.array(cube)], 2))
        )


def test_a_label_for_which_there_is_no_room_is_left_out():
    anchors, sizes = np.full((3, 2), 40.0), np.array([[200, 50], [200, 50], [400, 20]])
    first, *others = place_labels(anchors, sizes, np.array([250, 90]), [], np.empty((0, 2)))
    assert first is not None
    assert others == [None, None]


def test_the_leading_dimensions_are_stored_as_stock_labels(excavator):
    study = excavator_example.add_study(excavator)
    result = study.analyze()
    study.write_results(result)
    leading = result.requirements[0].contributors[:3]
    _, *labels = excavator.findObjects("App::AnnotationLabel")
    for label, c in zip(labels, leading, strict=True):
        assert label.LabelText == [c.name, f"±0.5, assumed: {c.percent:.1f} % of Tip height"]
        assert tuple(label.BasePosition) == pytest.approx(c._location.middle)
    places = np.array([tuple(own.BasePosition + own.TextPosition) for own in labels])
    size = excavator.Assembly.Shape.BoundBox.DiagonalLength
    assert np.diff(np.sort(places[:, 1:], axis=0), axis=0).min() > size / 15

    labels[0].TextPosition = 1, 2, 3
    study.write_results(result)
    assert tuple(labels[0].TextPosition) == (1, 2, 3)
    study.general = "f"
    assert all("OUT OF DATE" in label.LabelText for label in labels)
