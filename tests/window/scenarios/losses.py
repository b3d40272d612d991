"""A block is numbered from its other side, and its requirements are picked again in three ways."""

import FreeCAD
import FreeCADGui
import Part
import user

import tolworkbench as tw


def losses():
    try:
        return [note for note in study.analyze().notes if "Witness" in note or "by hand" in note]
    except tw.ModelError as fault:
        return str(fault).splitlines()


FreeCADGui.activateWorkbench("ToleranceWorkbench")
document = FreeCAD.newDocument("Losses")
block = document.addObject("Part::Feature", "Block")
block.Shape = Part.makeBox(10, 20, 30)
document.recompute()
study = tw.create_study(block)
for name in ("Picked", "Kept", "Typed"):
    study.add_requirement("Block.Face6:z", name)
mirrored = block.Shape.mirror(FreeCAD.Vector(0, 0, 15), FreeCAD.Vector(0, 0, 1))
# As an imported solid, with no names that FreeCAD could follow.
mirrored.ElementMap = {}
block.Shape = mirrored
assert len(losses()) == 3, losses()

user.reopen(document.Requirement)
user.sees("loss", "seems to be Block.Face5 now")
user.select("Block.Face5")
user.accept()
assert len(losses()) == 2, losses()

user.reopen(document.Requirement001)
user.sees("loss", "'Kept' has lost what it measures")
user.accept()
assert len(losses()) == 1, losses()

document.Requirement002.Reference1 = block, ["Face5"]
user.rest()
assert losses() == []
found = {r.name: round(r.nominal, 6) for r in study.analyze().requirements}
assert found == {"Picked": 30, "Kept": 0, "Typed": 30}, found

block.Shape = Part.makeBox(10, 20, 30)
assert len(losses()) == 3, losses()
