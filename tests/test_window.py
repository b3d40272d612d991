"""The workbench in a real FreeCAD window. The screenshots stay in each test's folder."""

from processes import in_window, tolwb


def test_the_toolbar_then_a_save_without_the_addon(excavator_file, tmp_path):
    assert in_window("toolbar", tmp_path) == "passed"
    assert in_window("without_addon", tmp_path, with_addon=False) == "passed"
    assert in_window("reopen", tmp_path) == "passed"


def test_tolerances_from_the_page_and_the_toolbar(tmp_path):
    assert in_window("tolerances", tmp_path) == "passed"


def test_sketches_and_contacts_from_the_toolbar(tmp_path):
    assert in_window("sketches", tmp_path) == "passed"


def test_fits_and_loads_from_the_toolbar(excavator_file, tmp_path):
    assert in_window("fits", tmp_path) == "passed"


def test_a_sweep_and_samples_from_the_toolbar(tmp_path):
    assert in_window("motion", tmp_path) == "passed"


def test_the_copy_that_the_demo_saves(tmp_path):
    assert tolwb("demo", "--save", tmp_path / "studied.FCStd").returncode == 0
    assert in_window("reopen", tmp_path) == "passed"
