"""Mates are seen and corrected in their panel, and doubts are shown beside the verdict."""

import FreeCAD
import FreeCADGui
import located_parts
import numpy as np
import reader
import user
from PySide import QtWidgets

import tolworkbench as tw
from tolworkbench.examples import catalogue

FreeCADGui.activateWorkbench("ToleranceWorkbench")


def shown(study):
    reader.view().viewIsometric()
    user.wait(0.6)
    reader.view().fitAll()
    user.select(study.object.Name)
    return study


def rows():
    """The state of each listed mate, by its name."""
    user.settle()
    table = user.field("mates")
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return {item.text(0).splitlines()[1]: item.text(1) for item in items}


def choose(name):
    table = user.field("mates")
    item = table.topLevelItem(list(rows()).index(name))
    reader.click(table, table.visualItemRect(item))


def offered():
    form = user.panel()
    names = "use", "screw", "fit", "position", "side"
    return [name for name in names if form.findChild(QtWidgets.QWidget, name).isVisible()]


def highlighted():
    """The number of pixels in the 3D view that have the blue of a picked face."""
    red, green, blue = np.moveaxis(reader.image()[:, :, :3].astype(int), 2, 0)
    return int(((blue - red > 70) & (green - red > 50)).sum())


def play(study):
    return round(study.analyze().requirements[0].play, 3)


# A bracket on two screws: each kind of mate has its own fields, and buried faces show.
study = shown(located_parts.bracket())
document = study.object.Document
seat, near, far = study.mates()
assert (seat.kind, near.name, far.kind) == ("seat", "Hole", "screw")
unmarked = highlighted()
user.click("Tolerance_Mates")
assert rows() == {seat.name: "On", near.name: "On", far.name: "On"}
assert (user.text("loop"), offered()) == ("Corner", ["use"])
assert highlighted() > unmarked + 10_000
user.screenshot("bracket-seat")
choose(far.name)
assert offered() == ["use", "screw", "fit", "position"]
assert unmarked + 200 < highlighted() < unmarked + 10_000
user.sees("about", "M6 through ⌀6 of Plate and ⌀6.6 of Bracket")
user.fill(screw="M")
assert "no screw size" in user.refusal()
user.fill(screw="", position="seated", side="+z")
assert "cannot be seated in that direction" in user.refusal()
assert not document.findObjects(Name="Mate")
user.fill(side="-y")
choose(near.name)
user.fill(position="centred", fit="0.2")
assert rows() == {seat.name: "On", near.name: "Centred", far.name: "Seated"}
choose(far.name)
assert (user.text("side"), user.text("fit")) == ("Bracket towards -Y", "")
user.screenshot("bracket-screw")
steps = document.UndoCount
user.accept()
assert user.console()[-3:] == [
    f"study.set_mate({far.name!r}, 'seated -y')",
    "study.set_mate('Hole', 'centred')",
    "study.set_fit('Hole', '0.2')",
], user.console()
assert (document.UndoCount, document.UndoNames[0], play(study)) == (steps + 1, "Mates", 0)
assert user.until(lambda: highlighted() <= unmarked)

# A stored mate opens by itself, and an OK with nothing edited changes nothing.
user.reopen(next(obj for obj in study.object.Group if obj.Label == "Mate Hole"))
assert (user.text("position"), user.text("fit")) == ("Centred", "0.2")
user.accept()
assert document.UndoCount == steps + 1
document.undo()
assert ([mate.setting for mate in study.mates()], play(study)) == (["", "", ""], 1.8)

# Each edit reaches its own mate, even if an earlier one changes the names.
user.select(study.object.Name)
user.click("Tolerance_Mates")
choose(near.name)
user.fill(use="off")
user.sees("about", "It is switched off.")
user.fill(position="random")
choose(next(iter(rows())))
user.fill(use="on")
user.accept()
settings = {mate.faces: mate.setting for mate in study.mates()}
assert settings == {seat.faces: "on", near.faces: "off random", far.faces: ""}, settings
user.click("Tolerance_Mates")
assert "Off" not in rows().values()
user.fill(loop="")
assert sorted(rows().values()) == ["Off", "On", "On"]
user.press("Cancel")
document.undo()

# The other panels take fits whose names are mates.
study.set_tolerance(f"{far.name}.fit", "0.4")
user.select(study.object.Name)
user.click("Tolerance_Clearances")
user.settle()
table = user.field("fits")
item = table.topLevelItem(1)
assert (item.text(0), item.text(1)) == (f"{far.name} in Bracket", "0.4 mm"), item.text(1)
reader.click(table, table.visualItemRect(item))
picked = FreeCADGui.Selection.getSelectionEx()
assert {f"{p.ObjectName}.{p.SubElementNames[0]}" for p in picked} == set(far.faces)
user.press("Cancel")
user.reopen(document.Tolerance)
user.sees("found", "clearance 0.4 mm")
user.fill(fit="")
user.accept()
assert play(study) == 1.8

# Warnings and unused tolerances stand beside the verdict.
unused = located_parts.add_doubts(study)
user.select(study.object.Name)
user.click("Tolerance_Analyze")
verdicts = user.field("results_requirements")
assert verdicts.item(1).text().startswith("no verdict Lift")
assert (reader.notice("warnings"), unused in reader.notice("unused")) == ("", True)
verdicts.setCurrentRow(1)
assert "no tolerance acts on it" in reader.notice("warnings")
assert reader.labels()["Lift"].startswith("no verdict")
user.screenshot("no-verdict")

# The panel has the 3D view to itself, and gives it back.
user.click("Tolerance_Mates")
assert not reader.picture().labels
user.press("Cancel")
assert user.until(lambda: reader.picture().labels)

# A study by joints says what the solids would give, stays current, and switches in one click.
user.complete("Settings", study.object.Name, locating="joints")
assert study.locating == "joints"
user.click("Tolerance_Analyze")
verdicts.setCurrentRow(0)
user.rest()
assert "the worst case is 17.7 to 22.3 mm" in reader.notice("warnings")
assert not reader.panel().is_stale
user.screenshot("by-joints")
reader.type_tolerance(reader.panel().requirement.contributors[0].name, "±0.01")
assert reader.panel().requirement.warnings == study.analyze().requirements[0].warnings
document.undo()
user.rest()
user.field("results_mates").click()
assert (study.locating, user.console()[-1]) == ("solids", "study.locating = 'solids'")
assert (round(reader.panel().requirement.play, 3), reader.notice("warnings")) == (1.8, "")
document.undo()
user.rest()
assert user.field("results_mates")
user.select(study.object.Name)
user.click("Tolerance_Mates")
assert (len(rows()), offered()) == (3, [])
user.screenshot("mates-by-joints")
user.fill(solids=True)
assert offered() == ["use"]
user.accept()
assert study.locating == "solids"
FreeCAD.closeDocument(document.Name)

# A shaft in two bearings, whose document is closed under the open panel.
study = shown(located_parts.shaft())
user.click("Tolerance_Mates")
assert list(rows().values()) == ["On", "On"]
choose("Run")
assert offered() == ["use", "fit", "position"]
user.fill(fit="H7/g6")
user.sees("outcome", "Worst case")
user.screenshot("shaft")
FreeCAD.closeDocument(study.object.Document.Name)
assert user.until(lambda: not FreeCADGui.Control.activeDialog())

# A tab in a slot, with no study yet. A click on a face selects its mate.
study = shown(located_parts.tab())
document = study.object.Document
_, walls = study.mates()
user.click("Tolerance_Mates")
choose(walls.name)
user.fill(position="seated", side="+y")
user.sees("outcome", "Worst case")
user.screenshot("tab")
user.press("Cancel")
for obj in (*study.object.Group, study.object):
    document.removeObject(obj.Name)
user.select(f"Assembly.{walls.faces[0]}")
user.click("Tolerance_Mates")
user.sees("about", walls.description)
user.fill(position="centred")
user.accept()
assert [mate.position for mate in tw.studies(document)[0].mates()] == ["float", "centred"]

# An inch user's clearance is in inches.
(study,) = tw.studies(document)
user.unit_system(3)
user.reopen(document.Mate)
user.fill(fit="0.002")
user.accept()
assert study.mates()[1].fit == "0.002 in", study.mates()
user.unit_system(0)

# A stored mate whose parts have been moved apart says so.
document.Block.Placement.Base.z = 50
user.reopen(study.object.Group[0])
user.settle()
user.sees("refusal", "no longer locate each other")
user.press("Cancel")
document.Block.Placement.Base.z = 0

# A thread has no clearance to show, and no position until it has a fit.
study = shown(catalogue.build("bolted-bracket"))
user.click("Tolerance_Mates")
choose(next(mate.name for mate in study.mates() if mate.kind == "thread"))
assert (offered(), "Clearance" in user.text("about")) == (["use", "fit"], False)
user.fill(fit="0.1")
assert offered() == ["use", "fit", "position"]
user.press("Cancel")

catalogue.build("truss")
user.select()
user.click("Tolerance_Mates")
user.sees("refusal", "A sketch has no mates.")
user.press("Cancel")
