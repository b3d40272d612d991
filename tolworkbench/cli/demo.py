"""Implements `tolwb demo`, which analyses an example.

The default example is the tip height of the excavator that ships with FreeCAD.
"""

from __future__ import annotations

import argparse
from contextlib import closing
from pathlib import Path

from ..cad.opening import open_document
from ..examples import catalogue, excavator
from ..report.text import as_text
from .copies import save_copy
from .progress import ProgressLine


def run(options: argparse.Namespace) -> int:
    if options.example:
        study = catalogue.build(options.example)
        with closing(ProgressLine(1)) as line:
            result = study.analyze(lambda done: line.show(0, done))
        print(as_text(result))
        print("\nTo see it, choose it in FreeCAD's menu Tolerance > Examples.")
        return 0
    with open_document(excavator.shipped_file()) as document:
        study = excavator.add_study(document)
        result = study.analyze()
        print(as_text(result))
        study.write_results(result)
        save_copy(document, Path(options.save))
    print(f"\nSaved with its spreadsheets. To open it: tolwb gui {options.save}")
    return 0
