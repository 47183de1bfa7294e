//! Whole proofs on the real kernels, which PoCL runs on the CPU.

use std::process::Command;

use ecpp_tests::{Outcome, pari_accepts, prove_path, run};
use serde_json::Value;

use crate::support::*;

const FORCED: [&str; 3] = ["--gpu=0", "--gpu-from=70", "--stats=s.json"];

/// Hides every other driver, and lets all tests share the compiled kernels.
pub fn on_pocl(command: &mut Command) -> &mut Command {
    let kernels = prove_path().with_file_name("pocl-kernels");
    command.env("POCL_CACHE_DIR", kernels);
    command.env("OCL_ICD_VENDORS", "/etc/OpenCL/vendors/pocl.icd")
}

/// A proof that must succeed, and the field `gpu` of its statistics.
fn prove(options: &[&str], variables: &[(&str, &str)]) -> (Outcome, Value) {
    let (scratch, n) = (Scratch::new(), random_prime(110, 3));
    let mut command = scratch.prove(&FORCED);
    command.arg(n.to_string()).args(options);
    let outcome = run(on_pocl(&mut command).envs(variables.iter().copied()));
    assert_eq!(outcome.code, 0, "{outcome:?}");
    assert_proves(&outcome.stdout, &n);
    (outcome, scratch.json("s.json")["gpu"].clone())
}

fn prove_with_fault(fault: &str) -> (Outcome, Value) {
    let layer = prove_path().with_file_name("examples/libfaulty_driver.so");
    assert!(layer.exists(), "{layer:?} is missing: run `scripts/test`");
    let variables = [
        ("OPENCL_LAYERS", layer.to_str().unwrap()),
        ("FAULTY_DRIVER", fault),
    ];
    prove(&["--gpu-arithmetic=doubles"], &variables)
}

#[test]
fn each_arithmetic_gives_a_certificate_that_pari_accepts() {
    for arithmetic in ["doubles", "integers"] {
        let (outcome, gpu) = prove(&["--format=pari", "--gpu-arithmetic", arithmetic], &[]);
        assert!(pari_accepts(&outcome.stdout) && outcome.stderr.is_empty());
        assert_eq!(gpu["devices"].as_array().unwrap().len(), 1);
        assert!(
            gpu["powers"].as_u64() > Some(16) && gpu["faults"] == 0,
            "{gpu}"
        );
        assert!(gpu["seconds"].as_f64() > Some(0.0) && gpu["ladders"].as_u64() > Some(0));
    }
}

#[test]
fn one_thread_does_its_own_chores_beside_the_gpu() {
    assert!(prove(&["--threads=1"], &[]).1["powers"].as_u64() > Some(16));
}

#[test]
fn two_devices_serve_one_proof() {
    let (scratch, n) = (Scratch::new(), random_prime(110, 4).to_string());
    let mut command = scratch.prove(&[&n, "--gpu=0,1", "--gpu-from=70", "--stats=s.json"]);
    let outcome = run(on_pocl(&mut command).env("POCL_DEVICES", "pthread basic"));
    assert_proves(&outcome.stdout, &n);
    let gpu = &scratch.json("s.json")["gpu"];
    assert_eq!(gpu["devices"].as_array().unwrap().len(), 2);
    assert!(
        gpu["powers"].as_u64() > Some(16) && gpu["faults"] == 0,
        "{gpu}"
    );
}

#[test]
fn a_short_number_is_left_to_the_cpu() {
    let (scratch, n) = (Scratch::new(), random_prime(200, 5).to_string());
    let outcome = run(on_pocl(&mut scratch.prove(&[
        &n,
        "--gpu=0",
        "--stats=s.json",
    ])));
    assert_eq!(outcome.stdout, certificate(&n, &[]));
    assert_eq!(scratch.json("s.json")["gpu"]["powers"], 0);
}

#[test]
fn a_device_that_starts_to_err_is_given_up() {
    let (outcome, gpu) = prove_with_fault("flip");
    assert!(outcome.stderr.contains("has had 3 faults"), "{outcome:?}");
    assert!(
        gpu["powers"].as_u64() > Some(0) && gpu["faults"] == 3,
        "{gpu}"
    );
}

#[test]
fn a_device_that_vanishes_loses_no_work() {
    let (outcome, gpu) = prove_with_fault("vanish");
    assert!(outcome.stderr.contains("is lost"), "{outcome:?}");
    assert!(
        gpu["powers"].as_u64() > Some(0) && gpu["faults"] == 1,
        "{gpu}"
    );
}

#[test]
fn a_device_that_fails_its_first_test_gets_no_round() {
    let (outcome, gpu) = prove_with_fault("broken");
    assert!(outcome.stderr.contains("computes wrongly"), "{outcome:?}");
    // One for each of the two shortest kernels.
    assert!(gpu["powers"] == 0 && gpu["faults"] == 2, "{gpu}");
}

#[test]
fn a_killed_run_resumes_without_the_gpu() {
    let (scratch, n) = (Scratch::new(), random_prime(500, 6).to_string());
    let saving = [&n, "--checkpoint=work", "--stats=s.json"];
    let mut command = scratch.prove(&saving);
    let mut running = Running::start(on_pocl(command.args(["--gpu=0", "--gpu-from=70"])));
    let has_link = || scratch.read("work/journal-a.log").contains("link");
    wait_until("a link is saved", has_link);
    running.kill();
    assert_eq!(running.finish().code, -9);

    assert_proves(&scratch.run(&saving).stdout, &n);
    let stats = scratch.json("s.json");
    assert!(stats["steps"][0]["orders_tested"] == 0 && stats["gpu"].is_null());
}

#[test]
fn a_batch_shares_the_gpu_and_a_composite_is_still_refused() {
    let scratch = Scratch::new();
    let [p, q, r] = [7, 8, 9].map(|seed| random_prime(90, seed));
    scratch.write("list", format!("{p}\n{q}\n{r}\n{p}*{q}\n"));
    let arguments = [
        "--batch=list",
        "--output-dir=out",
        "--gpu=0",
        "--gpu-from=70",
    ];
    let outcome = run(on_pocl(&mut scratch.prove(&arguments)));
    let rows = ["\tproved\t", "\tnot-prime\t"].map(|word| outcome.stdout.matches(word).count());
    assert_eq!((outcome.code, rows), (1, [3, 1]), "{outcome:?}");
}

#[test]
fn a_number_beyond_the_local_memory_is_named() {
    let scratch = Scratch::new();
    let mut command = scratch.prove(&[LARGE_PRIME, "--estimate", "--gpu=0", "--gpu-from=1000"]);
    command.arg("--gpu-arithmetic=integers");
    let outcome = run(on_pocl(&mut command).env("POCL_MAX_WORK_GROUP_SIZE", "2"));
    assert_fails(&outcome, 2, "cannot compute in integers");

    let outcome = run(command.env("POCL_MAX_WORK_GROUP_SIZE", "8"));
    assert!(
        outcome.stderr.contains("holds at most 1900 digits"),
        "{outcome:?}"
    );
    assert!(outcome.stdout.contains("and its GPU"), "{outcome:?}");
}

#[test]
fn devices_are_listed_and_the_cpu_is_not_taken_for_a_gpu() {
    let scratch = Scratch::new();
    let run = |arguments: &[&str]| run(on_pocl(&mut scratch.prove(arguments)));
    let listed = run(&["--gpu=list"]);
    assert!(
        listed.code == 0 && listed.stdout.starts_with("0\t"),
        "{listed:?}"
    );
    assert!(listed.stdout.contains("no GPU") && listed.stdout.contains("digits in integers"));
    assert_fails(&run(&["--gpu", M127]), 2, "is a GPU; install");
    assert_fails(&run(&["--gpu=0,7", M127]), 2, "has no device 7");
    assert_fails(&run(&["--gpu=first", M127]), 2, "such as 0,2");
    assert_fails(&run(&["--gpu-from=100", M127]), 2, "--gpu");
}

#[test]
fn a_machine_with_no_driver_is_told_what_to_install() {
    let scratch = Scratch::new();
    for arguments in [&["--gpu", M127][..], &["--gpu=0", M127], &["--gpu=list"]] {
        let outcome = run(scratch
            .prove(arguments)
            .env("OCL_ICD_VENDORS", scratch.path(".")));
        assert_fails(&outcome, 2, "there is no OpenCL device; install");
    }
    let libraries = run(Command::new("ldd").arg(prove_path()));
    assert!(libraries.stdout.contains("libc.so") && !libraries.stdout.contains("OpenCL"));
}
