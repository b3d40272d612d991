"""One run of a study: reads the document, gives each dimension its tolerance, and solves."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from .errors import InputError
from .extract.assembly import Question, read_assembly
from .extract.compat import DocumentObject
from .extract.given import Entry
from .extract.specs import nearest
from .model.dimension import Dimension, Specification, Tolerance
from .model.mechanism import Hold
from .model.result import Result
from .solve.solution import Solution
from .solve.stackup import stack_up
from .solve.variation import Variation
from .standards.fits import fit_notes
from .standards.tolerancing import Tolerancing
from .tables.rows import Row


@dataclass(frozen=True)
class Setup:
    """All that a study asks and specifies. `rows` are those of its tolerance table."""

    name: str
    source: DocumentObject
    general: str
    inflation: float
    questions: Sequence[Question] = ()
    holds: Sequence[Hold] = ()
    entries: Sequence[Entry] = ()
    distributions: Mapping[str, str] = field(default_factory=dict)
    rows: Sequence[Row] = ()


class Analysis:
    """`dimensions` has every dimension and zone that can be given a tolerance, by name."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        entries = [*setup.entries, *(_entry(row) for row in setup.rows if row.tolerance)]
        self.model = read_assembly(
            setup.source, setup.questions, setup.holds, entries, setup.general
        )
        self.solution = Solution(self.model)
        everything = (*self.solution.dimensions, *(bound.dimension for bound in self.model.bounds))
        self.dimensions = {d.name: d for d in everything if not d.zone}
        distributions = {
            **setup.distributions,
            **{r.dimension: r.distribution for r in setup.rows if r.distribution},
        }
        self._tolerancing = Tolerancing(
            self.solution.dimensions, self.model.bounds, self.model.callouts, distributions
        )
        for row in setup.rows:
            if not row.is_assumed and not self.has(
                row.dimension, is_toleranced=bool(row.tolerance)
            ):
                raise InputError(f"In {row.place}: {self.why_unknown(row.dimension)}")

    def has(self, name: str, is_toleranced: bool) -> bool:
        """Whether the name of a tolerance, or of a distribution, was found in the model."""
        unused = (
            self._tolerancing.unused_tolerances
            if is_toleranced
            else self._tolerancing.unused_distributions
        )
        return name not in unused

    def why_unknown(self, name: str) -> str:
        return (
            f"{self._setup.name} has no dimension '{name}'{nearest(name, self.dimensions)}. Use a "
            "contributor's name, elements such as Part.Face1,Part.Face3, or a parameter such as "
            "Pad.Length or Sketch.Width."
        )

    def result(self) -> Result:
        tolerances = self._tolerancing.tolerances
        notes = [*fit_notes(self.solution.dimensions, tolerances), *self._tolerancing.notes()]
        variation = Variation(tolerances, self.model.bounds)
        return stack_up(self._setup.name, self.solution, variation, self._setup.inflation, notes)

    def table(self) -> Iterator[tuple[Dimension, Tolerance]]:
        """The contributors, and whatever else has been specified, by part."""
        listed = {c.name for r in self.result().requirements for c in r.contributors}
        for d in sorted(self.dimensions.values(), key=lambda d: (d.owner, d.name)):
            tolerance = self._tolerancing.tolerances[d.name]
            if d.name in listed or tolerance.specification.origin not in ("general", "none"):
                yield d, tolerance


def _entry(row: Row) -> Entry:
    origin = "general" if row.is_assumed else "table"
    source = f"{row.place}, left as assumed" if row.is_assumed else row.place
    return Entry(row.dimension, Specification(row.tolerance, origin, source, row.dimension))
