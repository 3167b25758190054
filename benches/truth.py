"""True digits, from published tables and from Arb where they reach, and runs of the product that are held to them."""

import csv
import shlex
from functools import cache

from measure import ROOT, Run, confirm, measure, plan, product, run_once

# The table in Bailey, Borwein and Plouffe (1997), by constant, base and first position.
BBP_TABLE: dict[tuple[str, int, int], str] = {
    ("pi", 16, 10**6): "26c65e52cb4593",
    ("pi", 16, 10**7): "17af5863efed8d",
    ("pi", 16, 10**8): "ecb840e21926ec",
    ("pi", 16, 10**9): "85895585a0428b",
    ("pi", 16, 10**10): "921c73c6838fb2",
    ("ln2", 16, 10**6): "418489a9406ec9",
    ("ln2", 16, 10**7): "815f479e2b9102",
    ("ln2", 16, 10**8): "e648f40940e13e",
    ("ln2", 16, 10**9): "b1eef1252297ec",
    ("pi2", 16, 10**6): "685554e1228505",
    ("pi2", 16, 10**7): "9862837ad8aabf",
    ("pi2", 16, 10**8): "4861aaf8f861be",
    ("pi2", 16, 10**9): "437a2ba4a13591",
}

# From y-cruncher's table of known digits and its validation files. π at 10^8 is also Arb's.
DECIMALS: dict[tuple[str, int, int], str] = {
    ("pi", 10, 10**8): "2215058809",
    ("pi", 10, 10**9 - 9): "5275045519",
    ("e", 10, 10**7 - 9): "1396705376",
    ("e", 10, 10**8 - 9): "4492118202",
    ("sqrt2", 10, 10**7 - 9): "7213158971",
    ("sqrt2", 10, 10**8 - 9): "2328949711",
}

# From y-cruncher's validation files in github.com/tkoz0/y-cruncher.
HASHES: dict[tuple[str, int, int], str] = {
    ("pi", 16, 830_482_066): "1244966945024547200",
    ("pi", 10, 1_000_000_050): "1022368949635857095",
    ("catalan", 16, 830_482_066): "332691147088731",
    ("zeta3", 16, 830_482_066): "1760605610393433732",
    ("zeta5", 16, 830_482_066): "366996689691183528",
}

# The timed values, as python-flint spells them.
FORMULAS: dict[str, str] = {
    "pi": "arb.pi()",
    "pi2": "arb.pi() ** 2",
    "zeta3": "arb(3).zeta()",
    "catalan": "arb.const_catalan()",
    "e": "arb.const_e()",
    "sqrt2": "arb(2).sqrt()",
    "phi": "(1 + arb(5).sqrt()) / 2",
    "gamma": "arb.const_euler()",
    "ln10": "arb(10).log()",
    "ln(3)": "arb(3).log()",
    "sin(1)": "arb(1).sin()",
    "cbrt(2)": "arb(2).root(3)",
    "1/pi": "1 / arb.pi()",
    "sqrt(pi)": "arb.pi().sqrt()",
    "ln(pi)": "arb.pi().log()",
    "pi^e": "arb.pi() ** arb.const_e()",
    "sin(e)": "arb.const_e().sin()",
    "Gamma(1/4)": "arb.gamma_fmpq(fmpq(1, 4))",
    "sum(1/(k^2*C(2k,k)))": "arb.pi() ** 2 / 18",
    "sum(H(k)/(k^2*2^k))": "arb(3).zeta() - arb.pi() ** 2 * arb(2).log() / 12",
}


@cache
def table() -> dict[tuple[str, int, int], str]:
    with open(ROOT / "tests/data/windows.tsv", encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return BBP_TABLE | DECIMALS | {(row["constant"], int(row["base"]), int(row["position"])): row["digits"] for row in rows}


@cache
def decimals() -> str:
    """π from position 0 to a little past 10^6, by Debian's pi."""
    return run_once(["pi", "1002000"]).output.replace(".", "")


@cache
def truth(constant: str, base: int, position: int, count: int) -> str:
    if (constant, base) == ("pi", 10) and position + count <= len(decimals()):
        return decimals()[position : position + count]
    if len(table().get((constant, base, position), "")) >= count:
        return table()[constant, base, position][:count]
    if base == 16:
        # No table has these, and Arb would take hours. From an earlier start, every fraction differs.
        earlier = f"{shlex.quote(constant)} {position - 5} -b 16 -c {count + 5}"
        return run_once(product(earlier)).output[5:]
    import flint

    confirm(base == 10, "the table of true digits, which is too short")
    flint.ctx.prec = 4 * (position + count) + 200
    scaled = eval(FORMULAS[constant], vars(flint)) * flint.arb(10) ** (position + count - 1)
    return str(scaled.floor().unique_fmpz() % 10**count).zfill(count)


def expected(arguments: str) -> str:
    job = plan(arguments)
    key = (job["constant"], job["base"], job["position"])
    return HASHES[key] if "modulus" in job else truth(*key, job["count"])


def ours(arguments: str, threads: int = 2) -> Run:
    """Each job is timed once, however many tables show it."""
    return checked_run(arguments, threads)


@cache
def checked_run(arguments: str, threads: int) -> Run:
    run = measure(product(arguments, threads))
    confirm(run.output == expected(arguments), arguments)
    return run
