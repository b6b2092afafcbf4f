"""The scenario of prober.py."""

import sys
from pathlib import Path

PROBER = str(Path(__file__).with_name("prober.py"))


def probe(mode, first_link=None, **rest):
    """The prober's a and b, with the wired routers r1 and r2 between them."""
    links = [{"between": pair, "rate": "8Mbps", "delay": "1ms"} for pair in (["a", "r1"], ["r1", "r2"], ["r2", "b"])]
    links[0].update(first_link or {})
    return {"federates": [{"name": "app", "command": [sys.executable, PROBER, mode]}],
            "nodes": [{"name": "a", "federate": "app"}, {"name": "r1"}, {"name": "r2"},
                      {"name": "b", "federate": "app"}],
            "links": links, "expected_warnings": ["is not registered by"], **rest}
