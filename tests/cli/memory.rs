//! The budget holds, and `--plan` is never under on memory. What counts is anonymous memory: the
//! heap, the stacks and anonymous maps.

use super::*;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

/// The peak of a child's anonymous memory until it `is_waiting`.
///
/// Linux keeps only the peak of all resident pages. That less the files' pages at the end would miss
/// as much as was paged in after the peak, so the anonymous pages are sampled as well.
fn peak_until(child: &Child, is_waiting: impl Fn() -> bool) -> u64 {
    let (started, mut peak) = (Instant::now(), 0);
    loop {
        let is_last = is_waiting();
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let bytes = |field: &str| {
            let line = status.lines().find(|line| line.starts_with(field)).unwrap();
            1024 * line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap()
        };
        peak = peak.max(bytes("RssAnon"));
        if is_last {
            return peak.max(bytes("VmHWM").saturating_sub(bytes("RssFile")));
        }
        assert!(started.elapsed() < Duration::from_secs(300), "the run did not end");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// The peak of a run that answers `position`, and then waits for another.
fn peak_bytes(arguments: &str, position: &str) -> u64 {
    let mut child =
        process(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(child.stdin.as_mut().unwrap(), "{position}").unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    let answer = std::thread::spawn(move || stdout.skip_until(b'\n').unwrap());
    let peak = peak_until(&child, || answer.is_finished());
    assert!(answer.join().unwrap() > 1 && child.wait().unwrap().success());
    peak
}

fn holds(constant: &str, position: &str, options: &str, mebibytes: u64) {
    let options = format!("{options} -m {mebibytes}M");
    let estimate = json(&format!("{constant} {position} {options} --plan"))["estimated_bytes"]
        .as_u64()
        .unwrap();
    let peak = peak_bytes(&format!("{constant} - {options}"), position);
    assert!(
        peak <= estimate && estimate <= mebibytes << 20,
        "{constant} {position} {options}: {peak} of {estimate}"
    );
}

#[test]
fn at_every_budget_and_thread_count() {
    for mebibytes in [8, 16, 64, 128] {
        for threads in [1, 2, 16] {
            holds("pi", "1e6", &format!("-t {threads}"), mebibytes);
        }
    }
}

#[test]
fn for_every_kind_of_work() {
    holds("pi", "3e6", "-t 2", 12);
    holds("pi", "1", "-t 4 -c 2e5", 16);
    holds("zeta3", "3e5", "-t 4 -b 7", 12);
    holds("zeta3", "1e6", "-t 1 -b 7", 9);
    holds("golden-log", "3e5", "-t 16", 16);
    holds("pi", "2e5", "-t 16 --method gourdon", 8);
    holds("pi", "1e7", "-t 100 -b 16", 8);
    holds("pi", "500", "-t 16 --method plouffe", 8);
    holds("sum(1/((k^2+1)*C(2k,k)))", "1e4", "-t 16", 8);
}

#[test]
fn for_every_kind_of_block() {
    holds("e", "2e6", "-t 16", 16);
    holds("sqrt2", "3e6", "-t 2", 32);
    holds("cbrt(2)", "1e6", "-t 4", 12);
    holds("ln(3)+pi/2", "2e5", "-t 4", 12);
    holds("gamma", "2e4", "-t 4", 16);
    holds("sum(1/(k^2+1)/3^k)", "3e4", "-t 4", 12);
}

#[test]
fn for_expansions() {
    holds("1/pi", "1e6", "-t 4", 48);
    holds("pi^e+sin(e)", "5e4", "-t 2", 16);
    holds("gamma", "1e5", "-t 16 --method expand", 24);
    holds("Gamma(1/3)/zeta7", "3e4", "-t 3", 16);
    holds("sqrt(pi)", "1", "-t 2 -c 2e6", 64);
}

/// The peak of a run that reads no positions. It stops at its first write, to a pipe that is full.
fn peak_at_the_end(arguments: &str) -> u64 {
    use std::os::unix::net::UnixStream;
    let (mut reader, mut full) = UnixStream::pair().unwrap();
    full.set_nonblocking(true).unwrap();
    while full.write(&[b' '; 4096]).is_ok() {}
    full.set_nonblocking(false).unwrap();
    let mut child = process(arguments).stdout(std::os::fd::OwnedFd::from(full)).spawn().unwrap();
    let is_writing = || {
        let call = std::fs::read_to_string(format!("/proc/{}/syscall", child.id())).unwrap();
        call.starts_with(&format!("{} 0x1 ", if cfg!(target_arch = "x86_64") { 1 } else { 64 }))
    };
    let peak = peak_until(&child, is_writing);
    std::io::copy(&mut reader, &mut std::io::sink()).unwrap();
    assert!(child.wait().unwrap().code() < Some(2), "{arguments}");
    peak
}

#[test]
fn for_checks_and_hashes() {
    let folder = tempfile::tempdir().unwrap();
    let written = |name: &str, text: String| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    // Only their first digits are right, so each check also searches.
    let long = |constant: &str| {
        written(constant, run(&format!("{constant} --places 2000")) + &pi(1, 100_000).repeat(20))
    };
    let right = written("right", PI.into());
    for (job, mebibytes) in [
        ("hash pi 1e6".into(), 12),
        ("hash pi 1e7 -b 16".into(), 8),
        ("hash e 1e6".into(), 16),
        ("hash 1/pi 3e5".into(), 24),
        (format!("check pi {right} --method tree"), 9),
        (format!("check {}/tests/data/constants.h", env!("CARGO_MANIFEST_DIR")), 8),
        (format!("check {}", long("pi")), 8),
        (format!("check pi {}", long("pi")), 8),
        (format!("check e {}", long("e")), 12),
        (format!("check sqrt2 {}", long("sqrt2")), 8),
    ] {
        let peak = peak_at_the_end(&format!("{job} -q -t 2 -m {mebibytes}M"));
        assert!(peak <= mebibytes << 20, "{job}: {peak}");
    }
}
