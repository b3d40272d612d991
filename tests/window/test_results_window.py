"""The results panel in a real FreeCAD window. The screenshots stay in each test's folder."""

from processes import in_window


def test_the_excavator(excavator_file, tmp_path):
    assert in_window("results_excavator", tmp_path) == "passed"


def test_a_sketch(tmp_path):
    assert in_window("results_sketch", tmp_path) == "passed"
