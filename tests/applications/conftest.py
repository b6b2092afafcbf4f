import sys

from harness import BUILD

# These tests are applications themselves, as a user's would be.
sys.path.insert(0, str(BUILD / "python"))
