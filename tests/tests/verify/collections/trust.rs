//! Nothing makes a verdict look better than it is.

use std::process::Command;

use ecpp_tests::{prove, run, verify_path};
use rug::{Integer, ops::Pow};

use super::support::*;

fn shell(folder: &Folder, line: &str) -> ecpp_tests::Outcome {
    let mut command = Command::new("sh");
    command.current_dir(folder.path("")).args(["-c", line]);
    run(command.arg(verify_path()))
}

fn trap() -> Folder {
    let folder = Folder::new();
    folder.copy("f7.gp", "traps/saved-steps/f7.gp");
    folder.copy(".x.steps", "traps/saved-steps/.x.steps");
    folder
}

#[test]
fn a_file_is_never_taken_for_an_option() {
    for names in [
        &["--checkpoint=.", "-q"][..],
        &["--info"],
        &["--"],
        &["-"],
        &["-h"],
    ] {
        let folder = trap();
        for name in names {
            folder.save(name, "7");
        }
        assert_says(
            &shell(&folder, "\"$0\" *"),
            2,
            "both an option and the name of a file",
        );
        assert_says(&shell(&folder, "\"$0\" ./*"), 1, "f7.gp: REJECTED");
    }
    assert_eq!(trap().save("-q", "7").verify("-- -q").code, 0);
}

#[test]
fn quiet_never_hushes_what_a_verdict_rests_on() {
    let folder = trap();
    let outcome = folder.verify("-q --checkpoint . f7.gp");
    assert_says(
        &outcome,
        0,
        "rests on the steps saved in the checkpoint . (1)",
    );
    folder.copy("tree/a", M127).copy("tree/b", LUCAS);
    let outcome = folder.verify(&format!("-q tree {}", folder.shards("tree", 2)));
    assert_says(
        &outcome,
        0,
        "tree/a and 1 more: no fault was found; this verdict rests on the machines",
    );
}

#[test]
fn steps_that_were_saved_under_other_rules_do_not_count() {
    let folder = trap();
    let line = folder.read(".x.steps");
    for revision in [0, 2] {
        folder.save(
            ".x.steps",
            line.replace("v1", &format!("v2 rules-{revision}")),
        );
        let outcome = folder.verify("--checkpoint . f7.gp");
        assert_says(&outcome, 1, "another revision of the rules");
    }
}

#[test]
fn a_checkpoint_changes_no_file_that_was_there() {
    let folder = Folder::new();
    let names = ["notes.steps", "lock", "checked.log", "work.log"];
    for name in names {
        folder.save(name, "notes\n");
    }
    assert_eq!(folder.copy("c", M127).verify("c --checkpoint .").code, 0);
    assert_eq!(names.map(|name| folder.read(name)), ["notes\n"; 4]);
}

#[test]
fn the_receipt_of_a_shard_that_found_a_fault_reports_it() {
    let folder = Folder::new();
    folder.copy("c", "traps/merge-shard-found-fault.gp");
    let outcome = folder.verify(&format!("c {}", folder.shards("c", 2)));
    assert_says(&outcome, 1, ".receipt reports: step");
    // These are as the first release wrote them.
    folder
        .copy("1", "traps/merge-1.receipt")
        .copy("2", "traps/merge-2.receipt");
    assert_says(&folder.verify("c --merge 1 2"), 1, " reports: step");
}

#[test]
fn a_receipt_may_be_large() {
    let folder = Folder::new();
    let merge = folder.copy("c", M127).shards("c", 1);
    folder.save(
        "1.receipt",
        folder.read("1.receipt") + &" ".repeat(33 << 20),
    );
    assert_eq!(folder.verify(&format!("c {merge}")).code, 0);
}

#[test]
fn numbers_that_shorten_alike_are_told_apart() {
    let folder = Folder::new();
    let middle = Integer::from(10).pow(25);
    let a = Integer::from(10).pow(50).next_prime();
    let later = (1_u32..).map(|k| Integer::from(&middle * k) + &a);
    let b = { later }.find(|n| n.is_probably_prime(20) != rug::integer::IsPrime::No);
    let b = b.unwrap();
    let proof = |n: &Integer| run(prove().arg(n.to_string()).args(["--format", "mpu"])).stdout;
    folder
        .save("a", proof(&a))
        .save("proofs/both", proof(&a) + &proof(&b));
    let outcome = folder.verify(&format!("a --expect {b}"));
    let place = 51 - (Integer::from(&b - &a).to_string().len() - 1);
    assert_says(
        &outcome,
        1,
        &format!("they differ first at digit {place}: ...000000[0]0"),
    );

    folder.save("list", format!("{a}\n{b}\n"));
    let list = "--batch list proofs";
    let outcome = folder.verify(&format!("{list} {}", folder.shards(list, 2)));
    assert_says(&outcome, 0, "2 in all: 2 proved");
}

#[test]
fn a_limit_on_the_size_of_files_is_an_error_and_no_signal() {
    let folder = Folder::new();
    folder.copy("c", M127);
    let limited = |arguments| shell(&folder, &format!("ulimit -f 0; exec \"$0\" c {arguments}"));
    assert_says(&limited("--checkpoint saved"), 0, "no more steps are saved");
    assert_says(&limited("--junit r.xml"), 2, "cannot write");
    assert_says(&limited("--write-manifest m.toml"), 2, "cannot write");
}
