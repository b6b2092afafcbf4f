"""Fixtures for the tests that use the built programs as a user does."""

import pytest

from harness import Dsb


@pytest.fixture
def dsb(tmp_path):
    return Dsb(tmp_path)
