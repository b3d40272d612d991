"""For the benchmarks, until they import it from its new place."""

from ..documents import open_document as opened

__all__ = ["opened"]
