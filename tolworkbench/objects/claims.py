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

# The first word of a witness's key.
LINK, JOINT, PICK, CONSTRAINT, NAME = "link", "joint", "pick", "constraint", "name"


ROW, LAYOUT_ROW = "row", "layout"


TABLE, LAYOUT, GROUNDED = "Table", "Layout", "Grounded"


TWINS = {"Reference1": "Witnessed1", "Reference2": "Witnessed2", "References": "Witnessed1"}


class Claim(NamedTuple):
    """One thing that an object refers to. `record` gives None while there is nothing to record.

    An assumed one is never refused, as the user did not ask for it.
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
    """Each with its key, and whether the user has changed it. FreeCAD renumbers a link and its
    hidden twin alike, and the user changes only the link."""
    for name, twin in TWINS.items():
        root, paths = getattr(obj, name, None) or (None, [])
        old_root, old_paths = (root and getattr(obj, twin)) or (None, [])
        for index, path in enumerate((paths or [""]) if root else ()):
            is_changed = (root, [path]) != (old_root, (old_paths or [""])[index : index + 1])
            yield f"{LINK} {name} {index + 1}", (root, path), is_changed


class Claims:
    """Makes claims on the model as it now stands. Without `dimensions`, names are not checked.

    In each method, `words` say in a message whose claim it is.
    """

    def __init__(
        self, study: DocumentObject, setup: Setup, dimensions: Sequence[Dimension] | None
    ) -> None:
        self._study, self._setup, self._known = study, setup, dimensions

    def of_links(self, words: str, obj: DocumentObject) -> Iterator[Claim]:
        """Yield a claim on each face, edge or vertex that an entry links to."""
        for key, reference, _ in () if is_sketch(self._setup.source) else links_of(obj):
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
        study = self._study
        linked = {TABLE: study.Table, LAYOUT: study.Layout}
        linked |= {f"{GROUNDED} {part.Name}": part for part in study.Grounded}
        for key, obj in linked.items():
            if obj:
                # Whatever stands in a link was put there by the user.
                yield Claim(key, "", partial(self._objects.record, obj), lambda _: SAME)
        for row in self._setup.rows:
            claim = self._of_name(ROW, f"{row.dimension} in {row.place}", row.dimension)
            yield claim._replace(is_assumed=row.is_assumed and not row.distribution)
        for own in self._setup.layout:
            yield self._of_part(LAYOUT_ROW, f"{own.name} in {own.place}", own.name)

    def _of_object(self, key: str, words: str, obj: DocumentObject) -> Claim:
        objects = self._objects
        return Claim(key, words, partial(objects.record, obj), partial(objects.verdict, obj=obj))

    def _of_part(self, word: str, words: str, name: str) -> Claim:
        """A row whose part is gone would lay out a gear that the assembly does not have."""
        obj = self._objects.named(name)
        if obj and (is_joint(obj) or hasattr(obj, "Placement")):
            return self._of_object(f"{word} {name}", words, obj)

        def verdict(was: ReferenceRecord) -> ReferenceCheck:
            return ReferenceCheck(
                ReferenceStatus.LOST, f"{was['object']} was deleted, or has another label now"
            )

        return Claim(f"{word} {name}", words, lambda: None, verdict)

    def _of_constraint(self, words: str, name: str, place: str) -> Claim:
        def record() -> ReferenceRecord | None:
            found = self._picks and self._picks.sketches.constraint(name, place)
            return {"places": [found.place]} if found else None

        def verdict(was: ReferenceRecord) -> ReferenceCheck:
            if not (self._picks and (now := record())):
                return SAME
            successor = self._picks.sketches.constraint("", was["places"][0])
            return moved_name(
                name, was["places"], now["places"], successor.name if successor else ""
            )

        return Claim(f"{CONSTRAINT} {name}", words, record, verdict)

    def _of_name(self, word: str, words: str, name: str) -> Claim:
        """One whose dimension is gone passes: the analysis tells that it is not used."""
        obj, dimensions = self._objects.named(name), self._dimensions
        dimension = dimensions.named(name) if dimensions else None
        # A joint's own values stay its own, wherever on its parts it is moved to.
        is_on_elements = not (obj and is_joint(obj))

        def record() -> ReferenceRecord | None:
            if dimensions is None:
                return None
            found = {"head": self._objects.record(obj)} if obj else {}
            if dimension and is_on_elements:
                found["dimension"] = dimensions.record(name, dimension)
            return found or None

        def verdict(was: ReferenceRecord) -> ReferenceCheck:
            found = [SAME]
            if obj and "head" in was:
                found.append(self._objects.verdict(was["head"], obj))
            if dimensions and (old := was.get("dimension")):
                if dimension:
                    found.append(dimensions.verdict(old, name, dimension))
                elif word == NAME and (new := dimensions.successor(old, name)):
                    found.append(
                        ReferenceCheck(ReferenceStatus.LOST, f"{name} is called {new} now")
                    )
            return max(found, key=lambda own: own.status)

        return Claim(f"{word} {name}", words, record, verdict)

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
        """A sketch that cannot be read is refused by its own reading."""
        with suppress(ToleranceError):
            if is_sketch(self._setup.source):
                return Picks(Sketches(self._setup.source, self._setup.numbering))
        return None

    @cached_property
    def _dimensions(self) -> Dimensions | None:
        if self._known is None:
            return None
        return Dimensions(self._study.Document, self._known, self._elements, self._picks)
