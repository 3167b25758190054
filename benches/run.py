#!/usr/bin/env python3
"""Times nthdigit beside its peers, checks the digits it timed, and prints Markdown tables.

Run it on an idle machine with at least two cores. It exits 1 if a target is missed.
"""

import argparse
import subprocess
import sys
from collections.abc import Callable

import blocks
import bridge
import checking
import curves
import expand
import extraction
import lint
import long_runs
import measure
import peers
from tables import missed

SECTIONS: dict[str, Callable[[bool], None]] = {
    "bridge": bridge.targets,
    "trillion": bridge.projection,
    "checking": checking.whole_files,
    "decimal": extraction.decimal,
    "hexadecimal": extraction.hexadecimal,
    "curves": curves.draw,
    "blocks": blocks.targets,
    "expand": expand.targets,
    "planner": extraction.planner,
    "shards": long_runs.shards,
    "checkpoints": long_runs.checkpoints,
    "reading": checking.reading,
    "lint": lint.trees,
    "heights": long_runs.heights,
    "sieve": long_runs.sieve,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=SECTIONS, action="append", help="run this section; may be repeated")
    parser.add_argument("--full", action="store_true", help="add the farthest positions, which take most of the time")
    options = parser.parse_args()
    peers.require()
    measure.build()
    print(subprocess.check_output([measure.BINARY, "--version"], text=True).strip())
    for name in options.only or SECTIONS:
        SECTIONS[name](options.full)
    sys.exit(f"missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
