"""The workbench in a real FreeCAD window. The screenshots stay in each test's folder."""

import ast

from processes import ROOT, in_window, tolwb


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


def test_mates_and_warnings_from_the_toolbar(tmp_path):
    assert in_window("mates", tmp_path) == "passed"


def test_a_sweep_and_samples_from_the_toolbar(tmp_path):
    assert in_window("motion", tmp_path) == "passed"


def test_gear_trains_and_allocation_from_the_toolbar(excavator_file, tmp_path):
    assert in_window("gears_and_allocation", tmp_path) == "passed"


def test_five_clicks_then_inches_preferences_and_the_macro(excavator_file, tmp_path):
    assert in_window("first_answer", tmp_path) == "passed"


def test_every_panel_in_both_themes_and_translated(excavator_file, tmp_path):
    assert in_window("gallery", tmp_path) == "passed"


def test_a_warning_in_the_report_view_fails_a_scenario(tmp_path):
    outcome = in_window("warning", tmp_path)
    assert outcome.startswith("The Report view shows:")
    assert "Something is amiss" in outcome


def test_lupdate_can_find_every_text():
    """It reads only calls whose context and text are literals."""
    trees = (
        ast.parse(path.read_text("utf-8")) for path in (ROOT / "tolworkbench/gui").rglob("*.py")
    )
    calls = [
        node
        for node in (node for tree in trees for node in ast.walk(tree))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("translate", "QT_TRANSLATE_NOOP")
    ]
    assert len(calls) > 200
    literal = [ast.Constant, ast.Constant]
    assert not [ast.unparse(call) for call in calls if list(map(type, call.args)) != literal]


def test_the_copy_that_the_demo_saves(tmp_path):
    assert tolwb("demo", "--save", tmp_path / "studied.FCStd").returncode == 0
    assert in_window("reopen", tmp_path) == "passed"


def test_from_the_macro_dialog(tmp_path):
    assert in_window("shipped_macros", tmp_path) == "passed"


def test_picking_again_in_the_window(tmp_path):
    assert in_window("losses", tmp_path) == "passed"
