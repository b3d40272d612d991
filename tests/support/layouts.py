"""Saves a document as other versions of FreeCAD, or other installations, would have.

The joints' properties are those found in files of 2024 (`oldest`, `before 1.0`), 1.0 and 1.1.
"""

import zipfile
from xml.etree import ElementTree

import FreeCAD
import JointObject

from tolworkbench.cad.compat import angle_in_degrees, is_active, number

LAYOUTS = ("oldest", "before 1.0", "1.0", "1.1")
IS_1_1 = tuple(FreeCAD.Version()[:2]) >= ("1", "1")
_LENGTHS, _ANGLES = ("Distance", "Distance2", "LengthMin", "LengthMax"), ("AngleMin", "AngleMax")


def reopened(document, file, edit=None):
    """Save, close everything, let `edit` change the XML, and open the file."""
    document.saveAs(str(file))
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    if edit:
        root = ElementTree.fromstring(members["Document.xml"])
        edit(root)
        members["Document.xml"] = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    close_all()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return FreeCAD.openDocument(str(file))


def close_all():
    for name in list(FreeCAD.listDocuments()):
        if name in FreeCAD.listDocuments():
            FreeCAD.closeDocument(name)


def without_proxies(root):
    """As if the module of each scripted object were not installed."""
    for proxy in root.iterfind(".//Python[@module]"):
        proxy.set("module", "an_addon_that_is_missing")


def in_layout(layout, *more):
    """An edit for `reopened`. Each joint must be on an element of a part in `Assembly`."""

    def edit(root):
        document = FreeCAD.ActiveDocument
        for joint in (obj for obj in document.Objects if hasattr(obj, "JointType")):
            _rewrite(root.find(f"ObjectData/Object[@name='{joint.Name}']"), joint, layout)
        for other in more:
            other(root)

    return edit


def _rewrite(element, joint, layout):
    kept = ("Detach1", "Detach2", "Label", "Placement1", "Placement2", "Proxy")
    kept += () if layout == "oldest" else tuple(f"Enable{n}" for n in (*_LENGTHS[2:], *_ANGLES))
    kept += ("Offset1", "Offset2") if layout in ("1.0", "1.1") else ()
    properties = [p for p in element.iterfind("Properties/Property") if p.get("name") in kept]
    properties += [
        ElementTree.fromstring(
            f'<Property name="{name}" type="App::Property{kind}" group="Joint" doc="" attr="0" '
            f'ro="0" hide="0" status="2097152">{value}</Property>'
        )
        for name, kind, value in (*_values(joint, layout), *_ends(joint, layout))
    ]
    element.clear()
    element.set("name", joint.Name)
    if layout == "1.1":
        element.set("Extensions", "True")
        extension = 'type="App::SuppressibleExtensionPython" name="SuppressibleExtensionPython"'
        extensions = f'<Extensions Count="1"><Extension {extension}> </Extension></Extensions>'
        element.append(ElementTree.fromstring(extensions))
        flag = f'<Bool value="{str(not is_active(joint)).lower()}"/>'
        suppressed = f'<Property name="Suppressed" type="App::PropertyBool">{flag}</Property>'
        properties.append(ElementTree.fromstring(suppressed))
    holder = ElementTree.SubElement(element, "Properties", Count=str(len(properties)))
    holder.extend(properties)


def _values(joint, layout):
    kinds = JointObject.JointTypes[: 6 if layout == "oldest" else None]
    choices = "".join(f'<Enum value="{kind}"/>' for kind in kinds)
    yield (
        *("JointType", "Enumeration"),
        f'<Integer value="{kinds.index(joint.JointType)}" CustomEnum="true"/>'
        f'<CustomEnumList count="{len(kinds)}">{choices}</CustomEnumList>',
    )
    values = {name: number(getattr(joint, name)) for name in (*_LENGTHS, *_ANGLES)}
    if joint.JointType == "Angle" or layout == "1.1":
        values["Angle" if layout == "1.1" else "Distance"] = angle_in_degrees(joint)
    for name in ["Distance"] if layout == "oldest" else values:
        kind = "Float" if layout != "1.1" else "Length" if name in _LENGTHS else "Angle"
        yield name, kind, f'<Float value="{values[name]:.16f}"/>'
    if layout in ("before 1.0", "1.0"):
        yield "Activated", "Bool", f'<Bool value="{str(is_active(joint)).lower()}"/>'
    if layout in ("oldest", "before 1.0"):
        x, y, z = joint.Offset2.Base
        yield "Offset", "Vector", f'<PropertyVector valueX="{x}" valueY="{y}" valueZ="{z}"/>'
        yield "Rotation", "Float", '<Float value="0"/>'


def _ends(joint, layout):
    for end in (1, 2):
        root, paths = getattr(joint, f"Reference{end}")
        part = root.Name if IS_1_1 else paths[0].partition(".")[0]
        elements = [path.rpartition(".")[2] for path in paths]
        if layout == "oldest":
            yield f"Part{end}", "Link", f'<Link value="{part}"/>'
            for name, text in zip(("Object", "Element", "Vertex"), (part, *elements), strict=True):
                yield f"{name}{end}", "String", f'<String value="{text}"/>'
            continue
        start, lead = (part, "") if layout == "1.1" else ("Assembly", f"{part}.")
        subs = "".join(f'<Sub value="{lead}{element}"/>' for element in elements)
        link = f'<XLink file="" stamp="" name="{start}" count="2">{subs}</XLink>'
        yield f"Reference{end}", "XLinkSub" if layout == "1.1" else "XLinkSubHidden", link
