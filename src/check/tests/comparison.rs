//! Which positions are compared, and how a difference is explained.

use super::{Fake, Options, assert_trouble, changed, in_base, span, wrapped, wrong_position};
use crate::check::diagnose::Slip;

const LONG: u64 = 100_001;

fn file(digits: &str) -> String {
    format!("3.\n{}\n", wrapped(digits, 50, "\n"))
}

#[test]
fn a_spot_check_says_that_it_is_one() {
    let spot = Options { spot: true, ..Options::default() };
    let pi = Fake::pi();
    let digits = pi.decimals(LONG);
    assert!(pi.check_with(file(&digits[..100_000]), &spot).unwrap().whole);

    let damaged = file(&changed(&digits, 49_999, 10));
    let report = pi.check_with(&damaged, &spot).unwrap();
    assert!(report.is_match() && !report.whole);
    assert_eq!(report.compared, [span(1, 1000), span(LONG - 99, LONG)]);
    assert!(report.to_string().starts_with("match (spot check): 1100 of 100001"));

    let at = Options { at: vec![49_990], ..Options::default() };
    assert_eq!(wrong_position(pi.check_with(&damaged, &at)), 50_000);
    pi.requests.take();
    let all = Options { all: true, ..Options::default() };
    assert_eq!(wrong_position(pi.check_with(&damaged, &all)), 50_000);
    assert_eq!(pi.requests.take().len(), 1);
}

#[test]
fn samples_depend_on_the_seed_alone() {
    let windows = |seed| {
        let options = Options { samples: 3, seed: Some(seed), ..Options::default() };
        crate::check::windows::choose(span(1, 1_000_000), &options).unwrap()
    };
    let starts: Vec<_> = windows(0).iter().map(|window| window.from).collect();
    assert_eq!(starts, [1, 201_644, 335_614, 698_483, 999_901]);
    assert_ne!(windows(0), windows(1));
}

#[test]
fn neighbouring_windows_share_a_request_and_a_mismatch_ends_the_work() {
    let pi = Fake::pi();
    let options = Options { at: vec![9000, 100, 500, 110, 5000], ..Options::default() };
    let report = pi.check_with(file(&changed(&pi.decimals(9100), 5004, 10)), &options).unwrap();
    assert_eq!(report.compared, [span(100, 129), span(500, 519), span(5000, 5005)]);
    let starts: Vec<_> = pi.requests.take().iter().map(|request| request.0).collect();
    assert_eq!(starts, [100, 5000]);
    assert_trouble(pi.check_with("3.14159", &options), "--at 9000 is outside");
}

#[test]
fn a_rounded_end_matches_unless_strict() {
    let strict = Options { strict: true, ..Options::default() };
    for (truth, text, position) in [
        ("3.14159", "3.1416", 4),
        ("3.1299971", "3.13000", 2),
        ("9.99996", "10.0000", 0),
        ("0.99996", "1.000", 0),
    ] {
        let fake = Fake::new(1, truth);
        let report = fake.check(text).unwrap();
        assert!(report.is_match() && report.rounded, "{text}: {report}");
        assert_eq!(wrong_position(fake.check_with(text, &strict)), position);
    }
}

#[test]
fn a_wrongly_rounded_end_is_a_mismatch() {
    for (truth, text, position) in [
        ("3.14144", "3.1415", 4),
        ("3.1299941", "3.13000", 2),
        ("3.1298971", "3.13000", 2),
        ("3.99996", "3.0000", 1),
        ("3.14159", "4.1416", 0),
        ("3.19", "4.2", 0),
    ] {
        assert_eq!(wrong_position(Fake::new(1, truth).check(text)), position, "{text}");
    }
}

#[test]
fn rounding_in_an_odd_base_looks_past_the_middle_digit() {
    let fake = Fake::new(1, "1.");
    let digits = fake.digits(3, 1, 3000);
    for (end, is_match) in [("0112", true), ("0110", false)] {
        let at = 50 + digits[50..].find(end).unwrap();
        let report = fake.check_with(format!("1.{}1", &digits[..at]), &in_base(3)).unwrap();
        assert_eq!(report.is_match(), is_match);
    }
}

#[test]
fn a_window_inside_the_carry_sees_the_rounding() {
    let options = Options { at: vec![5], window: 1, ..Options::default() };
    assert!(Fake::new(1, "3.1299971").check_with("3.13000", &options).unwrap().is_match());
}

#[test]
fn slips_are_named() {
    let pi = Fake::pi();
    let digits = pi.decimals(LONG + 100);
    for (cut, resume, length, slip) in [
        (0, 1, 500, Slip::Dropped { digits: 1 }),
        (200, 201, 500, Slip::Dropped { digits: 1 }),
        (200, 199, 500, Slip::Extra { digits: 1 }),
        (200, 250, 500, Slip::Dropped { digits: 50 }),
        (5000, 5001, digits.len(), Slip::Dropped { digits: 1 }),
        (5000, 4999, digits.len(), Slip::Extra { digits: 1 }),
    ] {
        for spot in [false, true] {
            let text = file(&[&digits[..cut], &digits[resume..length]].concat());
            let report = pi.check_with(text, &Options { spot, ..Options::default() }).unwrap();
            assert_eq!(report.to_string().contains("at or before"), spot && cut > 1000, "{report}");
            assert_eq!(report.mismatch.unwrap().slip, Some(slip));
        }
    }
}

#[test]
fn json_has_the_documented_fields() {
    let mut json = serde_json::to_value(Fake::pi().check("3.14259").unwrap()).unwrap();
    json["files"].take();
    let mut number = json["numbers"].take()[0].take();
    assert_eq!(number["mismatch"].take(), json["mismatch"]);
    assert_eq!(number["file"].take().as_str().map(|file| file.ends_with("0.dat")), Some(true));
    let expected = serde_json::json!({
        "file": null, "line": 1, "column": 1, "constant": "fake0", "base": 10, "digits": 5,
        "match": false, "whole": false, "rounded": false, "mismatch": null, "notes": [], "hint": null,
        "too_short": null,
    });
    assert_eq!(number, expected);
    assert!(json["prime"].take().is_string());
    let expected = serde_json::json!({
        "match": false, "constant": "fake0", "base": 10, "files": null, "digits": 5,
        "positions": {"from": 1, "to": 5}, "integer_part": "3",
        "compared": [{"from": 1, "to": 3}], "compared_digits": 3, "whole": false, "rounded": false,
        "mismatch": {
            "position": 3, "line": 1, "column": 5, "file": null, "byte": null,
            "found": "2", "true": "1", "found_run": "259", "true_run": "159", "slip": null,
        },
        "notes": [], "hint": null, "numbers": null, "too_short": null,
        "left_out": {"digits": 0, "reasons": []}, "unrecognised_numbers": [],
        "lines": {"read": {"from": 1, "to": 1}, "skipped": [], "skipped_count": 0}, "route": "extraction", "prime": null, "residue": "314159", "chance": 0.0,
    });
    assert_eq!(json, expected);
}
