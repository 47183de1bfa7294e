//! `--status` of many runs, and `--checkpoint` with no N.

use std::fs;

use serde_json::{Value, json};

use super::{N, journal, with_checks, with_journals};
use crate::support::*;

#[test]
fn the_status_lists_every_run_in_the_state_folder() {
    let scratch = with_checks(&journal());
    assert_fails(&scratch.run(&["--status"]), 0, "no run has a checkpoint");
    let runs = |arguments: &[&str]| {
        let report: Value = serde_json::from_str(&scratch.run(arguments).stdout).unwrap();
        assert_eq!(report["version"], 1);
        report["runs"].as_array().unwrap().clone()
    };
    assert!(runs(&["--status", "--json"]).is_empty());

    fs::create_dir_all(scratch.path("state/ecpp/begun")).unwrap();
    fs::create_dir(scratch.path("state/ecpp/no-journal")).unwrap();
    fs::rename(scratch.path("work"), scratch.path("state/ecpp/done")).unwrap();
    scratch.write("state/ecpp/begun/journal-a.log", &journal()[0]);
    let outcome = scratch.run(&["--status"]);
    let blocks = Vec::from_iter(outcome.stdout.split("\n\n"));
    assert_eq!((outcome.code, blocks.len()), (0, 2), "{outcome:?}");
    assert!(blocks[0].contains("ecpp/begun\n") && blocks[0].contains("stopped"));
    assert!(blocks[1].contains("ecpp/done\n") && blocks[1].contains("finished"));

    for arguments in [
        &["--status", "--json"][..],
        &["--json", "--status", "state/ecpp"],
    ] {
        let fields = |run: &Value| json!(["n", "state", "steps", "checked"].map(|name| &run[name]));
        assert_eq!(
            Vec::from_iter(runs(arguments).iter().map(fields)),
            [json!([N, "stopped", 0, 0]), json!([N, "finished", 6, 6])]
        );
    }
}

#[test]
fn a_checkpoint_resumes_with_no_number() {
    let scratch = with_journals(&journal()[..5], &journal()[..5]);
    let outcome = scratch.run(&["--checkpoint", "work"]);
    assert_proves(&outcome.stdout, &N);
    assert!(outcome.stderr.contains("resuming"), "{outcome:?}");

    assert_fails(&scratch.run(&["--checkpoint", "."]), 2, "no journal");
    assert_fails(&scratch.run(&["--checkpoint", "absent"]), 2, "absent");
    assert_eq!(scratch.names_in("."), ["work"]);
}
