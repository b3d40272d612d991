"""Short ways to put a question to an assembly."""

import numpy as np

import tolworkbench as tw


def analyze(assembly, *specs, holds=(), tolerances=None, limits=None, locating="solids"):
    study = tw.create_study(assembly)
    study.locating = locating
    for spec in specs:
        study.add_requirement(spec, limits=limits)
    for joint in holds:
        study.hold(joint)
    for name, text in (tolerances or {}).items():
        study.set_tolerance(name, text)
    return study.analyze()


def ask(assembly, spec, **options):
    return analyze(assembly, spec, **options).requirements[0]


def sensitivities(requirement):
    return {c.name: c.sensitivity for c in requirement.contributors}


def contributor(requirement, name):
    return next(c for c in requirement.contributors if c.name == name)


def noted(result, words):
    return any(words in note for note in result.notes)


def snapshot(document):
    """Everything that FreeCAD would save of each object."""
    return {obj.Name: obj.Content for obj in document.Objects}


def suppress(joint):
    if hasattr(joint, "Suppressed"):
        joint.Suppressed = True
    else:
        joint.Activated = False


def drawn(job, count):
    """A job's errors by name, and its first requirement with the shape (poses, samples)."""
    errors, outputs = job.draw(0, count)
    values = np.concatenate([own for _, own in outputs], axis=1)[0]
    return dict(zip(job.sampler.names, errors, strict=True)), values
