//! Under the limits that a process is given, a job fits or is refused. It never dies of a signal.

use super::*;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

/// The job under this option of `ulimit`, on two threads unless it says otherwise. Sizes of memory
/// are in KiB.
fn limited(limit: &str, job: &str) -> Command {
    let threads = if job.contains(" -t ") { "" } else { "-t 2" };
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit {limit}; exec \"$0\" {job} {threads}")]).arg(binary());
    shell
}

#[test]
fn without_a_budget_a_job_takes_more_only_where_it_pays_and_there_is_room() {
    let budget = |kibibytes: u64, job: &str| {
        let plan =
            succeeds(&mut limited(&format!("-v {kibibytes}"), &format!("{job} --plan --json")));
        serde_json::from_str::<Value>(&plan).unwrap()["memory"].as_u64().unwrap() >> 20
    };
    for job in ["pi 1e9", "e 1e9", "hash pi 1e9", "1/pi 3e7"] {
        assert!((192..=1024).contains(&budget(2_400_000, job)), "{job}");
    }
    for job in ["pi 1e8", "pi 1e12 -b 16", "pi 1e9 -m 128M", "pi 1e9 --shard 1/2"] {
        assert_eq!(budget(2_400_000, job), 128, "{job}");
    }
    assert_eq!(budget(300_000, "pi 1e9"), 128);
    refuses(&mut limited("-v 400000", "e 1e9"), "needs at least --memory");

    let notice = first_notice(&mut process("pi 1e9"));
    assert!(notice.contains("this takes --memory "), "{notice}");
}

#[test]
fn a_budget_that_the_machine_cannot_give_is_refused_if_the_job_needs_it() {
    refuses(&mut limited("-v 300000", "sqrt2 1e9 -m 8G"), "ulimit -v allows the process");
    refuses(&mut command("1/pi 1e13 -m 9999T"), "allows the process");
    assert_eq!(succeeds(&mut limited("-v 300000", "pi 1000 -m 8G")), "9");
    assert_eq!(succeeds(&mut limited("-v 500000", "pi 1e6 -t 32")), "1");
}

#[test]
fn every_route_takes_a_budget_that_fits() {
    let folder = tempfile::tempdir().unwrap();
    // Only its first digits are right. The search for the first wrong one is not waited for.
    std::fs::write(folder.path().join("long"), format!("3.{}", pi(1, 100_000).repeat(400)))
        .unwrap();
    for limit in ["-v 50000", "-d 30000"] {
        let script = format!("ulimit {limit}; exec \"$0\" check pi long -t 16");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script]).arg(binary()).current_dir(&folder).stderr(Stdio::piped());
        let mut child = shell.spawn().unwrap();
        let mut notes = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(notes.any(|note| note.contains("the file is wrong")), "{limit}");
        child.kill().unwrap();
        child.wait().unwrap();

        let allowance = format!("ulimit {} allows the process", &limit[..2]);
        refuses(limited(limit, "check pi long -m 1G").current_dir(&folder), &allowance);
        refuses(&mut limited(limit, "1/pi 3e6 -m 128M"), &allowance);
        let known = Known::at("pi", 10, 3_000_000);
        let job = format!("{} -t 16", known.arguments());
        assert_eq!(succeeds(&mut limited(limit, &job)), known.digits);
    }
}

/// Standard input is counted by no plan.
#[test]
fn memory_that_runs_out_all_the_same_is_trouble() {
    let line = format!("{{\"format\":\"{}\"}}", "a".repeat(40 << 20));
    let mut merge = Command::new("sh");
    merge.args(["-c", "ulimit -d 20000; exec \"$0\" merge -"]).arg(binary()).write_stdin(line);
    refuses(&mut merge, "the system refused more memory");
}

#[test]
fn a_write_past_the_limit_on_files_is_trouble() {
    let folder = tempfile::tempdir().unwrap();
    for (limit, job, cause) in [
        ("-f 1", "pi 1..5000 > digits", "cannot write to standard output"),
        ("-f 0", "pi 1 --plan > plan", "cannot write to standard output"),
        ("-f 0", "pi 1000 --checkpoint first", "cannot write the checkpoint"),
        ("-f 1", "pi 1..2000 --checkpoint later", "cannot write the checkpoint"),
    ] {
        refuses(limited(limit, job).current_dir(&folder), cause);
    }
    let resumed = succeeds(command("pi 1..2000 --checkpoint later").current_dir(&folder));
    assert_eq!(resumed, pi(1, 2000));
}

/// Such a library has its code and the tables that the loader reads in one mapping, which a hook or
/// a debugger may have written to.
#[cfg(target_env = "gnu")]
#[test]
fn the_code_of_other_libraries_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let source = r#"
        #include <sys/mman.h>
        #include <unistd.h>
        static const volatile char mark = 0;
        __attribute__((constructor)) static void patch(void) {
            long size = sysconf(_SC_PAGESIZE);
            void *page = (void *)((long)&mark / size * size);
            mprotect(page, size, PROT_READ | PROT_WRITE | PROT_EXEC);
            *(volatile char *)&mark = 1;
            mprotect(page, size, PROT_READ | PROT_EXEC);
        }
        __attribute__((destructor)) static void confirm(void) { if (!mark) _exit(9); }
    "#;
    let source = source.replace("mark = 0", "mark __attribute__((section(\".rodata\"))) = 0");
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-Wl,-z,noseparate-code", "-o", "hook.so", "-x", "c", "-"]);
    compiler.current_dir(&folder).write_stdin(source).assert().success();
    let mut hooked = command("pi 1e5 -m 8M");
    assert_eq!(succeeds(hooked.env("LD_PRELOAD", folder.path().join("hook.so"))), pi(100_000, 1));
}
