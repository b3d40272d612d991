"""Lists what each object of a study refers to, with the means to record and to check it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

from ..cad.compat import DocumentObject, Reference
from ..cad.object_types import is_sketch
from ..cad.paths import Tree, is_joint
from ..errors import ToleranceError
from ..extract.references.elements import Elements
from ..extract.references.names import Dimensions, Objects
from ..extract.references.sketches import Picks, moved_name
from ..extract.references.status import SAME, ReferenceCheck, ReferenceRecord, ReferenceStatus
from ..extract.setup import Setup
from ..extract.sketches.layout import Sketches
from ..model.dimension import Dimension

# These are the categories of claims. The category is the first word of a reference record's key.
LINK, JOINT, PICK, CONSTRAINT, NAME = "link", "joint", "pick", "constraint", "name"
ROW, LAYOUT_ROW = "row", "layout"
TABLE, LAYOUT, GROUNDED = "Table", "Layout", "Grounded"

# Each link has a hidden twin, which keeps the link as it was recorded.
TWINS = {"Reference1": "Witnessed1", "Reference2": "Witnessed2", "References": "Witnessed1"}


class Claim(NamedTuple):
    """One thing in the model that an object of a study refers to.

    `words` name the owner of the claim in a message. `record` returns the reference record, or None
    while there is nothing to record. `verdict` compares a stored record with the model. A claim
    that `is_assumed` is never refused, because the user did not ask for it.
    """

    key: str
    words: str
    record: Callable[[], ReferenceRecord | None]
    verdict: Callable[[ReferenceRecord], ReferenceCheck]
    is_assumed: bool = False

    @property
    def category(self) -> str:
        """The first word of the stored key, such as `LINK`."""
        return self.key.split()[0]


def links_of(obj: DocumentObject) -> Iterator[tuple[str, Reference, bool]]:
    """Yield the key and the reference of each link of the object, and whether the user changed it.

    FreeCAD renumbers a link and its hidden twin together, but the user changes only the link.
    """
    for name, twin in TWINS.items():
        root, paths = getattr(obj, name, None) or (None, [])
        old_root, old_paths = (root and getattr(obj, twin)) or (None, [])
        for index, path in enumerate((paths or [""]) if root else ()):
            is_changed = (root, [path]) != (old_root, (old_paths or [""])[index : index + 1])
            yield f"{LINK} {name} {index + 1}", (root, path), is_changed


class Claims:
    """A factory of claims on the model as it is now.

    Without `dimensions`, the names of dimensions are not checked. In each method, `words` name the
    owner of the claim in a message.
    """

    def __init__(
        self, study: DocumentObject, setup: Setup, dimensions: Sequence[Dimension] | None
    ) -> None:
        self._study, self._setup, self._known_dimensions = study, setup, dimensions

    def of_links(self, words: str, obj: DocumentObject) -> Iterator[Claim]:
        """Yield a claim on each face, edge or vertex that an entry links to."""
        if is_sketch(self._setup.source):
            return
        for key, reference, _ in links_of(obj):
            record = partial(self._elements.record, reference)
            yield Claim(key, words, record, partial(self._elements.verdict, reference=reference))

    def of_joint(self, words: str, joint: DocumentObject | None) -> Iterator[Claim]:
        if joint:
            yield self._of_object(f"{JOINT} {joint.Name}", words, joint)

    def of_subject(self, words: str, subject: str, place: str = "") -> Iterator[Claim]:
        """Yield claims on gears and shafts, or on the dimension or the elements of a sketch."""
        if not is_sketch(self._setup.source):
            yield from (self._of_part(NAME, words, name) for name in subject.split(",") if name)
        elif place:
            yield self._of_constraint(words, subject, place)
        elif picks := self._picks:
            for name in subject.split(","):
                verdict = partial(picks.verdict, name=name)
                yield Claim(f"{PICK} {name}", words, partial(picks.record, name), verdict)

    def of_name(self, words: str, name: str) -> Claim:
        """Return the claim that a contributor's name still stands for the same dimension."""
        return self._of_name(NAME, words, name)

    def of_study(self) -> Iterator[Claim]:
        """Yield claims on the study's table, layout and grounded parts, and on each row."""
        study = self._study
        linked = {TABLE: study.Table, LAYOUT: study.Layout}
        linked |= {f"{GROUNDED} {part.Name}": part for part in study.Grounded}
        for key, obj in linked.items():
            if obj:
                # Any object in such a link was put there by the user, so it always passes.
                yield Claim(key, "", partial(self._objects.record, obj), lambda _: SAME)
        for row in self._setup.rows:
            claim = self._of_name(ROW, f"{row.dimension} in {row.place}", row.dimension)
            yield claim._replace(is_assumed=row.is_assumed and not row.distribution)
        for layout_row in self._setup.layout:
            yield self._of_part(
                LAYOUT_ROW, f"{layout_row.name} in {layout_row.place}", layout_row.name
            )

    def _of_object(self, key: str, words: str, obj: DocumentObject) -> Claim:
        objects = self._objects
        return Claim(key, words, partial(objects.record, obj), partial(objects.verdict, obj=obj))

    def _of_part(self, category: str, words: str, name: str) -> Claim:
        """Return the claim that a name still stands for the same part or joint.

        The claim is lost if the part no longer exists. Otherwise its row would lay out a gear that
        the assembly does not have.
        """
        obj = self._objects.named(name)
        if obj and (is_joint(obj) or hasattr(obj, "Placement")):
            return self._of_object(f"{category} {name}", words, obj)

        def verdict(recorded: ReferenceRecord) -> ReferenceCheck:
            return ReferenceCheck(
                ReferenceStatus.LOST, f"{recorded['object']} was deleted, or has another label now"
            )

        return Claim(f"{category} {name}", words, lambda: None, verdict)

    def _of_constraint(self, words: str, name: str, place: str) -> Claim:
        """Return the claim that a sketch's dimension is still on the same geometry."""

        def record() -> ReferenceRecord | None:
            constraint = self._picks and self._picks.sketches.constraint(name, place)
            return {"places": [constraint.place]} if constraint else None

        def verdict(recorded: ReferenceRecord) -> ReferenceCheck:
            if not (self._picks and (current := record())):
                return SAME
            successor = self._picks.sketches.constraint("", recorded["places"][0])
            return moved_name(
                name, recorded["places"], current["places"], successor.name if successor else ""
            )

        return Claim(f"{CONSTRAINT} {name}", words, record, verdict)

    def _of_name(self, category: str, words: str, name: str) -> Claim:
        """Return the claim that a name still stands for the same object and the same dimension.

        A name whose dimension no longer exists passes, because the analysis reports it as unused.
        The exception is an entry's dimension that is found under a new name.
        """
        obj, dimensions = self._objects.named(name), self._dimensions
        dimension = dimensions.named(name) if dimensions else None
        # The dimensions of a joint stay the same ones, wherever the joint is moved to on its parts.
        is_on_elements = not (obj and is_joint(obj))

        def record() -> ReferenceRecord | None:
            if dimensions is None:
                return None
            records = {"head": self._objects.record(obj)} if obj else {}
            if dimension and is_on_elements:
                records["dimension"] = dimensions.record(name, dimension)
            return records or None

        def verdict(recorded: ReferenceRecord) -> ReferenceCheck:
            checks = [SAME]
            if obj and "head" in recorded:
                checks.append(self._objects.verdict(recorded["head"], obj))
            if dimensions and (old_record := recorded.get("dimension")):
                if dimension:
                    checks.append(dimensions.verdict(old_record, name, dimension))
                elif category == NAME and (new_name := dimensions.successor(old_record, name)):
                    checks.append(
                        ReferenceCheck(ReferenceStatus.LOST, f"{name} is called {new_name} now")
                    )
            return max(checks, key=lambda check: check.status)

        return Claim(f"{category} {name}", words, record, verdict)

    @cached_property
    def _tree(self) -> Tree:
        return Tree(self._setup.source)

    @cached_property
    def _elements(self) -> Elements:
        return Elements(self._tree)

    @cached_property
    def _objects(self) -> Objects:
        return Objects(self._tree)

    @cached_property
    def _picks(self) -> Picks | None:
        """The points and curves of the sketch under study, or None if there is no readable sketch.

        A sketch that cannot be read is refused by the code that reads it for the analysis.
        """
        with suppress(ToleranceError):
            if is_sketch(self._setup.source):
                return Picks(Sketches(self._setup.source, self._setup.numbering))
        return None

    @cached_property
    def _dimensions(self) -> Dimensions | None:
        if self._known_dimensions is None:
            return None
        return Dimensions(self._study.Document, self._known_dimensions, self._elements, self._picks)
