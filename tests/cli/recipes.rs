//! The Slurm recipe leaves a user's files alone. `.ci/slurm` runs it on a real cluster.

use super::*;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

/// Runs the recipe in `folder`, with an `sbatch` that submits nothing.
fn submit(folder: &Path, position: &str) -> (i32, String, String) {
    submit_to("echo 1", folder, ["2", "pi", position])
}

/// The cluster's arrays have at most three tasks.
fn submit_to(sbatch: &str, folder: &Path, arguments: [&str; 3]) -> (i32, String, String) {
    let tools = tempfile::tempdir().unwrap();
    for (name, script) in [("sbatch", sbatch), ("scontrol", "echo 'MaxArraySize   = 4'")] {
        fs::write(tools.path().join(name), format!("#!/usr/bin/env bash\n{script}\n")).unwrap();
        fs::set_permissions(tools.path().join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    symlink(binary(), tools.path().join("nthdigit")).unwrap();
    let path = format!("{}:{}", tools.path().display(), std::env::var("PATH").unwrap());
    let recipe = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/recipes/slurm.sh");
    outcome(Command::new("bash").arg(recipe).args(arguments).current_dir(folder).env("PATH", path))
}

#[test]
fn only_the_recipes_own_link_and_folder_are_written_to() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, link) = (folder.path(), folder.path().join("digits.txt"));
    let targets = ["10", "20"].map(|position| {
        assert_eq!(submit(folder, position).0, 0);
        fs::read_link(&link).unwrap()
    });
    assert_ne!(targets[0], targets[1]);

    fs::remove_file(&link).unwrap();
    symlink("elsewhere", &link).unwrap();
    assert!(
        submit(folder, "10").2.contains("stays") && fs::read_link(&link).unwrap() == *"elsewhere"
    );
    fs::remove_file(&link).unwrap();
    fs::write(&link, "mine").unwrap();
    assert!(
        submit(folder, "10").2.contains("stays") && fs::read_to_string(&link).unwrap() == "mine"
    );

    let job = folder.join(targets[0].parent().unwrap());
    fs::remove_file(job.join("arguments")).unwrap();
    fs::write(job.join("shard.sh"), "mine").unwrap();
    assert!(
        submit(folder, "10").0 == 2 && fs::read_to_string(job.join("shard.sh")).unwrap() == "mine"
    );
}

#[test]
fn a_few_tasks_share_out_many_shards() {
    let at_once = r#"if [[ $2 = */shard.sh ]]; then
            grep -q -e '--array=1-3 ' "$2" || exit
            for task in 1 2 3; do SLURM_ARRAY_TASK_ID=$task bash "${@:2}"; done
        else
            wrapped=${*: -1} && sh -c "${wrapped#--wrap=}"
        fi"#;
    let folder = tempfile::tempdir().unwrap();
    let (status, stdout, stderr) = submit_to(at_once, folder.path(), ["11", "pi", "1000"]);
    assert_eq!((status, stdout.trim_end()), (0, pi(1000, 1)), "{stderr}");
}
