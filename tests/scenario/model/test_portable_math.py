"""Results must not depend on the C library's functions, whose last bits differ between machines."""

import re
import subprocess

import pytest

from harness import BUILD

INEXACT = re.compile(
    r"(a?(sin|cos|tan)h?|sincos|atan2|exp(2|10|m1)?|log(2|10|1p)?|pow|cbrt|hypot|erfc?|[lt]gamma)[fl]?")


@pytest.mark.parametrize("program", ["dsb", "dsb-wired", "dsb-wireless"])
def test_no_inexact_function_is_imported(program):
    listing = subprocess.run(["nm", "--dynamic", "--undefined-only", BUILD / program], capture_output=True, text=True,
                             check=True).stdout
    imported = re.findall(r" U (\w+)", listing)
    assert "memcpy" in imported
    assert [name for name in imported if INEXACT.fullmatch(name)] == []
