"""A program that was written for a release works with every later one."""

from interface import RECORD, promises


def test_all_that_was_released_is_still_there():
    assert set(RECORD.read_text("utf-8").splitlines()) - set(promises()) == set()


def test_nothing_becomes_public_by_accident():
    """If it is meant, add it with `./tolwb run tests/interface.py`. It can never be taken back."""
    assert set(promises()) - set(RECORD.read_text("utf-8").splitlines()) == set()
