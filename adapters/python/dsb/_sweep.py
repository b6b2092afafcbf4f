"""Every combination of some settings, for several seeds."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import _network_abi
from ._network import Folder, _run_options
from ._network_abi import Scenario


class Sweep(list[dict[str, Any]]):
    """The rows of sweep.csv, one for each run. `summary` has those of summary.csv: the means and their intervals."""

    summary: list[dict[str, Any]]


def _variation(key: str, values: Iterable[object]) -> str:
    if isinstance(values, (str, bytes, Mapping)) or not isinstance(values, Iterable):
        raise TypeError(f"vary[{key!r}] is a list of values, not {values!r}")
    # As JSON, a text stays one value whatever it holds.
    return f"--vary={key}=" + ",".join(json.dumps(value, default=_network_abi._plain, allow_nan=False)
                                       for value in values)


def sweep(scenario: Scenario, vary: Mapping[str, Iterable[object]] | None = None, *, seeds: int = 1,
          out: Folder | None = None, jobs: int | None = None, federates: int | None = None,
          options: Sequence[object] = ()) -> Sweep:
    """Runs every combination of `vary`, as in {"links[0].delay": ["1ms", "5ms"]}, for the seeds 1 to `seeds`.

    A run that fails is a row whose "status" is "failed". `options` are those of dsb sweep.
    """
    words = ["--as-sweep", *(_variation(key, values) for key, values in (vary or {}).items()),
             *_run_options(options, seeds=seeds, out=out, jobs=jobs, federates=federates)]
    handle = _network_abi.Handle(_network_abi.functions().simulate, scenario, words)
    try:
        tables = handle.results() or {}
    finally:
        handle.close()
    rows = Sweep(tables["runs"])
    rows.summary = tables["summary"]
    return rows
