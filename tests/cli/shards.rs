//! `--shard` and `nthdigit merge`.

use super::*;

fn shards(job: &str, of: usize) -> Vec<String> {
    (1..=of).map(|index| run(&format!("{job} --shard {index}/{of} -t {}", 1 + index % 3))).collect()
}

fn merge(lines: &[&String]) -> Command {
    let mut merge = command("merge -");
    merge.write_stdin(lines.iter().map(|line| format!("{line}\n")).collect::<String>());
    merge
}

/// A shard or checkpoint changed by `change`, with its checksum made right again.
pub fn forged(line: &str, change: impl Fn(&mut Value)) -> String {
    let mut object: Value = serde_json::from_str(line).unwrap();
    object.as_object_mut().unwrap().remove("checksum");
    change(&mut object);
    object["checksum"] = format!("{:08x}", crc32fast::hash(object.to_string().as_bytes())).into();
    object.to_string()
}

#[test]
fn shards_of_every_method_merge_in_any_order() {
    for (known, method, of) in [
        (Known::at("pi", 10, 170), "plouffe", 3),
        (Known::at("zeta3", 10, 10_000), "bellard", 4),
        (Known::at("pi", 10, 100_000), "gourdon", 5),
        (Known::at("pi", 10, 100_000), "tree", 7),
        (Known::at("catalan", 7, 10_000), "tree", 40),
        (Known::at("pi", 16, 1_000_000), "bbp", 16),
        (Known::at("zeta5", 16, 10_000), "bbp", 3),
        (Known::at("ln10", 16, 10_000), "bbp", 4),
        (Known::at("gamma", 10, 10_000), "blocks", 5),
        (Known::at("phi", 10, 100_000), "blocks", 8),
        (Known::at("pi3", 10, 0), "auto", 1),
    ] {
        let lines = shards(&format!("{} --method {method}", known.arguments()), of);
        let mut shuffled: Vec<&String> = lines.iter().rev().collect();
        shuffled.rotate_left(of / 3);
        assert_eq!(succeeds(&mut merge(&shuffled)), known.digits, "{method}");
    }
    let lines = shards("3-sum(k*2^k/C(2k,k)) 0 -c 9", 2);
    assert_eq!(succeeds(&mut merge(&[&lines[0], &lines[1]])), "314159265");
}

#[test]
fn a_shard_is_the_same_on_any_threads_and_processor() {
    for job in [
        "pi 1e5 --method tree",
        "pi 2e4 --method gourdon",
        "pi 1e5 -b 16",
        "hash zeta5/3+ln(7) 3000 -b 16 --method bbp",
        "pi4 900 --method bellard",
    ] {
        let best = run(&format!("{job} --shard 2/3 -t 16"));
        for simd in ["avx2", "off"] {
            let mut held_back = command(&format!("{job} --shard 2/3 -t 1"));
            assert_eq!(succeeds(held_back.env("NTHDIGIT_SIMD", simd)), best);
        }
    }
}

#[test]
fn files_may_be_several_reformatted_or_repeated() {
    let lines = shards("pi 5000 -c 9", 2);
    let folder = tempfile::tempdir().unwrap();
    let pretty =
        serde_json::to_string_pretty(&serde_json::from_str::<Value>(&lines[0]).unwrap()).unwrap();
    let wide: Vec<u8> =
        format!("\u{feff}{}\r\n", lines[1]).encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path().join("a"), format!("{pretty}\n\n{}", lines[0])).unwrap();
    std::fs::write(folder.path().join("b"), wide).unwrap();
    let answer: Value =
        serde_json::from_str(&succeeds(command("merge b a --json").current_dir(&folder))).unwrap();
    assert_eq!((&answer["digits"], &answer["position"]), (&pi(5000, 9).into(), &5000.into()));
}

#[test]
fn merge_refuses_what_does_not_add_up() {
    let lines = shards("pi 50000", 4);
    let [a, b, c, d] = &lines[..] else { panic!() };
    refuses(&mut merge(&[]), "no shards");
    refuses(&mut merge(&[a, c, c]), "missing: 2,4");
    for other in [
        "pi 50001 --shard 4/4",
        "tau 50000 --shard 4/4",
        "pi 50000 --shard 4/5",
        "pi 50000 --shard 4/4 --guard-bits 99",
    ] {
        refuses(&mut merge(&[a, b, c, &run(other)]), "foreign");
    }
    let sum = serde_json::from_str::<Value>(a).unwrap()["sum"].clone();
    refuses(&mut merge(&[a, b, c, d, &forged(d, |shard| shard["sum"] = sum.clone())]), "conflict");
    refuses(&mut merge(&[a, b, c, &d.replace("50000", "50001")]), "damaged");
    refuses(&mut merge(&[a, b, c, &d[..d.len() / 2].to_owned()]), "damaged");
    refuses(&mut merge(&[a, &"[3.14]".to_owned()]), "not a shard");
    refuses(&mut merge(&[&forged(a, |shard| shard["version"] = 99.into())]), "later release");
}

#[test]
fn a_plan_in_a_file_is_not_trusted() {
    let line = run("pi 5000 --method tree --shard 1/1");
    for (field, value, cause) in [
        ("weights", 8, "cuts the series off too early"),
        ("weights", 7, "damaged"),
        ("chunk", 0, "damaged"),
    ] {
        refuses(
            &mut merge(&[&forged(&line, |shard| {
                shard["plan"]["parameters"][field] = value.into()
            })]),
            cause,
        );
    }
}

#[test]
fn merge_says_what_to_rerun_next_to_a_carry() {
    let mut options = "2".to_owned();
    for _ in 0..2 {
        let lines = shards(&format!("pi 761 --guard-bits {options}"), 2);
        let (code, stdout, stderr) = outcome(&mut merge(&[&lines[0], &lines[1]]));
        assert_eq!((code, stdout.as_str()), (2, ""));
        options =
            stderr.split_once("--guard-bits ").unwrap().1.trim_end_matches(['`', '\n']).to_owned();
    }
    let lines = shards(&format!("pi 761 --guard-bits {options}"), 2);
    assert_eq!(succeeds(&mut merge(&[&lines[0], &lines[1]])), "4");
}

#[test]
fn shards_that_were_laid_out_anew_merge_with_those_that_were_not() {
    let known = Known::at("pi", 16, 1_000_000);
    let lines = shards(&known.arguments(), 3);
    let spread =
        serde_json::to_string_pretty(&serde_json::from_str::<Value>(&lines[1]).unwrap()).unwrap();
    assert_eq!(succeeds(&mut merge(&[&lines[0], &spread, &lines[2]])), known.digits);
    refuses(
        &mut merge(&[&lines[0], &lines[1].replace("\"of\":3", "\"of\":4")]),
        "record 2: this shard is damaged: its checksum",
    );
    refuses(&mut merge(&[&lines[0], &lines[1], &lines[2][..99].into()]), "line 4");
}

#[test]
fn only_bbp_by_primes_passes_the_usual_limit() {
    for job in
        ["pi 1e15 -b 16", "ln2 1e15 -b 32", "hash pi 2.6e14 -b 16", "atan(1/3)+ln(5)/7 2e13 -b 2"]
    {
        let plan = json(&format!("{job} --plan --memory 32M --shard 7/1000000"));
        assert_eq!((&plan["method"], &plan["parameters"]["even"]), (&"bbp".into(), &true.into()));
    }
    for job in
        ["pi 2e13", "pi 2e13 -b 16 --method tree", "pi2 2e13 -b 16", "1/pi 2e13 -b 16", "1/7 2e13"]
    {
        refuses(&mut command(job), "that is 10^13");
    }
    refuses(&mut command("pi 1e15+1 -b 16"), "limit of 10^15");
    refuses(&mut command("pi 1e15 -b 16 -c 2"), "position 10^15");
}
