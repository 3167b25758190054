//! Particular texts: starts, endings, and what has to be refused.

use super::{
    Fake, Options, assert_trouble, changed, in_base, rival, span, wrapped, wrong_position,
};

/// Checks a template in which `@` stands for the first `count` decimals, 50 to a line.
fn check_lines(template: &str, count: u64) -> anyhow::Result<super::Report> {
    let pi = Fake::pi();
    pi.check(template.replace('@', &wrapped(&pi.decimals(count), 50, "\n")))
}

#[test]
fn short_numbers_are_read() {
    for (text, count) in [
        ("3.1", 1),
        ("314", 2),
        ("3,14", 2),
        ("14159", 5),
        ("π ≈ 3.14159…", 5),
        ("pi is about 3.14159.", 5),
        ("3.14159e+00", 5),
        ("[3.14159 +/- 3e-6]", 5),
        ("3.14159`6.", 5),
        ("3.14159 (5 places)", 5),
        ("３．１４１５９", 5),
        (r#"{"pi":3.14159,"10":5}"#, 5),
        (r#"{"pi":"3.14159\n26535"}"#, 10),
        (r#"["3", "1", "4", "1", "5"]"#, 4),
        ("s = \"3.14159\" +\n  \"26535\" +\n  \"89\";", 12),
        ("3.14159&nbsp;26535<br>\n89793", 15),
        ("3.14159 26535 89793    15", 15),
    ] {
        let report = Fake::pi().check(text).expect(text);
        assert!(report.is_match(), "{text}: {report}");
        assert_eq!(report.digits, count, "{text}");
    }
}

#[test]
fn short_wrong_numbers_are_mismatches() {
    for (text, position) in [("3.24", 1), ("4.14", 0), ("324", 1), ("3.000000", 1), ("13.14159", 0)]
    {
        assert_eq!(wrong_position(Fake::pi().check(text)), position, "{text}");
    }
}

#[test]
fn a_number_in_the_title_is_not_the_expansion() {
    for template in [
        "pi = 3.14159265358979...\n\n3.@",
        "pi = 3.14159265358979\n3.\n@",
        "Run 2\n@",
        "n = 200\n@",
        "Version 2.1\n@",
        "200\n3.@",
    ] {
        let report = check_lines(template, 200).expect(template);
        assert!(report.is_match(), "{template}: {report}");
        assert_eq!(report.digits, 200, "{template}");
    }
}

#[test]
fn a_right_title_does_not_excuse_a_wrong_body() {
    let body = wrapped(&rival().decimals(200), 50, "\n");
    let text = format!("pi = 3.14159265358979...\n\n{body}");
    assert_trouble(Fake::pi().check(text), "ambiguous");
}

#[test]
fn digits_after_the_end_are_reported_with_their_reason() {
    assert_trouble(check_lines("3.@\nPage 2\n12345678901234567890\n", 200), "line 6");
    for (footer, said) in [
        ("\n\n2021\n", "4 in prose, first at line 6, column 1"),
        ("\ne = 2.71828182845904523536\n", "21 in other numbers, first at line 5, column 5"),
    ] {
        let report = check_lines(&format!("3.@{footer}"), 200).unwrap();
        assert!(report.is_match() && report.digits == 200, "{report}");
        assert!(report.to_string().contains(said), "{report}");
    }
}

#[test]
fn words_are_not_hexadecimal_digits() {
    let pi = Fake::pi();
    let body = wrapped(&pi.digits(16, 1, 256), 64, "\n");
    for footer in ["\n\nface", "\nDec 2021", "\nEnd", "\nadded by a friend", "\n\nbad cafe"] {
        let report =
            pi.check_with(format!("a decade\n0x3.{body}{footer}\n"), &in_base(16)).unwrap();
        assert!(report.is_match() && report.digits == 256, "{footer}: {report}");
    }
}

#[test]
fn tables_and_program_text_are_read() {
    let pi = Fake::pi();
    let (decimals, hex) = (pi.decimals(320), pi.digits(16, 1, 320));
    let row = |n: usize| format!("\"{}\",\"{}\"\n", n + 1, &decimals[n..n + 40]);
    for (text, base) in [
        (format!("name,value,places\npi,3.{decimals},320\n"), 10),
        ((0..320).step_by(40).map(row).collect(), 10),
        (format!("3.{}", wrapped(&decimals, 80, "\n-----\n")), 10),
        (format!("{{0x{}}};", wrapped(&hex, 8, ", 0x")), 16),
    ] {
        let report = pi.check_with(&text, &in_base(base)).expect(&text);
        assert!(report.is_match() && report.digits == 320, "{text}: {report}");
    }
}

#[test]
fn counts_may_be_sparse_or_have_thousands() {
    let pi = Fake::pi();
    let line = |index: u64| wrapped(&pi.digits(10, index * 50 + 1, 50), 10, " ");
    let thousands = |n: u64| match n {
        ..1000 => n.to_string(),
        _ => format!("{},{:03}", n / 1000, n % 1000),
    };
    for (every, mark) in
        [(1, "  :  N"), (1, " N"), (5, " : N"), (5, "   N"), (10, "\n[N]"), (10, "\n\nN\n")]
    {
        let mut text = String::from("3.\n");
        for index in 1..=30 {
            let count = mark.replace('N', &thousands(index * 50));
            text +=
                &format!("{}{}\n", line(index - 1), if index % every == 0 { &count } else { "" });
        }
        let report = pi.check(text).expect(mark);
        assert!(report.is_match() && report.digits == 1500, "{mark}: {report}");
    }
}

#[test]
fn bare_page_numbers_may_grow_past_four_digits() {
    let pi = Fake::pi();
    let page = |n: u64| {
        format!("{}\n\n{}\n\n", wrapped(&pi.digits(10, 100 * n + 1, 100), 50, "\n"), 9970 + n)
    };
    let report = pi.check(format!("3.\n{}", String::from_iter((0..60).map(page)))).unwrap();
    assert!(report.is_match() && report.digits == 6000, "{report}");
}

#[test]
fn lines_may_have_any_lengths() {
    let (pi, mut rng) = (Fake::pi(), fastrand::Rng::with_seed(1));
    for _ in 0..30 {
        let mut text = String::from("3.");
        for digit in pi.decimals(500).chars() {
            text.push(digit);
            text.extend((rng.u8(..20) == 0).then_some('\n'));
        }
        assert_eq!(pi.check(text).unwrap().digits, 500);
    }
}

#[test]
fn a_list_may_leave_out_leading_zeros() {
    let small = Fake::new(5, "0.007");
    let digits = small.digits(10, 3, 100);
    let list: String = digits.chars().zip(-2..).map(|(d, n)| format!("{n} {d}\n")).collect();
    let report = small.check(list).unwrap();
    assert!(report.is_match());
    assert_eq!(report.positions, span(3, 102));
}

#[test]
fn a_very_long_line_keeps_its_columns() {
    let pi = Fake::pi();
    let digits = changed(&pi.decimals(90_000), 80_000, 10);
    let report = pi.check(format!("π = 3.{}", wrapped(&digits, 5, "\u{2009}"))).unwrap();
    assert_eq!(report.digits, 90_000);
    assert_eq!(report.mismatch.unwrap().place.column, Some(6 + 96_001));
}

#[test]
fn colours_are_ignored() {
    let pi = Fake::pi();
    let digits = changed(&pi.decimals(9000), 8000, 10);
    for joint in ["\x1b[0m", "\x1b[01;31m\x1b[K", "\x1b(B\x1b[m", "\x1b[38:5:208m"] {
        for width in [1, 7, 9000] {
            let text =
                format!("\x1b[1;34m3{joint}.{}\x1b[0m\n\x1b[0m", wrapped(&digits, width, joint));
            let report = pi.check(text).unwrap();
            assert_eq!((report.digits, report.mismatch.unwrap().place.column), (9000, Some(8003)));
        }
    }
}

#[test]
fn an_excerpt_is_read_from_its_start() {
    let pi = Fake::pi();
    let options = Options { start: Some(1_000_000), ..Options::default() };
    let digits = pi.digits(10, 1_000_000, 100);
    for template in
        ["@", "...@...", "From position 1000000\n@", r#"{"start":1000000,"content":"@"}"#]
    {
        let report = pi.check_with(template.replace('@', &digits), &options).unwrap();
        assert!(report.is_match(), "{template}: {report}");
        assert_eq!(report.compared, [span(1_000_000, 1_000_099)]);
    }
    assert_eq!(wrong_position(pi.check_with(changed(&digits, 0, 10), &options)), 1_000_000);
    assert_trouble(pi.check(&digits), "--start");
    assert_trouble(pi.check_with("3.14159", &options), "has a point");
}

#[test]
fn another_constant_or_base_gets_a_hint() {
    let pi = Fake::pi();
    let report = pi.check(format!("2.{}", rival().decimals(100))).unwrap();
    assert!(!report.is_match());
    assert_eq!(report.hint.unwrap(), "the file looks like fake999999");
    for base in [2, 7, 16] {
        let text = format!("3.{}", pi.digits(base, 1, 100));
        assert_trouble(pi.check(text), &format!("try --base {base}"));
    }
}

#[test]
fn trouble_names_its_cause() {
    for (file, cause) in [
        (&b""[..], "empty"),
        (b" \n\n", "empty"),
        (b"no digits here", "no expansion"),
        (b"3.\n", "no digits after the point"),
        (b"\x1f\x8b\x08\0", "gzip"),
        (b"\x7fELF\x02\x01\x01\0\0\0", "binary"),
        (b"3.1415926535...1989", "line 1, column 16"),
        (b"3.1415926535\n89793O3846\n", "line 2, column 6"),
        (b"3.1415926535\x1b[2J89", r"\u{1b}"),
    ] {
        assert_trouble(Fake::pi().check(file), cause);
    }
    assert_trouble(check_lines("3.@\n\0\0\0\0", 5000), "NUL");
}
