"""Fixtures for the tests that use the built programs as a user does."""

import os
import sys
from pathlib import Path

import pytest

from harness import Dsb

# A scenario's "python3" is then the one that has the tests' packages.
os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


@pytest.fixture
def dsb(tmp_path):
    return Dsb(tmp_path)
