//! What the unit tests share.

use std::io::Write;
use std::process::{Command, Stdio};

use rug::Integer;

/// Runs a script in PARI/GP, which prints rows of integers separated by spaces.
pub(super) fn gp(script: &str) -> Vec<Vec<Integer>> {
    let mut child = Command::new("gp")
        .args(["-q", "-f", "-s", "500M"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("the tests need PARI/GP: apt-get install pari-gp");
    let mut input = child.stdin.take().unwrap();
    writeln!(input, "{script}").unwrap();
    drop(input);
    let output = child.wait_with_output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let row = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(row)
        .collect()
}
