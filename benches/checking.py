"""`check` and `hash`: whole files from Debian's pi, the search for a wrong digit, and reading."""

import json
import tempfile
from pathlib import Path
from typing import Any

from measure import Run, confirm, measure, product
from peers import debian, yardstick
from tables import TARGET_COLUMNS, heading, judge, row, target
from truth import ours, truth


def checked(parts: list[str], options: str = "", status: int = 0) -> tuple[Run, dict[str, Any], int]:
    """The run, its report, and the size of the file."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(parts)
        file.flush()
        run = measure(product(f"check pi {file.name} --json {options}"), status=status)
        return run, json.loads(run.output), Path(file.name).stat().st_size


def whole_files(full: bool) -> None:
    heading("Checking every digit by extraction", "Job", *TARGET_COLUMNS)
    sizes = [(7, "pi 1e7", 32), (8, "pi 1e8 -c 10", 128)]
    for exponent, extraction, mebibytes in sizes[: 2 if full else 1]:
        run, report, _ = checked([debian(10**exponent).output], "--method tree")
        confirm(report["whole"] and report["digits"] == 10**exponent, "a whole check")
        judge(f"10^{exponent} right digits", run, 1.4, (f"`pi 1e{exponent}`", ours(extraction).seconds), mebibytes)

    text, at = debian(10**7).output, 8_765_432
    wrong = str((int(text[at + 1]) + 1) % 10)
    for label, rest, factor, mebibytes in (("one wrong", text[at + 2 :], 3, 32), ("wrong from some place on", text[at + 1 :][::-1], 12, 128)):
        run, report, _ = checked([text[: at + 1], wrong, rest[: 10**7 - at]], "--method tree", status=1)
        confirm(report["mismatch"]["position"] == at, label)
        judge(f"10^7 digits, {label}", run, factor, ("`pi 1e7`", ours("pi 1e7").seconds), mebibytes)

    job = "hash pi 830482066 -b 16"
    target(job, 2, ("the digit there", measure(product("pi 830482066 -b 16")).seconds), 8)
    target(job, 7, yardstick(6), 8)


def reading(_full: bool) -> None:
    """Only the first window is compared, so all but the first million digits can be filler."""
    heading("Reading 10^8 digits", "Layout", "MB/s", "Peak MiB", "Met")
    million = truth("pi", 10, 1, 10**6)
    lines = [million[start : start + 50] for start in range(0, 10**6, 50)]
    layouts = {
        "one line": million,
        "lines of 50": "".join(f"{line}\n" for line in lines),
        "groups of 10": "".join(" ".join(line[start : start + 10] for start in range(0, 50, 10)) + "\n" for line in lines),
    }
    for name, block in layouts.items():
        run, report, size = checked(["3.\n", *[block] * 100], "--at 1")
        confirm(report["digits"] == 10**8, name)
        speed = size / run.seconds / 1e6
        row(speed >= 200 and run.allocated <= 8, name, f"{speed:.0f}", f"{run.allocated:.1f}")
