//! Long streams, in and out: the start comes at once, and is judged at once.

use super::*;
use std::io::{Read, Write};
use std::process::Stdio;

/// The outcome for `start` followed by `block` without end, or by 64 MiB of it at most.
fn endless(arguments: &str, start: &[u8], block: &[u8]) -> (i32, String) {
    let mut check = process(arguments);
    check.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = check.spawn().unwrap();
    let (mut stdin, block) = (child.stdin.take().unwrap(), block.repeat((1 << 20) / block.len()));
    stdin.write_all(start).unwrap();
    let written = (0..64).take_while(|_| stdin.write_all(&block).is_ok()).count();
    drop(stdin);
    let output = child.wait_with_output().unwrap();
    assert!(written < 20, "{arguments} read {written} MiB");
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[test]
fn a_stream_that_starts_wrong_is_not_copied_to_its_end() {
    let header = "#Compressed Digit File\nFileVersion: 1.1.0\nBase: 10\nFirstDigits: 3.14159265358979\n\
                  TotalDigits: 0\nBlocksize: 1000000000000\nBlockID: 0\nEndHeader\n\0";
    let values = Vec::from_iter(pi(1, 500).bytes().map(|digit| digit - b'0'));
    for (arguments, start, block, position) in [
        ("check pi -", &b"3.1"[..], &b"7"[..], 2),
        ("check pi - --spot", &PI.as_bytes()[..902], b"7", 901),
        ("check -", &PI.as_bytes()[..5002], b"7", 5001),
        ("check e -", &PI.as_bytes()[..99], b"7", 0),
        ("check pi -", header.as_bytes(), &[1], 1),
        ("check pi -", &values, &[7], 501),
    ] {
        let (code, said) = endless(arguments, start, block);
        assert!(code == 1 && said.contains(&format!("mismatch at position {position}")), "{said}");
        assert!(said.contains("only the first 1 MiB"), "{said}");
    }
    let (code, said) = endless("check -", b"9.1", b"7");
    assert!(code == 2 && said.contains("name the constant"), "{said}");
}

#[test]
fn a_long_stream_is_read_whole_unless_its_start_settles_it() {
    let digits = |text: String, options: &str| {
        let (_, report, _) =
            outcome(command(&format!("check pi - --json{options}")).write_stdin(text));
        let report: Value = serde_json::from_str(&report).unwrap();
        (report["match"].as_bool().unwrap(), report["digits"].as_u64().unwrap())
    };
    let sevens = "7".repeat(17 << 20);
    assert_eq!(
        digits(format!("3.141592653589793{sevens}"), " --at 1 -c 9"),
        (true, 15 + (17 << 20))
    );
    let half = &sevens[..9 << 20];
    assert_eq!(digits(format!("x = 7.{half}\n\npi = {PI}\ny = 8.{half}"), ""), (true, 120_000));
    // Only the exponent at its end shows that the start is right. The end itself is wrong.
    let text = format!("0.3{}{sevens}e1", pi(1, 20_000));
    assert_eq!(digits(text, " --spot"), (false, 20_000 + (17 << 20)));
}

/// Planning each whole window takes seconds, and would take a larger budget and say so.
#[test]
fn the_head_of_a_long_window_comes_before_the_plan_for_the_rest() {
    for (job, head) in [
        ("1/3 --places 1e12", "0.3333"),
        ("pi --places 1e8", "3.1415"),
        ("gamma 1..1e8", "577215"),
        ("pi 5 1..1e9", "9\n1415"),
        ("pi 0 -c 1e12 -b 16", "3243f6"),
    ] {
        let mut child = process(job).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut start = [0; 6];
        child.stdout.take().unwrap().read_exact(&mut start).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((&start[..], &*output.stderr), (head.as_bytes(), &b""[..]), "{job}");
        assert!(output.status.success());
    }
    let plan = json("1/3 1..1e12 --plan");
    assert_eq!(plan["memory"], 128 << 20);
    assert!(plan["modelled_seconds"].as_f64().unwrap() > 3600.0);
}

#[test]
fn the_head_and_the_rest_of_a_window_join() {
    assert_eq!(run("pi --places 140000")[..120_002], *PI.trim_end());
    assert_eq!(run("22/7 0 -c 600001"), format!("3{}", "142857".repeat(100_000)));
}
