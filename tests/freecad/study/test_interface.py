"""A program that was written for a release works with every later one."""

from interface import RECORD, promises


def test_all_that_was_released_is_still_there():
    assert set(RECORD.read_text("utf-8").splitlines()) - set(promises()) == set()


def test_nothing_becomes_public_by_accident():
    """Add an intended name with `./tolwb run tests/support/interface.py`. It stays for good."""
    assert set(promises()) - set(RECORD.read_text("utf-8").splitlines()) == set()
