"""`lint` beside grep on large trees that are all but right, and on one small file."""

import json
import subprocess
import sys
from pathlib import Path

from measure import BINARY, ROOT, measure
from tables import heading, row, seconds

PACKAGES: Path = ROOT / "target/peers/python"


def trees(_full: bool) -> None:
    if not PACKAGES.exists():
        names = ["numpy", "scipy", "sympy", "mpmath"]
        subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--target", PACKAGES, *names], check=True)
    heading("Lint", "Files", "Findings", "Target", "Time", "Ratio to grep", "Target", "Met")
    paths = ["/usr/include", str(PACKAGES)]
    command = [str(BINARY), "lint", "--json", *paths]
    # It has no option for threads, so both are held to one processor.
    pinned = ["taskset", "-c", "0"]
    run = measure([*pinned, *command], status=subprocess.run(command, capture_output=True).returncode)
    ratio = run.seconds / measure([*pinned, "grep", "-rIcE", r"[0-9]\.[0-9]{4}", *paths]).seconds
    report = json.loads(run.output)
    found = len(report["findings"])
    row(found <= 12 and ratio <= 3, str(report["files"]), str(found), "12", seconds(run.seconds), f"{ratio:.2g}", "3")
    small = measure([str(BINARY), "lint", str(ROOT / "tests/data/constants.h")]).seconds
    row(small <= 0.05, "1", "0", "0", seconds(small), "", "50 ms")
