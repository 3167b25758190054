"""Shards and checkpoints, and a projection from timed shards."""

import tempfile

from measure import BINARY, ROOT, confirm, product, run_once
from tables import cells, heading, row, seconds
from truth import expected, ours

RECORD: str = "hash pi 830482023764 -b 16"


def shards(_full: bool) -> None:
    heading("Shards", "Job", "Threads", "Unsharded", "Slowest of 8", "Share", "Target", "Peak MiB", "Met")
    for job, threads, most, mebibytes in (
        ("pi 1e9 -b 16 -c 14", 1, 0.15, 8),
        ("pi 1e6 --method gourdon", 1, 0.17, 8),
        ("pi 1e7", 1, 0.35, 128),
        ("e 1e7-9 -c 10 --memory 16M", 2, 0.2, 16),
    ):
        whole = ours(job, threads).seconds
        runs = [min((run_once(product(f"{job} --shard {index}/8", threads)) for _ in range(2)), key=lambda run: run.seconds) for index in range(1, 9)]
        merged = run_once([str(BINARY), "merge", "-"], "\n".join(run.output for run in runs))
        confirm(merged.output == expected(job), f"the shards of {job}")
        slowest, peak = max(run.seconds for run in runs), max(run.allocated for run in runs)
        met = slowest <= most * whole and peak <= mebibytes
        row(met, f"`{job}`", str(threads), seconds(whole), seconds(slowest), f"{slowest / whole:.3f}", f"{most}", f"{peak:.1f}")


def checkpoints(_full: bool) -> None:
    """A run at the default interval is too long to repeat, so this times many saves and scales down."""
    heading("Checkpoints", "Job", "Added by saving every 20 ms", "Scaled to every 60 s", "Target", "Met")
    job = "pi 1e9 -b 16 -c 14"
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
        saving = [run_once(product(f"{job} --checkpoint {folder}/{name} --checkpoint-every 20ms")) for name in "abc"]
    confirm(all(run.output == expected(job) for run in saving), job)
    added = max(0.0, sorted(run.seconds for run in saving)[1] / ours(job).seconds - 1)
    row(added / 3000 < 0.01, f"`{job}`", f"{added:.1%}", f"{added / 3000:.4%}", "1%")


def projection(full: bool) -> None:
    """Units are dealt out in turn, so each shard spans the job. The first has the longest units."""
    if not full:
        return
    heading(f"A projection of `{RECORD}`", "Cores", "Timed, on one thread", "Projected")
    times = [run_once(product(f"{RECORD} --shard {index}/2000", 1)).seconds for index in range(100, 2000, 200)]
    timed = f"10 shards of 2,000, evenly spaced: {seconds(min(times))} to {seconds(max(times))}"
    cells("2", timed, f"{sum(times) / len(times) * 2000 / 2 / 60:.0f} minutes")
    first = run_once(product(f"{RECORD} --shard 1/100", 1))
    cells("100", f"shard 1 of 100: {seconds(first.seconds)} in {first.allocated:.1f} MiB", f"{first.seconds / 60:.1f} minutes")
