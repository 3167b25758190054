//! `expand`: any expression, the choice of it, shared positions, and whole values.

use super::*;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// The arguments for the digits, the digits, and the hash of all up to the first.
fn rows(table: &'static str) -> impl Iterator<Item = (String, &'static str, &'static str)> {
    table.lines().skip(1).map(|line| {
        let [text, base, position, digits, hash] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("malformed row {line:?}")
        };
        (format!("{} {position} -b {base}", text.replace(' ', "~")), digits, hash)
    })
}

#[test]
fn any_expression_agrees_with_arb() {
    let options = ["", " -t 1", " -t 3 --verify", " -m 40M"].into_iter().cycle();
    for (index, ((job, digits, hash), options)) in
        rows(include_str!("../data/general.tsv")).zip(options).enumerate()
    {
        assert_eq!(run(&format!("{job} -c {}{options}", digits.len())), digits, "{job}");
        if index % 5 == 0 {
            assert_eq!(run(&format!("hash {job}")), hash, "{job}");
        }
    }
}

#[test]
fn sums_of_series_can_be_expanded_too() {
    for (job, digits, _) in rows(include_str!("../data/expressions.tsv")).step_by(2) {
        assert_eq!(run(&format!("{job} -c {} --method expand", digits.len())), digits, "{job}");
    }
    Known::all()
        .filter(|row| (row.position, row.base) == (10_000, 7))
        .for_each(|row| row.holds("--method expand"));
    Known::at("pi", 10, 3_000_000).holds("--method expand");
    assert_eq!(run("pi 1..120000 --method expand -t 3"), pi(1, 120_000));
}

#[test]
fn it_is_taken_only_where_it_must_be_or_is_much_faster() {
    let method = |job: &str| json(&format!("{job} --plan"))["method"].clone();
    for job in [
        "pi 1000",
        "pi 1e6",
        "pi 1e7",
        "pi 1e8",
        "gamma 100",
        "pi 1e9 -b 16",
        "gamma 1e5 --checkpoint absent",
        "gamma 1e5 --shard 1/1",
    ] {
        assert_ne!(method(job), "expand", "{job}");
    }
    for job in ["1/pi 1", "gamma 1e6", "pi 1 -c 1e7", "hash ln(pi) 50"] {
        assert_eq!(method(job), "expand", "{job}");
    }
    assert_eq!(json("1/pi 1")["method"], "expand");
    refuses(&mut command("1/pi 5 --shard 1/2"), "expand takes no shards");
    refuses(&mut command("pi 5 --shard 1/1 --method expand"), "expand takes no shards");
    refuses(&mut command("1/pi 5 --method blocks"), "these do: expand");
}

#[test]
fn a_job_past_the_budget_names_one_that_works() {
    let (code, _, stderr) = outcome(&mut command("1/pi 1e6 -m 8M"));
    assert_eq!(code, 2);
    let budget = stderr.split("--memory ").nth(1).unwrap().trim();
    assert_eq!(run(&format!("1/pi 1e6 -m {budget}")).len(), 1);
    refuses(&mut command("1/pi 1e13"), "needs at least --memory");
}

/// The digits are Arb's. At this precision threads share the pieces of an argument.
#[test]
fn functions_agree_with_arb_far_from_the_point() {
    for (value, digits) in [
        ("ln(pi)", "7694226439"),
        ("pi^e", "6028580984"),
        ("sin(e)", "8479856279"),
        ("cos(10^40*e)", "4693467610"),
        ("sin(e/10^900)", "7022312124"),
        ("atan(-e*10^90)", "0867553781"),
        ("exp(-99pi)", "2874505886"),
        ("agm(e,pi/10^50)", "8857905269"),
        ("Gamma(2/3)", "0175232962"),
        ("Gamma(-1/4)", "7442214589"),
        ("Gamma(1/300)", "7252448853"),
        ("1/zeta3", "7100550576"),
        ("ln2/catalan", "8453483511"),
    ] {
        assert_eq!(run(&format!("{value} 40000 -c 10 -t 3")), digits, "{value}");
    }
}

#[test]
fn only_the_budget_limits_the_precision_of_a_function() {
    assert_eq!(json("acot(3) 1e10 -b 16 -m 1T --plan")["method"], "expand");
    refuses(&mut command("hash ln(pi) 1e12 -b 16"), "needs at least --memory");
}

/// Each of these would take minutes to fail at its own precision.
#[test]
fn a_hidden_rational_is_suspected_before_a_long_run() {
    for job in [
        "exp(ln(2)) 3e7 -m 2G",
        "sin(pi/6)/2^9000 3e7 -m 2G",
        "sum(1/2^k)/8 1e8 -m 2G",
        "hash 4atan(1/2)+4atan(1/3)-pi+1 1e8 -m 4G",
    ] {
        refuses(&mut command(job), "even 131072 guard bits leave the value on a digit boundary");
    }
}

/// The digits are Arb's.
#[test]
fn a_value_that_only_seems_to_terminate_keeps_its_digits() {
    assert_eq!(run("cos(10^-9000) 1e5 -c 12"), "791887125220");
    assert_eq!(run("pi+sin(pi) 5e4 -c 12"), pi(50_000, 12));
}

#[test]
fn a_hidden_rational_can_be_rounded() {
    for (job, value) in [
        ("sin(pi/6) --places 5", "0.50000"),
        ("cos(pi) --places 3 --verify", "-1.000"),
        ("exp(ln(10)) --places 0", "10"),
        ("sin(pi/6)/4 --places 1", "0.1"),
        ("sin(pi/6)*0.996 --places 2", "0.50"),
        ("sum(1/2^k) --places 4 -b 3 --method blocks", "1.0000"),
        ("sin(pi/6) 3 --expect 000", "000"),
        ("exp(ln(2)) --places 20000", &format!("2.{}", "0".repeat(20_000))),
    ] {
        assert_eq!(run(&format!("{job} --round")), value, "{job}");
    }
    refuses(&mut command("sin(pi/6)/4 --places 2 --round"), "halfway");
    refuses(&mut command("exp(ln(2)) --places 1e12 --round"), "needs at least --memory");
}

#[test]
fn a_hidden_zero_or_rational_is_an_error_and_never_a_guess() {
    refuses(&mut command("sin(pi) 1"), "too close to zero");
    refuses(&mut command("cos(pi) 0"), "cannot prove the units digit");
    refuses(&mut command("sin(pi/6) 1"), "digit boundary");
    refuses(&mut command("ln(exp(pi))/pi --places 3"), "cannot prove");
    refuses(&mut command("tan(pi/4)/2 --places 0 --round"), "cannot prove");
    assert_eq!(run("5sin(pi/6) 0"), "2");
    assert_eq!(run("sin(pi/6)*2/3 1..5"), "33333");
    assert_eq!(run("1-10^-3000*pi 1..5"), "99999");
}

#[test]
fn a_file_is_checked_against_an_expansion() {
    let (code, stdout, _) = outcome(command("check 4atan(sin(pi/2)) -").write_stdin(&PI[..5002]));
    assert!(code == 0 && stdout.contains("all 5000 digits"), "{stdout}");
    let wrong = format!("{}{}", &PI[..4001], pi(4001, 999));
    let (code, stdout, _) = outcome(command("check 4atan(sin(pi/2)) -").write_stdin(wrong));
    assert!(code == 1 && stdout.contains("mismatch at position 400"), "{stdout}");
}

#[test]
fn many_positions_share_one_expansion() {
    let positions: Vec<usize> = (1..300).map(|n| n * n * n % 119_000).filter(|&n| n > 0).collect();
    let listed = Vec::from_iter(positions.iter().map(usize::to_string)).join(" ");
    let answers = run(&format!("pi {listed} -c 7 --json"));
    for (line, &position) in answers.lines().zip(&positions) {
        let answer: Value = serde_json::from_str(line).unwrap();
        assert_eq!(
            (&answer["digits"], &answer["method"]),
            (&pi(position, 7).into(), &"expand".into())
        );
    }
    assert_eq!(answers.lines().count(), positions.len());
    assert!(!run("pi 10 20 30 --json").contains("expand"));
    assert!(!run(&format!("pi {listed} --json --plan --method tree")).contains("expand"));
}

#[test]
fn positions_that_come_one_by_one_are_answered_at_once_and_soon_share() {
    let mut child =
        process("pi - -c 5 --json").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let methods = (1..80).map(|n| 50_000 + n * 877).map(|position| {
        writeln!(stdin, "{position}").unwrap();
        let answer: Value = serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap();
        assert_eq!(answer["digits"], pi(position, 5));
        answer["method"] == "expand"
    });
    let methods: Vec<bool> = methods.collect();
    assert!(!methods[0] && methods[60..].iter().all(|&is_shared| is_shared));
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn places_print_the_value_itself() {
    assert_eq!(run("pi --places 50"), PI[..52]);
    for (job, value) in [
        ("-pi3 --places 3", "-31.006"),
        ("pi --places 0", "3"),
        ("pi --places 4 --round", "3.1416"),
        ("pi --places 5 --round", "3.14159"),
        ("10-pi/10^5 --places 3 --round", "10.000"),
        ("-1/8 --places 2 --round", "-0.13"),
        ("1/2 --places 2 -b 3 --round", "0.12"),
        ("pi --places 3 -b 3 --round", "10.011"),
        ("pi --places 4 -b 16", "3.243f"),
    ] {
        let (code, stdout, stderr) = outcome(&mut command(job));
        assert_eq!((code, stdout.trim_end(), &*stderr), (0, value, ""), "{job}");
    }
    assert_eq!(json("-pi3 --places 2 --round")["value"], "-31.01");
    refuses(&mut command("pi 5 --places 3"), "cannot be used with");
    refuses(&mut command("pi 5 --round"), "--places or --expect");
}

#[test]
fn a_rounded_value_is_taken_with_round_and_explained_without() {
    let expect = |job: &str| {
        let (code, _, stderr) = outcome(&mut command(job));
        (code, stderr.contains("correctly rounded"), stderr.contains("but truncated"))
    };
    for job in [
        "pi 0 --expect 3.1416",
        "pi --expect 3.1416",
        "pi 760 --expect 350000",
        "-pi --places 3 --expect -3.142",
    ] {
        assert_eq!(
            (expect(&format!("{job} --round")).0, expect(job)),
            (0, (1, true, false)),
            "{job}"
        );
    }
    assert_eq!(expect("pi 0 --expect 3.14160"), (1, false, false));
    assert_eq!(expect("pi 0 --expect 3.1415 --round"), (1, false, true));
    assert_eq!(expect("-pi --expect 3.14"), (1, false, false));
}

#[test]
fn what_people_type_first_works_or_gets_the_right_advice() {
    assert_eq!(
        run("pi 1..100 7..=9 1k 0.1M"),
        [pi(1, 100), pi(7, 3), pi(1000, 1), pi(100_000, 1)].join("\n")
    );
    assert_eq!(json("pi 1T -b 16 --plan")["position"], 1_000_000_000_000u64);
    for (job, advice) in [
        ("pi 1-100", "write 1..100"),
        ("pi 9..1", "ends before it begins"),
        ("pi 1..5 -c 3", "has 5 digits"),
        ("pi --digits 50", "--places N"),
        ("chek pi digits.txt", "did you mean `check`"),
        ("chek pi digits.txt --all", "did you mean `check`"),
        ("lsit", "did you mean `list`"),
    ] {
        refuses(&mut command(job), advice);
    }
    let (code, stdout, stderr) = outcome(&mut command("pi3 0 -c 6"));
    assert!(
        code == 0 && stdout == "100627\n" && stderr.contains("more digits: it is 31,"),
        "{stderr}"
    );
}

#[test]
fn a_power_of_zero_and_a_bare_point_are_taken() {
    assert_eq!(run("0^pi --places 2"), "0.00");
    assert_eq!(run(".5pi --places 4"), "1.5707");
}

#[test]
fn a_check_says_that_it_expanded() {
    for places in [100, 5000] {
        let file = run(&format!("1/pi --places {places}"));
        let report = succeeds(command("check 1/pi - --json").write_stdin(file));
        assert_eq!(serde_json::from_str::<Value>(&report).unwrap()["route"], "expansion");
    }
}
