"""A stored study opens whole, with its parts shown and its icons."""

import FreeCAD
import FreeCADGui
import user

import tolworkbench as tw
from tolworkbench.gui.view_providers import ViewProvider

document = FreeCAD.openDocument("studied.FCStd")
(study,) = tw.studies(document)
assert user.until(lambda: isinstance(study.object.ViewObject.Proxy, ViewProvider))
assert all(obj.ViewObject.Visibility for obj in (document.Bucket, document.StackUpLabel))
assert type(document.Slider.ViewObject.Proxy).__name__ == "ViewProviderJoint"
user.rest()
assert not study.stale
assert not study.object.Stale
FreeCADGui.SendMsgToActiveView("ViewFit")
user.screenshot("reopened")
