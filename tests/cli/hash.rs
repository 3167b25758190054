//! `nthdigit hash`, against Arb's values in tests/data/hashes.tsv.

use super::*;

fn rows() -> impl Iterator<Item = [&'static str; 4]> {
    let lines = include_str!("../data/hashes.tsv").lines().skip(1);
    lines.map(|line| line.split('\t').collect::<Vec<_>>().try_into().unwrap())
}

pub fn known(constant: &str, base: u64, count: u64) -> &'static str {
    let key = [constant, &base.to_string(), &count.to_string()];
    rows().find(|row| row[..3] == key).unwrap()[3]
}

#[test]
fn every_constant_by_every_method_agrees_with_arb() {
    let listed: Vec<Value> =
        run("list --json").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for entry in listed.iter().filter(|entry| entry["methods"][0] != "expand") {
        let rows: Vec<_> = rows().filter(|row| entry["name"] == row[0]).collect();
        assert!(!rows.is_empty(), "hashes.tsv lacks {}", entry["name"]);
        for [constant, base, count, hash] in rows {
            for method in entry["methods"].as_array().unwrap().iter().filter_map(Value::as_str) {
                let bases = entry["bases"][method].as_array();
                let serves =
                    bases.is_none_or(|bases| bases.contains(&base.parse::<u64>().unwrap().into()));
                let reach = match method {
                    "plouffe" => 210,
                    "bellard" | "gourdon" | "blocks" => 20_001,
                    _ => u64::MAX,
                };
                if serves && count.parse::<u64>().unwrap() <= reach {
                    let arguments = format!("hash {constant} {count} -b {base} --method {method}");
                    assert_eq!(run(&arguments), hash, "{arguments}");
                }
            }
        }
    }
}

#[test]
fn the_floor_is_proved_before_a_run_of_nines_or_zeros() {
    for count in [761, 763, 17_533, 17_535] {
        assert_eq!(run(&format!("hash pi {count} --guard-bits 0")), known("pi", 10, count));
    }
}

#[test]
fn a_negative_series_another_modulus_and_the_portable_kernels() {
    assert_eq!(run("hash 3-sum(k*2^k/C(2k,k)) 201"), known("pi", 10, 201));
    for prime in [1_000_000_007, (1 << 62) - 57] {
        let digits = pi(1, 5001).bytes().map(|digit| u128::from(digit - b'0'));
        let expected = digits.fold(3, |n, digit| (10 * n + digit) % prime);
        let arguments = format!("hash pi 5001 --modulus {prime}");
        assert_eq!(succeeds(command(&arguments).env("NTHDIGIT_SIMD", "off")), expected.to_string());
    }
}

#[test]
fn expect_json_and_plan() {
    let hash = known("pi", 16, 167);
    let answer = json(&format!("hash pi 167 -b 16 --expect {hash}"));
    assert_eq!((&answer["hash"], &answer["position"]), (&hash.into(), &167.into()));
    assert_eq!(
        (&answer["modulus"], &answer["match"]),
        (&"2305843009213693951".into(), &true.into())
    );
    let (code, stdout, stderr) = outcome(&mut command("hash pi 167 -b 16 --expect 5"));
    assert!(code == 1 && stdout.trim_end() == hash && stderr.contains("expected 5"), "{stderr}");
    assert!(run("hash pi 830482023764 -b 16 --plan").contains("hash pi 830482023764 -b 16"));
}

#[test]
fn shards_merge_and_a_checkpoint_holds_the_result() {
    let (job, hash) = ("hash pi 100003", known("pi", 10, 100_003));
    let shard = |job: &str, index: u64| run(&format!("{job} --shard {index}/3")) + "\n";
    let lines = [3, 1, 2].map(|index| shard(job, index));
    assert_eq!(succeeds(command("merge -").write_stdin(lines.concat())), hash);
    for other in ["hash pi 100003 --modulus 2^61-31", "pi 100004"] {
        refuses(command("merge -").write_stdin(lines[..2].concat() + &shard(other, 2)), "foreign");
    }
    let folder = tempfile::tempdir().unwrap();
    let saving = |job: &str| {
        let mut command = command(&format!("{job} --checkpoint saved"));
        command.current_dir(&folder);
        command
    };
    assert_eq!(succeeds(&mut saving(job)), hash);
    refuses(saving(job).arg("--plan"), "holds the result");
    assert_eq!(succeeds(&mut saving(job)), hash);
    refuses(&mut saving("pi 100004"), "another job: nthdigit hash pi 100003");
}

#[test]
fn bad_input_is_refused() {
    for (arguments, cause) in [
        ("1000 --modulus 2^61+1", "not prime"),
        ("1000 --modulus 2", "out of range"),
        ("1000 --modulus 2^62+135", "out of range"),
        ("1000 --modulus 101", "divides a denominator"),
        ("1e9 -b 16 --modulus 1009", "divides a denominator"),
        ("1000 --expect 2^61", "less than the modulus"),
        ("1e13", "past the limit"),
        ("1e15 -b 16", "under 10^15"),
        ("-1", "negative"),
    ] {
        refuses(&mut command(&format!("hash pi {arguments}")), cause);
    }
}
