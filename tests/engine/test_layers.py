"""Imports run downwards only. docs/architecture.md describes the layers that are listed here.

Every file is read, and every import counts: those inside functions and those for type checking too.
"""

import ast
import graphlib
import subprocess
import sys

import pytest
from processes import ROOT, python

PACKAGE = "tolworkbench"

# For each folder, its members from the lowest to the highest. A member may import those on its own
# line and on the lines above it. A folder that has subfolders must be listed in full.
LAYERS = {
    "": """
        version errors limits libraries
        files
        model
        standards
        solve
        cad
        tables
        extract
        report
        objects
        study
        __init__
        examples
        launcher
        bench
        gui cli""",
    "solve": """
        numerics
        joints
        dimensioning
        tolerances
        play
        stackup
        allocation
        motion
        monte_carlo
        problem
        evaluation_notes evaluate
        assembly
        locating
        sketches gears""",
    "extract": """
        setup measure_spec
        geometry
        mates
        tolerances
        assembly
        locating
        sketches
        gears
        references
        display_mesh""",
    "extract.tolerances": """
        annotated callouts perturbation feature_tracking parameters entries mbd
        drawings
        reader""",
    "report": """
        poses wording quantities allocation_words text lettering charts blocks figures
        shading picture method contents paper
        export document""",
    "objects": """
        schema snapshot transaction checks claims written gear_skeleton
        entries
        registry migration references layout outputs allocations""",
    "study": """
        problems plans remarks analysis allocation sources mates
        subjects
        preview store api""",
    "gui": """
        text icons messages preferences units camera recorder listeners page_keeper
        selection macro progress command_info
        widgets scene
        results
        panels
        commands
        preferences_page toolbar view_providers watcher workbench""",
}
# These pairs run downwards, but are ruled out all the same.
FORBIDDEN = [
    *((user, engine) for user in ("gui", "cli") for engine in ("extract", "solve")),
    ("report", "solve"),
    ("report", "extract"),
    ("solve.sketches", "solve.assembly"),
    ("solve.sketches", "solve.gears"),
    ("solve.gears", "solve.sketches"),
    *(("launcher", layer) for layer in ("model", "standards", "solve", "cad", "study")),
]
ENGINE = ("version", "errors", "limits", "libraries", "files", "model", "standards", "solve")
STANDARD_LIBRARY_ONLY = ("version", "errors", "limits", "libraries", "files", "launcher")
MOST_MODULES = 20


def module_name(path):
    return ".".join(path.relative_to(ROOT / PACKAGE).with_suffix("").parts)


FILES = {module_name(path): path for path in sorted((ROOT / PACKAGE).rglob("*.py"))}


def imports(module, source):
    """Yield the full name of each module that the source imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = [PACKAGE, *module.split(".")][: -node.level] if node.level else []
            base = ".".join(filter(None, [*above, node.module]))
            for alias in node.names:
                member = f"{base}.{alias.name}"
                yield member if own_module(member) else base


def own_module(name):
    """Return the key in FILES of a module or a folder of the package, and None for any other."""
    top, _, inner = name.partition(".")
    candidates = (inner, f"{inner}.__init__".lstrip(".")) if top == PACKAGE else ()
    return next((candidate for candidate in candidates if candidate in FILES), None)


IMPORTS = {name: set(imports(name, path.read_text("utf-8"))) for name, path in FILES.items()}
GRAPH = {name: set(filter(None, map(own_module, others))) for name, others in IMPORTS.items()}


def ranks(folder):
    lines = LAYERS[folder].strip().splitlines()
    return {member: rank for rank, line in enumerate(lines) for member in line.split()}


def is_in(module, layer):
    return f"{module}.".startswith(f"{layer}.")


def is_allowed(module, other):
    if any(is_in(module, user) and is_in(other, used) for user, used in FORBIDDEN):
        return False
    steps, other_steps = module.split("."), other.split(".")
    depth = next(
        i for i, pair in enumerate(zip(steps, other_steps, strict=False)) if len({*pair}) > 1
    )
    folder = ".".join(steps[:depth])
    return folder not in LAYERS or ranks(folder)[other_steps[depth]] <= ranks(folder)[steps[depth]]


def test_every_import_runs_downwards():
    pairs = [(module, other) for module, others in GRAPH.items() for other in others]
    assert len(pairs) > len(FILES)
    assert [pair for pair in pairs if not is_allowed(*pair)] == []


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("objects.schema", "def create():\n    from ..gui.view_providers import attach"),
        ("solve.motion.program", "from ..sketches import gauges"),
        ("solve.gears.stack", "import tolworkbench.cad.compat"),
        ("report.method", "from .. import __version__"),
        ("gui.panels.hold", "from ...solve.joints.types import JOINT_TYPES"),
    ],
)
def test_an_import_that_breaks_the_rule_is_noticed(module, source):
    (name,) = imports(module, source)
    assert not is_allowed(module, own_module(name))


def test_there_is_no_import_cycle():
    assert set(graphlib.TopologicalSorter(GRAPH).static_order()) == set(FILES)


def test_every_folder_with_subfolders_has_its_order():
    for folder in (path.parent for name, path in FILES.items() if name.endswith("__init__")):
        subfolders = {path.parent.name for path in folder.glob("*/__init__.py")}
        name = ".".join(folder.relative_to(ROOT / PACKAGE).parts)
        members = subfolders | {path.stem for path in folder.glob("*.py")}
        if subfolders:
            assert members - {"__init__"} == set(ranks(name)) - {"__init__"}, name


def test_no_folder_is_crowded():
    folders = [path.parent for name, path in FILES.items() if not name.endswith("__init__")]
    assert {folder for folder in folders if folders.count(folder) > MOST_MODULES} == set()


def outside_imports(layers):
    modules = (module for module in FILES if any(is_in(module, layer) for layer in layers))
    tops = {name.partition(".")[0] for module in modules for name in IMPORTS[module]}
    return tops - {PACKAGE, *sys.stdlib_module_names}


def test_the_launcher_needs_only_the_standard_library():
    assert outside_imports(STANDARD_LIBRARY_ONLY) == set()


def test_the_engine_names_no_library_but_numpy():
    """scipy is loaded through `libraries.require`, which says how to get it."""
    assert outside_imports(ENGINE) == {"numpy"}


def test_the_engine_imports_without_freecad():
    modules = [name for name in FILES if any(is_in(name, layer) for layer in ENGINE)]
    statements = "; ".join(f"import {PACKAGE}.{name}" for name in modules)
    code = f"import sys; sys.modules['FreeCAD'] = sys.modules['Part'] = None; {statements}"
    done = subprocess.run([python(), "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert len(modules) > 100
    assert (done.returncode, done.stderr) == (0, "")


def test_no_two_classes_of_the_solver_share_a_name():
    trees = (
        ast.parse(path.read_text("utf-8")) for name, path in FILES.items() if is_in(name, "solve")
    )
    classes = (node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    names = [node.name for node in classes if not node.name.startswith("_")]
    assert {name for name in names if names.count(name) > 1} == set()
