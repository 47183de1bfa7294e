//! `--batch`: every number of a list has its proof.

use super::support::*;

fn proofs() -> Folder {
    let folder = Folder::new();
    folder
        .copy("proofs/any/name", M127)
        .save("proofs/seven", "7");
    folder.save("proofs/README", README);
    folder
}

#[test]
fn each_entry_gets_a_row_and_a_missing_proof_fails() {
    let folder = proofs();
    folder.save("list", "2^127-1\n7\n2^89-1\n31\n91\n2^67+1\n-7\n");
    let rows = "1; line 1 proved; line 2 proved; line 3 missing-certificate; \
                line 4 missing-certificate; line 5 prime; line 6 prime; line 7 prime";
    assert_eq!(folder.rows("--batch list proofs"), rows);
    let first = &folder.report("--batch list proofs")["results"][0];
    assert!(first["certificates"][0] == "proofs/any/name" && first["digits"] == 39);
    folder.save("list", "7\n7/2\n");
    assert_eq!(
        folder.rows("--batch list proofs"),
        "2; line 1 proved; line 2 unreadable"
    );
}

#[test]
fn a_formula_a_column_and_limits_apply() {
    let folder = proofs();
    folder.save("t.csv", "year,p\n1876,127\n-300,3\n2018,82589933\n");
    let list = "--batch t.csv --column p --formula 2^n-1 --max-digits 39 proofs";
    let rows = "3; line 2 (127) proved; line 3 (3) proved; line 4 (82589933) unchecked";
    assert_eq!(folder.rows(&format!("{list} --junit r.xml")), rows);
    assert_eq!(folder.read("r.xml").matches("<testcase ").count(), 3);
    assert_eq!(
        folder.rows(&format!("{list} {}", folder.shards(list, 2))),
        rows
    );
    assert_says(
        &folder.verify(&format!("{list} --time-limit 0")),
        3,
        "time limit",
    );
    assert_eq!(folder.verify("--batch t.csv --column p proofs").code, 1);
}

#[test]
fn a_claim_is_not_a_proof() {
    let folder = Folder::new();
    let forged = String::from_utf8(bytes_of(FORGED)).unwrap();
    let n = forged.trim_start_matches('[').split(',').next().unwrap();
    folder.save("list", n).save("proofs/a", &forged);
    assert_eq!(folder.rows("--batch list proofs"), "1; line 1 point-order");
}

#[test]
fn proofs_are_found_in_archives_and_in_joined_files() {
    let folder = Folder::new();
    let joined = [bytes_of(LUCAS), bytes_of(M127)].concat();
    folder
        .save("list", "M127")
        .save("p.zip", zip_of(&[("all", &joined)]));
    let result = &folder.report("--batch list p.zip")["results"][0];
    let name = result["certificates"][0].as_str().unwrap();
    assert!(result["verdict"] == "proved" && name.starts_with("p.zip/all (line "));
}
