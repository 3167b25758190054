//! `check` over the bridge: its route, its plan, scratch files, and endless input.

use super::*;
use std::io::Write;
use std::process::Stdio;

/// Over a million digits, of which only π's first are right. The rest cost nothing to make.
fn long_file() -> String {
    format!("{}{}", PI.trim_end(), pi(1, 100_000).repeat(14))
}

#[test]
fn the_report_names_its_route_and_a_forced_method_keeps_to_extraction() {
    let report = |options: &str| {
        let report =
            succeeds(command(&format!("check pi - --seed 4 --json{options}")).write_stdin(PI));
        serde_json::from_str::<Value>(&report).unwrap()
    };
    let (mut bridged, forced) = (report(""), report(" --method tree"));
    assert_eq!(
        (&bridged["route"], &forced["route"]),
        (&"bridge by 2^k".into(), &"extraction".into())
    );
    bridged["route"] = "extraction".into();
    assert_eq!(bridged, forced);
    assert!(succeeds(command("check pi -").write_stdin(PI)).contains("route:    bridge by 2^k"));
}

#[test]
fn a_wrong_file_is_announced_and_then_searched_through_scratch_files() {
    let folder = tempfile::tempdir().unwrap();
    let mut check = command("check pi - -m 8M --scratch");
    let (code, stdout, stderr) = outcome(check.arg(folder.path()).write_stdin(long_file()));
    assert!(code == 1 && stdout.contains("mismatch at position 12000"), "{stdout}{stderr}");
    assert!(stderr.contains("needs scratch space: 3 MiB"), "{stderr}");
    assert!(stderr.contains("the file is wrong, at or before position 1519999"), "{stderr}");
    assert!(folder.path().read_dir().unwrap().next().is_none());
}

#[test]
fn the_plan_gives_the_route_time_memory_and_disk() {
    let plan = |options: &str| {
        succeeds(command(&format!("check pi - --plan {options}")).write_stdin(long_file()))
    };
    let object: Value = serde_json::from_str(&plan("-m 8M --json")).unwrap();
    assert_eq!(object["route"], "bridge by 2^k");
    assert!((1 << 20..=8 << 20).contains(&object["estimated_bytes"].as_u64().unwrap()));
    assert!((2_000_000..3_800_000).contains(&object["estimated_disk_bytes"].as_u64().unwrap()));
    assert!(plan("-m 1G").contains("estimated disk:   none"));
    assert!(plan("--at 5").contains("checking positions 5 to 24"));
}

#[cfg(unix)]
#[test]
fn scratch_files_go_where_they_are_told_and_a_full_disk_is_trouble() {
    let folder = tempfile::tempdir().unwrap();
    let (absent, file) = (folder.path().join("absent"), folder.path().join("pi.txt"));
    std::fs::write(&file, long_file()).unwrap();
    refuses(command("check pi - --scratch").arg(&absent).write_stdin(PI), "absent");
    refuses(command("check pi -").env("TMPDIR", &absent).write_stdin(long_file()), "absent");
    refuses(command("check pi -m 8M").arg(&file).env("TMPDIR", &absent), "absent");
    for input in ["\"$1\"", "- < \"$1\""] {
        let script = format!("ulimit -f 1000; exec \"$0\" check pi -m 8M {input}");
        let mut shell = Command::new("sh");
        refuses(shell.args(["-c", &script]).arg(binary()).arg(&file), "cannot keep a scratch file");
    }
}

#[test]
fn endless_input_without_digits_is_refused() {
    for (start, line) in [("", "y\n"), ("", "\n"), ("", "no line end "), (&PI[..500], "\n")] {
        let mut check = process("check pi -");
        let mut child = check.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stdin, block) = (child.stdin.take().unwrap(), line.repeat((1 << 20) / line.len()));
        stdin.write_all(start.as_bytes()).unwrap();
        let written = (0..64).take_while(|_| stdin.write_all(block.as_bytes()).is_ok()).count();
        drop(stdin);
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(
            written < 20 && output.status.code() == Some(2) && stderr.contains("16 MiB"),
            "{stderr}"
        );
    }
}

/// util-linux's `script` gives the run a terminal. The portable kernels make the search long enough
/// to be shown.
#[cfg(target_os = "linux")]
#[test]
fn a_search_shows_its_steps_and_promises_no_end() {
    use std::io::BufRead;
    let folder = tempfile::tempdir().unwrap();
    let text = format!("3.{}", pi(1, 100_000).repeat(150));
    std::fs::write(folder.path().join("long"), text).unwrap();
    let job = format!("stty cols 120; exec {} check pi long -t 1", binary().display());
    let mut script = std::process::Command::new("script");
    script.args(["-qfec", &job, "/dev/null"]).env("NTHDIGIT_SIMD", "off").env("TERM", "xterm");
    script.current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = script.spawn().unwrap();
    let drawn = std::io::BufReader::new(child.stdout.take().unwrap()).split(b'\r');
    let drawn = drawn.map(|line| String::from_utf8_lossy(&line.unwrap()).into_owned());
    let mut search = drawn.skip_while(|line| !line.contains("the file is wrong"));
    let first = search.find(|line| line.contains(" left") || line.contains("so far"));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.as_ref().is_some_and(|line| line.contains("searching 1001 to ")), "{first:?}");
}
