//! `bbp` by primes and by terms, against each other and against Arb.

use super::*;

#[test]
fn both_routes_agree_with_arb_on_both_kernels() {
    for (row, known) in Known::rows(include_str!("../data/routes.tsv")).enumerate() {
        for simd in ["on", "off"].into_iter().take(if row % 3 == 0 { 2 } else { 1 }) {
            let mut command = command(&format!("{} --verify --json", known.arguments()));
            let answer: Value =
                serde_json::from_str(&succeeds(command.env("NTHDIGIT_SIMD", simd))).unwrap();
            assert_eq!(answer["digits"], known.digits, "{command:?}");
            let both = answer["verified"].to_string();
            assert!(
                both.contains("by the primes") && both.contains("terms of the formula"),
                "{both}"
            );
        }
    }
}

/// The rows of combinations.tsv, each with its hash.
pub fn combinations() -> impl Iterator<Item = (Known, &'static str)> {
    const TABLE: &str = include_str!("../data/combinations.tsv");
    Known::rows(TABLE).zip(TABLE.lines().skip(1).map(|line| line.rsplit('\t').next().unwrap()))
}

#[test]
fn combinations_agree_with_arb_in_digits_and_hashes_on_every_back_end() {
    for (row, (known, hash)) in combinations().enumerate() {
        let Known { base, position, digits, .. } = known;
        let job = format!("{} {position} -b {base} --method bbp", known.constant.replace(' ', "~"));
        let options = ["", " --verify", " -m 8M -t 3", " --guard-bits 0"][row % 4];
        let back_ends =
            if position < 10_000 { &["on", "avx2", "off"][..] } else { &["on", "avx2"] };
        let runs = [(format!("{job} -c 20{options}"), digits), (format!("hash {job}"), hash)];
        for (turn, (arguments, expected)) in runs.into_iter().enumerate() {
            let simd = back_ends[(row + turn) % back_ends.len()];
            let found = succeeds(command(&arguments).env("NTHDIGIT_SIMD", simd));
            assert_eq!(found, expected, "{arguments} with SIMD {simd}");
        }
    }
}

#[test]
fn logarithms_with_any_small_divisor_are_verified_by_the_other_route() {
    for constant in ["pi/3+ln(2)", "ln10", "atan(1/2)/16381"] {
        let both = json(&format!("{constant} 1e6 -b 16 --verify"))["verified"].to_string();
        assert!(both.contains("by the primes") && both.contains("terms of the formula"), "{both}");
    }
}

#[test]
fn a_long_window_of_a_combination_joins_its_pieces() {
    let job = "zeta3/3-ln(5) 1 -b 16 -c 6000 --method";
    assert_eq!(run(&format!("{job} bbp")), run(&format!("{job} blocks")));
}

#[test]
fn the_class_takes_bbp_in_the_least_budget() {
    for job in
        ["catalan 1e9", "zeta3 1e12", "zeta5 1e12", "ln(3) 1e9", "pi/4 1e12", "atan(1/3) 1e9"]
    {
        assert_eq!(json(&format!("{job} -b 16 -m 8M -t 2 --plan"))["method"], "bbp", "{job}");
    }
}

#[test]
fn a_value_outside_the_class_is_refused_with_the_methods_that_serve_it() {
    for (job, others) in [
        ("ln(23) 9 -b 16", "these do: blocks"),
        ("pi+e 9 -b 16", "these do: blocks"),
        ("zeta7 9 -b 16", "these do: tree"),
        ("catalan 9", "these do: plouffe, bellard, tree, blocks"),
        ("sum(H(k)/2^k) 9 -b 16", "these do: blocks"),
    ] {
        refuses(&mut command(&format!("{job} --method bbp")), others);
    }
}

#[test]
fn more_shards_never_change_the_plan() {
    for job in ["hash pi 830482023764 -b 16", "ln10 1e9 -b 16", "pi 1e6 -b 16"] {
        let whole = json(&format!("{job} --plan"))["parameters"].clone();
        for shards in [100, 10_000, 1_000_000] {
            assert_eq!(json(&format!("{job} --shard 1/{shards} --plan"))["parameters"], whole);
        }
    }
}

#[test]
fn the_published_record_position_is_within_the_limits_and_the_least_budget() {
    let plan = json("hash pi 830482023764 -b 16 -m 8M -t 2 --plan");
    assert_eq!((&plan["parameters"]["method"], &plan["threads"]), (&"bbp-sum".into(), &2.into()));
}
