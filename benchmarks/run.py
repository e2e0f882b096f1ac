"""Measures aspm beside its peers and baselines, and prints the ratios as a Markdown table.

    python benchmarks/run.py                  everything
    python benchmarks/run.py ling startup     only these; --help lists the names
    python benchmarks/run.py --quick          fewer repeats and smaller sizes, for a rough look

The peers come from Debian: `apt-get install r-cran-tmb r-cran-rcppeigen jags`. A benchmark whose
peer or data is missing is skipped. One whose two sides compute different things, or in which a
command fails, is refused, and the exit status is then 1. A missed target does not change it.

The two sides take turns, and the least time of each counts. All work is on one core unless its
row says otherwise. The TMB templates are compiled on first use and kept in benchmarks/.cache.
"""

import argparse
import functools
import importlib.metadata
import os
import platform
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from table import HEADER, Gap, Invalid, Row, Unavailable, line

Benchmark = Callable[[bool], Iterator[Row]]


def benchmarks() -> dict[str, Benchmark]:
    # NumPy reads these as it loads, and every process that we start inherits them.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    import against_jags
    import against_tmb
    import commands
    import parallel
    import projection
    import scaling

    return {
        "carpenter": functools.partial(against_tmb.compare, against_tmb.CARPENTER),
        "redfish": functools.partial(against_tmb.compare, against_tmb.REDFISH),
        "ling": functools.partial(against_tmb.compare, against_tmb.LING),
        "albacore": against_jags.compare,
        "startup": commands.warm_commands,
        "ss3": commands.imported_model,
        "first-fit": commands.first_fit,
        "small-fit": commands.small_fit,
        "mcmc": parallel.mcmc,
        "grid": parallel.grid,
        "projection": projection.measure,
        "scaling": scaling.measure,
    }


def machine() -> str:
    from against_jags import jags_version
    from tmb_session import tmb_version

    processor, info = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if info.exists():
        names = [each for each in info.read_text().splitlines() if each.startswith("model name")]
        processor = names[0].partition(": ")[2] if names else processor
    versions = [f"Python {platform.python_version()}"] + [
        f"{name} {importlib.metadata.version(name)}"
        for name in ("aspm-cli", "numpy", "scipy", "numba", "nutpie", "arviz")
    ]
    for ask in (tmb_version, jags_version):
        try:
            versions.append(ask())
        except (Unavailable, Invalid):
            continue
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}. {', '.join(versions)}."


def rows_of(name: str, benchmark: Benchmark, quick: bool) -> Iterator[Row | Gap]:
    try:
        yield from benchmark(quick)
    except (Unavailable, Invalid) as cause:
        yield Gap(name, cause)


def main() -> int:
    known = benchmarks()
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--quick", action="store_true", help="fewer repeats and smaller sizes")
    asked = parser.parse_args()
    if unknown := [name for name in asked.names if name not in known]:
        parser.error(f"there is no benchmark '{unknown[0]}'. Choose from {', '.join(known)}.")

    rows, start = [], time.perf_counter()
    print(HEADER, flush=True)
    for name in asked.names or known:
        for row in rows_of(name, known[name], asked.quick):
            print(line(row), flush=True)
            rows.append(row)
    print("", *(f"- {row.work}: {row.note}" for row in rows if row.note), "", sep="\n")
    mode = " with --quick" if asked.quick else ""
    print(f"{machine()} Measured in {time.perf_counter() - start:.0f} s{mode}.")
    return int(any(isinstance(row, Gap) and isinstance(row.cause, Invalid) for row in rows))


if __name__ == "__main__":
    sys.exit(main())
