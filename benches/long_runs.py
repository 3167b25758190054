"""Shards and checkpoints, and a projection from timed shards."""

import random
import re
import statistics
import subprocess
import tempfile

from measure import BINARY, ROOT, confirm, measure, product, run_once
from tables import cells, heading, row, seconds
from truth import expected, ours

RECORD: str = "hash pi 2.6e14 -b 16"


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


def heights(full: bool) -> None:
    """Units are dealt out in turn, so each shard spans the whole job."""
    heading("Far hexadecimal positions, from shards on one thread", "Position", "Core-hours", "ns a position", "Over 10^10", "Target", "Slowest over mean", "MiB", "Budget", "Met")
    draw, near = random.Random(27), 0.0
    rows = [("1e10", 10, 1.0, 8), ("1e12", 2000, 1.3, 8), ("1e13", 20_000, 1.6, 32), ("2.6e14", 20_000 if full else 200_000, 2.5, 128)]
    for position, count, most, budget in rows:
        job = f"pi {position} -b 16 -c 14 --memory {budget}M"
        drawn = [run_once(product(f"{job} --shard {index}/{count}", 1)) for index in draw.sample(range(1, count + 1), 5)]
        first = run_once(product(f"{job} --shard 1/{count}", 1))
        mean, peak = statistics.mean(run.seconds for run in drawn), max(run.allocated for run in drawn)
        each, spread = mean * count / float(position), max(run.seconds for run in [first, *drawn]) / mean
        near = near or each
        figures = [f"{mean * count / 3600:.3g}", f"{each * 1e9:.2f}", f"{each / near:.2f}", f"{most:g}", f"{spread:.2f}", f"{peak:.1f}", f"{budget}M"]
        row(each <= most * near and spread <= 1.5 and peak <= budget, position, *figures)

    hashed = statistics.mean(run_once(product(f"{RECORD} --shard {index}/200000", 1)).seconds for index in draw.sample(range(1, 200_001), 3))
    print(f"\n`{RECORD}` is projected at {hashed * 200_000 / 3600:.0f} core-hours.")


def sieve(_full: bool) -> None:
    """Both only count the primes."""
    heading("The sieve on one thread, in ns for each integer", "Near", "nthdigit", "primesieve")
    ours = subprocess.check_output(["cargo", "bench", "--quiet", "--bench", "kernels", "--", "sieve"], cwd=ROOT, text=True, stderr=subprocess.DEVNULL)
    for height in (10**9, 10**11, 10**13, 7 * 10**14):
        median, unit = re.findall(rf" {height} .*?│.*?│ *([\d.]+) (m?s)", ours)[0]
        theirs = measure(["primesieve", str(height), "--dist=2e9", "--threads=1", "--quiet"]).seconds
        cells(f"{height:.0e}", f"{float(median) / (2000 if unit == 'ms' else 2):.2f}", f"{theirs / 2:.2f}")
