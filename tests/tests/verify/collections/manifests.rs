//! `--write-manifest` and `--strict`.

use super::support::*;

fn collection() -> Folder {
    let folder = Folder::new();
    folder.copy("tree/it's \"a\"", M127).copy("tree/x/b", CHAIN);
    folder.copy("tree/x/old.tar.xz", "verify-archives/proofs.tar.xz");
    folder.copy("tree/two", "traps/two-proofs.mpu");
    folder
        .save("tree/README", README)
        .save("lists/README", README);
    folder
}

#[test]
fn a_written_manifest_holds_wherever_it_stands() {
    for manifest in ["tree/m.toml", "m.toml", "lists/m.toml"] {
        let folder = collection();
        for (options, code) in [("--info", 3), ("-q", 0)] {
            let outcome = folder.verify(&format!("-r tree {options} --write-manifest {manifest}"));
            assert_eq!(outcome.code, code, "{outcome:?}");
            let outcome = folder.verify(&format!("--manifest {manifest} --strict"));
            assert_says(&outcome, 0, "6 in all: 6 proved");
        }
        assert!(
            folder
                .read(manifest)
                .contains("x/old.tar.xz/proofs/m127.mpu\"\nsha256")
        );

        folder.copy("tree/x/y/new", LUCAS);
        assert_eq!(folder.verify(&format!("--manifest {manifest}")).code, 0);
        let rows = folder.rows(&format!("--manifest {manifest} --strict"));
        assert!(
            rows.starts_with("1; ") && rows.ends_with("tree/x/y/new no-record"),
            "{rows}"
        );
    }
}

#[test]
fn strict_looks_at_each_certificate_of_a_file_and_at_damaged_ones() {
    let folder = Folder::new();
    let record = "[[record]]\nname = 'M127'\nnumber = '2^127-1'\ncertificate = 'two'\n";
    folder.save("m.toml", record);
    folder.save("two", [bytes_of(LUCAS), bytes_of(M127)].concat());
    assert_eq!(folder.rows("--manifest m.toml"), "0; M127 proved");
    folder.save("x/cut", cut_certificate());
    let rows = "2; M127 proved; ./two (line 1) no-record; ./x/cut unreadable";
    assert_eq!(folder.rows("--manifest m.toml --strict"), rows);
    assert_eq!(
        folder.rows("--manifest m.toml --strict x"),
        "2; M127 proved; x/cut unreadable"
    );
}

#[test]
fn a_manifest_hides_no_failure_and_replaces_no_other_file() {
    let folder = collection();
    let refused = folder.verify("-r tree --write-manifest lists/README");
    assert_says(&refused, 2, "will not overwrite");
    assert_eq!(
        (&*refused.stdout, &*folder.read("lists/README")),
        ("", README)
    );

    folder.verify("-r tree --write-manifest m.toml");
    let before = folder.read("m.toml");
    let outcome = (folder.copy("tree/x/b", FORGED)).verify("-r tree --write-manifest m.toml");
    assert_says(&outcome, 1, "the manifest is not written");
    assert_eq!(folder.read("m.toml"), before);
}

#[test]
fn a_long_manifest_is_read_in_pieces_that_keep_their_lines() {
    let folder = Folder::new();
    let record = "[[record]]\nname = '''\n[[record]]'''\nnumber = '7'\ncertificate = '7'\n";
    folder.save("7", "7").save("m.toml", record.repeat(2000));
    assert_says(
        &folder.verify("--manifest m.toml"),
        0,
        "2000 in all: 2000 proved",
    );
    folder.save("m.toml", record.repeat(2000) + "nmae = 1\n");
    assert_says(
        &folder.verify("--manifest m.toml"),
        2,
        "line 10001: unknown field",
    );
}
