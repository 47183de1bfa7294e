use ecpp_certificate_format::{Listed, ReadError, read_list};

use crate::expression::{Narrow, typed};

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
                "10: the number is missing",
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

#[test]
fn newpgen_files_give_the_numbers_of_their_letter() {
    for (header, numbers) in [
        ("99:P:1:2:257", &["97."][..]),
        ("99:M:0:10:2", &["299999."]),
        ("99:P:0:2", &["97."]),
        ("99:T:0:2:3", &["97.", "95."]),
        ("99:S:0:3:10", &["728.", "2186."]),
        ("99:C:0:3:1029", &["730.", "1459."]),
        ("99:B:5:2:79", &["91.", "89.", "181.", "179."]),
    ] {
        let expected: Vec<_> = numbers.iter().map(|n| format!("2: {n}")).collect();
        assert_eq!(
            rows(&format!("{header}\n3 5"), None),
            Ok(expected),
            "{header}"
        );
    }
    for header in [
        "99:P:0:2:2",
        "99:1:3:2:42",
        "99:P:0:2:32769",
        "99:T:5:2:195",
        "9:P:0:2:321",
    ] {
        assert_refused(
            &format!("{header}\n3 5"),
            None,
            "line 1: NewPGen files with this",
        );
    }
}

#[test]
fn the_files_of_pfgw_are_in_its_notation() {
    assert_rows("ABC$a.5#+F($b)\n3 (1+1) more", None, &["2: 91."]);
    assert_rows(
        "7\nABC p($a)#+1\n3",
        None,
        &["1: these values stand above", "3: 31."],
    );
    assert_rows(
        "3.2^5+1\n2.5\n2.5e3",
        None,
        &["1: 97.", "2: column 2", "3: column 2"],
    );
    for text in [
        "ABC 7^$a^2\n3",
        "7^3^2 is 3-PRP! (0.1s+0.1s)",
        "7^3^2\n - Twin -",
        "ABC 2^$a!2\n3",
    ] {
        assert!(
            rows(text, None).unwrap()[0].contains("PFGW reads"),
            "{text}"
        );
    }
    for (text, column) in [
        ("2^2^3", None),
        ("2^2^3 is prime", None),
        ("a,2^2^3", Some("2")),
    ] {
        let list = read_list(text.as_bytes(), column).unwrap();
        let expression = list.entries[0].expression().unwrap();
        assert_eq!(
            expression.notices(),
            ["read `a^b^c` as `a^(b^c)`; PFGW means `(a^b)^c` by it"]
        );
        assert_rows(text, column, &["1: 256."]);
    }
}

#[test]
fn a_log_keeps_what_it_does_not_know() {
    assert_rows(
        "Primality testing 2^5-1 [N+1, Brillhart-Lehmer-Selfridge]\n\
         Running N+1 test using discriminant 3, base 1+sqrt(3)\n2^5-1 is prime! (0.1s+0.1s)",
        None,
        &["3: 31."],
    );
    assert_rows(
        "Resuming input file in.txt at line 2\nPRP: 2^7-1 1/6 mro=0\n2^5-1 factors prime!: 31\n\
         Factored: 11\nError: 13\nSomething new to say\nNew in 4.1\n\
         7 is 3-PRP! (0.1s+0.1s)91 is 3-PRP!\nPrimality testing 2^11-1 [N+1]",
        None,
        &[
            "3: 31.",
            "5: this is neither",
            "7: column 1",
            "8: column 3",
            "9: 2047.",
        ],
    );
}

#[test]
fn a_second_number_is_no_comment() {
    for line in [
        "R(38)//R(19)",
        "R38 // R19",
        "91 // gcd(7,14)",
        "M7; M11",
        "p: 11 ; q: 91",
        "1;foo;91",
        "7 is prime, 91 is not",
        "#NUM!",
    ] {
        assert_rows(line, None, &["1: column"]);
    }
    for line in [
        "2^7-1 // M7",
        "127 ; M7",
        "127; digits: 3",
        "127//M(7) is prime",
        "127 is prime, 3 digits",
    ] {
        assert_rows(line, None, &["1: 127."]);
    }
}

#[test]
fn blanks_may_part_the_columns() {
    let text = "# 2 primes\nsize   prime\n----   -----\n3  2^7 - 1 # M7\n#2 11\n5";
    for column in ["2", "prime"] {
        assert_rows(
            text,
            Some(column),
            &["4: 127.", "5: 11.", "6: wrong number of cells"],
        );
    }
    let list = read_list("3 101\n2 91".as_bytes(), None).unwrap();
    assert!(list.notices[0].ends_with("with `--column`"));
    assert_rows("name prime\na 7", None, &["2: 7."]);
    assert_rows(
        "2^7 - 1\n2 147 483 647",
        Some("1"),
        &["1: 127.", "2: 2147483647."],
    );
    assert_rows(
        "Prime number\n7\n11",
        Some("prime number"),
        &["2: 7.", "3: 11."],
    );
    assert_rows("Prime number\n7\n11", Some("1"), &["2: 7.", "3: 11."]);
    assert_rows(
        "n a(n)\n1 2\n2 3",
        None,
        &["1: expected an index", "2: 2.", "3: 3."],
    );
}

#[test]
fn a_row_is_neither_a_comment_nor_a_header() {
    assert_rows(
        "rank,n\n#1,7\n# so far, good\n#2\n3,#N/A",
        Some("n"),
        &["2: 7.", "4: wrong", "5: column 1"],
    );
    assert_rows("#,number\n1,7", Some("number"), &["2: 7."]);
    assert_rows("# id,number\n1,7", None, &["2: 7."]);
    assert_rows("a,2^67-l\nb,7", None, &["1: column 6", "2: 7."]);
    assert_rows("1,TBD\n2,7", Some("2"), &["1: column 1", "2: 7."]);
    assert_rows(
        "a,2^3-1\nname,n\nb,7",
        Some("n"),
        &["1: this looks like a row", "3: 7."],
    );
    for lost in ["", "NaN", "n/a", "about 101", "l01"] {
        assert_rows(&format!("a,{lost}\nb,7"), Some("2"), &["1: ", "2: 7."]);
    }
    assert_rows("a,Column 2\nb,7", Some("2"), &["2: 7."]);
    for header in ["exponent,2^p-1", "p1,p2", "a,Column 2", ",n"] {
        assert_rows(&format!("{header}\n3,7"), Some("2"), &["2: 7."]);
    }
}

#[test]
fn what_a_spreadsheet_writes_is_not_taken_for_a_number() {
    for date in [
        "2020-03-04",
        "2020/3/4",
        "4/3/2020",
        "03-04-20",
        "2020-03",
        "2020-03-04 12:00",
    ] {
        assert_rows(&format!("found,size\n{date},7"), None, &["2: 7."]);
    }
    assert_rows(
        "2020-03-04\n2020 - 3 - 4",
        None,
        &["1: this looks like a date", "2: 2013."],
    );
    for lost in [
        "2.30584E+18",
        "2,3e+18",
        "2305843009213693951.0",
        "2305...3951",
    ] {
        assert_refused(
            &format!("k;size\n61;{lost}"),
            None,
            "line 1: several columns",
        );
    }
    assert_rows("n\n2.30584E+18", None, &["2: a spreadsheet has rounded"]);
    assert_rows(
        "seconds,size\n1.5e-05,7\n0.25,11",
        None,
        &["2: 7.", "3: 11."],
    );
}

#[test]
fn entries_have_labels_and_a_spelling_for_manifests() {
    for (text, label, written) in [
        ("FactorDB ID,name,n\n110,a,2^7 - 1", Some("110"), "2^7 - 1"),
        ("name,n\n../a,\"65,537\"", Some("../a"), "65537"),
        ("# A000040\n100 541", Some("100"), "541"),
        ("; id: 1100\n[Candidate]\nN$=7\\\nF", Some("1100"), "$7F"),
        ("[First]\nX = 7 # odd", Some("First"), "7"),
        ("p = 00:01:00:01", Some("p"), "0x10001"),
        ("ABC $a.2^F($b)+1\n3 5", None, "3*2^fibonacci(5)+1"),
        ("\x1b[0;35m7\x1b[0m", None, "7"),
    ] {
        let entry = read_list(text.as_bytes(), None).unwrap().entries.remove(0);
        let expression = entry.expression().unwrap();
        assert_eq!((entry.label(), &*expression.written()), (label, written));
        assert_eq!(typed(written), expression.evaluate::<Narrow>());
    }
}
