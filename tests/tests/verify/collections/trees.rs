//! `--recursive`, and files with several certificates.

use std::os::unix::fs::symlink;

use ecpp_tests::{fixture, workspace_root};

use super::support::*;

fn tree() -> Folder {
    let folder = Folder::new();
    folder.copy("tree/a", M127).copy("tree/x/y/b", CHAIN);
    folder.save("tree/x/README.md", README);
    folder
}

#[test]
fn what_is_no_certificate_is_passed_over_counted_and_listed() {
    let folder = tree();
    folder.save("tree/.git/HEAD", "91");
    folder.save(
        "tree/logo.png",
        [&b"\x89PNG\r\n\x1a\n"[..], &[1; 99]].concat(),
    );
    folder.save("tree/n.txt", "170141183460469231731687303715884105727\n");
    let outcome = folder.verify("--recursive tree");
    assert_says(&outcome, 0, "2 in all: 2 proved; 4 passed over\n");
    let listed = &folder.report("-r tree")["passed_over"];
    for (index, name) in [".git", "logo.png", "n.txt", "x/README.md"]
        .iter()
        .enumerate()
    {
        assert_says(&outcome, 0, &format!("tree/{name}: passed over: "));
        assert_eq!(listed[index]["name"], format!("tree/{name}"));
    }
    assert_says(
        &folder.verify("-r tree/x/README.md"),
        2,
        "not a certificate",
    );
    folder.save("prose/README", README);
    assert_says(&folder.verify("-r prose"), 2, "no certificate was found");
}

#[test]
fn a_forged_cut_or_emptied_certificate_at_any_depth_fails() {
    let headless = bytes_of(M127)[40..].to_vec();
    for (name, bytes, code) in [
        ("c", bytes_of(FORGED), 1),
        ("c", bytes_of("forged/truncated.out"), 1),
        ("c", cut_certificate(), 2),
        ("c", headless, 2),
        ("c", Vec::new(), 2),
        ("c.cert", b"Not Found\n".to_vec(), 2),
        ("primo-B1.out.gz", b"Not Found\n".to_vec(), 2),
        ("c.zip", vec![1; 99], 2),
        (
            "c.gp",
            b"170141183460469231731687303715884105727".to_vec(),
            1,
        ),
    ] {
        let folder = tree();
        folder.save(&format!("tree/x/y/z/{name}"), bytes);
        assert_says(&folder.verify("-r tree"), code, "3 in all: 2 proved, 1 ");
    }
}

#[test]
fn without_recursive_the_folders_that_are_left_out_are_named() {
    let folder = tree();
    folder.copy("tree/b", LUCAS);
    assert_says(
        &folder.verify("tree"),
        0,
        "not checked without --recursive: 1\n",
    );
    assert_says(&folder.verify("-q tree"), 0, "tree/x: skipping this folder");
    assert_eq!(folder.report("tree")["passed_over"][0]["name"], "tree/x");
}

#[test]
fn links_that_loop_end_and_a_folder_is_read_once() {
    let folder = tree();
    folder.copy("beside", FORGED).copy("elsewhere/c", LUCAS);
    for (target, link) in [
        (".", "tree/here"),
        ("../..", "tree/x/above"),
        ("x", "tree/again"),
        ("../elsewhere", "tree/out"),
        ("../tree", "elsewhere/back"),
    ] {
        symlink(target, folder.path(link)).unwrap();
    }
    let proved = "tree/a proved; tree/x/y/b proved";
    assert_eq!(
        folder.rows("-r tree"),
        format!("0; {proved}; tree/out/c proved")
    );
    symlink("self", folder.path("tree/self")).unwrap();
    assert_says(&folder.verify("-r tree"), 2, "tree/self: UNREADABLE");
}

#[test]
fn a_tree_is_shared_out_and_merged() {
    let folder = tree();
    folder.copy("tree/more.zip", "verify-archives/proofs.zip");
    folder.copy("tree/two", "traps/two-proofs.mpu");
    let merge = folder.shards("-r tree", 3);
    assert_eq!(
        folder.rows(&format!("-r {merge} tree")),
        folder.rows("-r tree")
    );
    assert_says(&folder.verify(&format!("-r tree {merge}")), 0, "6 proved");
    let too_few = folder.verify("-r tree --merge 1.receipt 2.receipt");
    assert_says(&too_few, 1, "missing: shard 3/3");

    folder.copy("tree/x/forged", FORGED);
    let outcome = folder.verify(&format!("-r tree {}", folder.shards("-r tree", 2)));
    assert_says(&outcome, 1, "reports: step 13");
    assert_says(&outcome, 1, "6 proved, 1 rejected");
}

#[test]
fn each_certificate_of_a_file_gets_its_verdict() {
    let folder = Folder::new();
    for name in [
        "two-proofs.mpu",
        "two-pari-exports.txt",
        "titled-pari-exports.txt",
    ] {
        folder.copy("two", &format!("traps/{name}"));
        assert_says(&folder.verify("two"), 0, "2 in all: 2 proved");
    }
    for name in ["forged-vector", "forged-json"] {
        folder.copy("two", &format!("traps/{name}-then-true-proof.txt"));
        assert!(matches!(folder.verify("two").code, 1 | 2));
    }
    let forged = bytes_of("forged/cycle.mpu");
    let line = 1 + forged.iter().filter(|&&byte| byte == b'\n').count();
    folder.save("two", [forged, bytes_of(M127)].concat());
    let rows = format!("1; two (line 1) no-cycle; two (line {line}) proved");
    assert_eq!(folder.rows("two"), rows);
}

#[test]
fn json_names_every_format() {
    let layouts = workspace_root().join("verifier/web/tests/layouts");
    let folder = Folder::new();
    for (path, format) in [
        (layouts.join("20-digits-primo-1.out"), "primo1"),
        (layouts.join("20-digits-primo-2.out"), "primo2"),
        (layouts.join("20-digits-flint.txt"), "flint"),
        (layouts.join("20-digits-pari-text.txt"), "pari-text"),
        (fixture(CHAIN), "pari"),
    ] {
        folder.save("c", std::fs::read(path).unwrap());
        assert_eq!(folder.report("c")["results"][0]["format"], format);
    }
}
