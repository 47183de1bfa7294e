//! Real `mpirun` jobs over shared memory. They need `scripts/test --features ecpp-prover/mpi`.

use std::process::Command;

use ecpp_tests::{prove_path, run, skipped};

use crate::gpu::on_pocl;
use crate::support::*;

fn has_mpi() -> bool {
    run_prove(&["--version"]).stdout.contains("with MPI")
}

/// `mpirun` with ranks that leave their process ids in `rank-0`, `rank-1`, ….
///
/// It follows SIGTERM with SIGKILL as soon as any rank has ended. So all but rank 0 ignore
/// SIGTERM, which leaves rank 0 the time for its last words.
fn mpirun(scratch: &Scratch, ranks: u32, arguments: &[&str]) -> Option<Command> {
    if !has_mpi() {
        skipped("this `prove` was built without MPI");
        return None;
    }
    let mut command = scratch.command("mpirun");
    command.args([
        "--allow-run-as-root",
        "--oversubscribe",
        "-n",
        &ranks.to_string(),
    ]);
    command.args([
        "--mca",
        "pml",
        "ob1",
        "--mca",
        "btl",
        "self,vader",
        "--mca",
        "oob_tcp_if_include",
        "lo",
    ]);
    command.args([
        "sh",
        "-c",
        r#"echo $$ > "rank-$OMPI_COMM_WORLD_RANK"
        [ "$OMPI_COMM_WORLD_RANK" = 0 ] || trap '' TERM
        exec "$0" --mpi "$@""#,
    ]);
    command.arg(prove_path()).args(arguments);
    Some(command)
}

#[test]
fn a_binary_without_the_feature_says_how_to_get_it() {
    if has_mpi() {
        return skipped("this binary has the feature");
    }
    assert_fails(&run_prove(&["--mpi", "7"]), 2, "--features mpi");
}

#[test]
fn every_phase_is_handed_out() {
    let (scratch, n) = (Scratch::new(), random_prime(300, 9).to_string());
    let arguments = [&n, "--threads=2", "--strip=rho,ecm", "--stats=stats.json"];
    let Some(mut job) = mpirun(&scratch, 3, &arguments) else {
        return;
    };
    let outcome = run(&mut job);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    assert_eq!(
        outcome.stdout,
        certificate(&n, &["--threads=4", "--strip=rho,ecm"])
    );

    let stats = scratch.json("stats.json");
    assert_eq!(
        (&stats["threads"], &stats["mpi"]["ranks"]),
        (&4.into(), &3.into())
    );
    for name in [
        "square-root",
        "cornacchia",
        "trial-division",
        "strip",
        "prime-test",
        "witness",
        "self-check",
    ] {
        let count = |field| stats["mpi"]["jobs"][name][field].as_u64().unwrap_or(0);
        assert!(
            count("batches") > 0 && count("messages") > 2 * count("batches"),
            "{name}"
        );
    }
}

#[test]
fn the_job_ends_with_the_status_of_rank_0() {
    let scratch = Scratch::new();
    for (ranks, n, code, words) in [(3, "91", 1, "composite"), (2, "9x", 2, "column 2")] {
        let Some(mut job) = mpirun(&scratch, ranks, &[n]) else {
            return;
        };
        assert_fails(&run(&mut job), code, words);
    }
    for (ranks, n) in [(1, "618970019642690137449562111"), (3, "7")] {
        assert_proves(&run(&mut mpirun(&scratch, ranks, &[n]).unwrap()).stdout, &n);
    }
}

#[test]
fn a_killed_rank_ends_the_job_and_the_checkpoint_resumes_it() {
    let (scratch, n) = (Scratch::new(), random_prime(800, 10).to_string());
    let arguments = [&n, "--threads=1", "--checkpoint=work", "-on.cert"];
    let records = || scratch.read("work/journal-a.log").lines().count();
    for victim in [2, 0] {
        let Some(mut job) = mpirun(&scratch, 3, &arguments) else {
            return;
        };
        let (before, running) = (records(), Running::start(&mut job));
        wait_until("two steps are saved", || records() > before + 2);
        let process = scratch
            .read(&format!("rank-{victim}"))
            .trim()
            .parse()
            .unwrap();
        assert!(send_signal("KILL", process));
        let outcome = running.finish();
        assert_fails(&outcome, 137, &format!("rank {victim}"));
        assert_eq!(
            outcome.stderr.contains("to resume"),
            victim != 0,
            "{outcome:?}"
        );
        assert!(!scratch.path("n.cert").exists());
    }

    let mut alone = Running::start(&mut scratch.prove(&arguments));
    let before = records();
    wait_until("a run without MPI has added to the checkpoint", || {
        records() > before + 1
    });
    alone.kill();
    alone.finish();
    let outcome = run(&mut mpirun(&scratch, 2, &arguments).unwrap());
    assert!(
        outcome.code == 0 && outcome.stderr.contains("resuming"),
        "{outcome:?}"
    );
    assert_proves(&scratch.read("n.cert"), &n);
}

#[test]
fn a_rank_that_is_bound_to_part_of_its_node_is_warned() {
    if std::thread::available_parallelism().unwrap().get() == 1 {
        return skipped("one core cannot be divided");
    }
    for (binding, is_warned) in [("hwthread", true), ("none", false)] {
        let scratch = Scratch::new();
        let Some(mut job) = mpirun(&scratch, 1, &["101"]) else {
            return;
        };
        let outcome = run(job.env("OMPI_MCA_hwloc_base_binding_policy", binding));
        assert_proves(&outcome.stdout, &101);
        assert_eq!(
            outcome.stderr.contains("--bind-to none"),
            is_warned,
            "{outcome:?}"
        );
    }
}

#[test]
fn a_certificate_that_goes_through_mpirun_is_not_said_to_be_on_the_screen() {
    let scratch = Scratch::new();
    // Large enough for a checkpoint of its own, and proved in one step.
    let Some(mut job) = mpirun(&scratch, 1, &["2^9689-1", "--format=json"]) else {
        return;
    };
    let outcome = run(&mut job);
    assert!(
        outcome.code == 0 && outcome.stdout.contains("combined"),
        "{outcome:?}"
    );
    assert!(outcome.stderr.contains("went to mpirun") && !outcome.stderr.contains("screen"));
}

#[test]
fn the_ranks_use_their_own_gpus() {
    let (scratch, n) = (Scratch::new(), random_prime(100, 9).to_string());
    let arguments = [
        &n,
        "--threads=1",
        "--gpu=0",
        "--gpu-from=70",
        "--stats=s.json",
    ];
    let Some(mut job) = mpirun(&scratch, 3, &arguments) else {
        return;
    };
    let outcome = run(on_pocl(&mut job));
    assert_proves(&outcome.stdout, &n);
    let gpu = &scratch.json("s.json")["gpu"];
    assert_eq!(gpu["devices"].as_array().unwrap().len(), 2);
    assert!(
        gpu["powers"].as_u64() > Some(16) && gpu["faults"] == 0,
        "{gpu}"
    );

    let outcome = run(on_pocl(&mut mpirun(&scratch, 2, &[&n, "--gpu"]).unwrap()));
    assert!(
        outcome.code == 2 && outcome.stderr.contains("no rank"),
        "{outcome:?}"
    );
}
