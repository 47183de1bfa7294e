use ecpp_certificate_format::{Listed, ReadError, read_list};

use crate::expression::Narrow;

/// Each entry's line, with its value or its fault.
fn rows(text: &str, column: Option<&str>) -> Result<Vec<String>, ReadError> {
    let row = |entry: &Listed| {
        let value = entry
            .expression()
            .and_then(|parsed| parsed.evaluate::<Narrow>());
        let outcome = value.map_or_else(|error| error.to_string(), |value| format!("{value}."));
        format!("{}: {outcome}", entry.line())
    };
    Ok(read_list(text.as_bytes(), column)?
        .entries
        .iter()
        .map(row)
        .collect())
}

#[track_caller]
fn assert_rows(text: &str, column: Option<&str>, starts: &[&str]) {
    let rows = rows(text, column).unwrap();
    let agree = rows
        .iter()
        .zip(starts)
        .all(|(row, start)| row.starts_with(start));
    assert!(agree && rows.len() == starts.len(), "{text:?}: {rows:?}");
}

#[track_caller]
fn assert_refused(text: &str, column: Option<&str>, start: &str) {
    let message = rows(text, column).expect_err(text).to_string();
    assert!(message.starts_with(start), "{message}");
}

#[test]
fn a_plain_list_has_a_number_to_a_line_unless_the_line_is_continued() {
    assert_rows(
        "# primes \\\n54\\\n1\n\n7 \\\\ GP\nN=11 # a, b\\\n7/2\n1+\\\n7/2\n00:01:\n00:01\n5\\",
        None,
        &[
            "2: 541.",
            "5: 7.",
            "6: 11.",
            "7: column 2: the division",
            "8: line 9, column 2: the division",
            "10: 65537.",
            "12: 5.",
        ],
    );
    assert_rows("7 # a, b\n11 # c, d", None, &["1: 7.", "2: 11."]);
    assert_rows("some, words\n7", None, &["1: column 1: expected", "2: 7."]);
    assert_rows("65,537\n1,000,003", None, &["1: 65537.", "2: 1000003."]);
    assert_rows("\"7\"\n'2^5-1'", None, &["1: 7.", "2: 31."]);
    assert_rows("5 -2\n6 -1", None, &["1: 3.", "2: 5."]);
    assert_rows("[Comments]\nx\n[Candidate]\nN=7", None, &["1: 7."]);
    assert_refused(
        "-----BEGIN PRIVATE KEY-----\nAAAA",
        None,
        "line 1, column 1: this is a PEM file",
    );
    assert_refused("# nothing\n\n", None, "the file lists no number");
}

#[test]
fn the_lines_of_a_grouped_dump_are_not_taken_for_a_list() {
    let dump = "0000FFFF FFFFFFFF FFFFFFFF\n00000001\n\n7";
    assert_rows(dump, None, &["1: lines 1 to 2 may be one number", "4: 7."]);
}

#[test]
fn an_abc_file_fills_its_expression() {
    assert_rows(
        "// sieved\nABC $a*2^$b$c // to 1e9\n3 2 +1\n3 2 -1 // twin\n3 2\n3 2 1 1\n3 x 1",
        None,
        &[
            "3: 13.",
            "4: 11.",
            "5: wrong number",
            "6: 6291456.",
            "7: column 5: expected a number",
        ],
    );
    assert_rows(
        "ABC $a#+1 & $a#-1\n5\nABC R($b)\n9 2",
        None,
        &["2: 31.", "2: 29.", "4: 11."],
    );
    assert_refused("ABC2 2^$a-1\na: from 1 to 9", None, "line 1: ABC2 files");
    assert_refused("ABCD 3*2^$a+1 [189]\n12", None, "line 1: ABCD files");
}

#[test]
fn a_b_file_gives_its_values() {
    assert_rows(
        "# A000040\n99 523\n100 54\\\n1 # wrapped\n101\n102 557",
        None,
        &["2: 523.", "3: 541.", "5: expected an index", "6: 557."],
    );
    assert_rows("# A000040\n100 541", None, &["2: 541."]);
    assert_rows("100 541", None, &["1: column 5: this looks like a second"]);
    assert_refused(
        "3 189\n4 200\n9 17",
        None,
        "line 3: this starts as a b-file",
    );
}

#[test]
fn a_log_gives_the_numbers_that_it_judges() {
    assert_rows(
        "PFGW Version 4.0.1\n2^7-1 is 3-PRP! (0.1s+0.2s)\nPrimality testing 2^5-1 [N+1]\n\
         Running N+1 test using discriminant 3\n2^5-1 is prime! (0.1s)\n\
         2^11-1 is composite: RES64: [0123] (0.1s)\n2^4-1 has factors: 3\n12....89 is 3-PRP!",
        None,
        &[
            "2: 127.",
            "5: 31.",
            "6: 2047.",
            "7: 15.",
            "8: column 3: expected",
        ],
    );
}

#[test]
fn a_table_gives_its_one_column_of_numbers() {
    for delimiter in [",", "\t", ";"] {
        let text =
            "# found\nname|size\n\"a|\nb\"|\"2,147,483,647\"\n\n# c\n|\nd| 2^5-1 \ne|1|009\nf|";
        assert_rows(
            &text.replace('|', delimiter),
            None,
            &[
                "3: 2147483647.",
                "8: 31.",
                "9: wrong number of cells",
                "10: column 1",
            ],
        );
    }
    assert_rows("Number\n7\nPhi(3,2)", None, &["2: 7.", "3: 7."]);
    assert_refused("a,n\nx,5\n\"y,7\nz,11", None, "line 3: a quotation mark");
    assert_refused("a,b\nx,y", None, "line 1: no column holds numbers");
}

#[test]
fn a_title_does_not_hide_the_kind_of_a_list() {
    for title in [
        "Primes",
        "Primes,\n,",
        "sep=,",
        "By,me\nOn,2020-01-02",
        "On: 2020-01-02",
    ] {
        let text = format!("{title}\nrank,number\n1,541\n2, \"547\",");
        let line = title.lines().count() + 2;
        let rows = [format!("{line}: 541."), format!("{}: 547.", line + 1)];
        assert_rows(&text, Some("number"), &[&rows[0], &rows[1]]);
        assert_refused(&text, None, &format!("line {}: several columns", line - 1));
    }
    let list = read_list("Found\nname,n\na,7".as_bytes(), None).unwrap();
    assert_eq!(list.notices[1], "skipped the lines above line 2 as a title");
    assert_rows(
        "7\nname,n\na,5",
        None,
        &["1: 7.", "2: column 1", "3: column 1"],
    );
    assert_rows("Sieved\nABC R($a)\n2", None, &["1: column 1", "3: 11."]);
    assert_rows(
        "Terms\n1 2\n2 3",
        None,
        &["1: expected an index", "2: 2.", "3: 3."],
    );
}

#[test]
fn a_column_must_be_named_where_several_could_be_meant() {
    let text = "rank,note,Prime\n1,a,7\n2,b,11";
    assert_refused(
        text,
        None,
        "line 1: several columns could hold the numbers: choose among `rank`, `Prime`",
    );
    for column in ["Prime", "prime", "3"] {
        assert_rows(text, Some(column), &["2: 7.", "3: 11."]);
    }
    assert_refused(text, Some("4"), "line 1: no column is called `4`");
    assert_refused("p,p\n5,7", Some("p"), "line 1: several columns are called");
    assert_refused("rank,form\n1,F(7)", None, "line 1: several columns");
    assert_refused(
        "1,541\n2,547",
        None,
        "line 1: this looks like a table with no header",
    );
    assert_rows("1,541\n2,547", Some("2"), &["1: 541.", "2: 547."]);
    assert_refused("7\n11", Some("p"), "line 1: no column is called `p`");
}
