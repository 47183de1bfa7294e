//! The kernel stays small enough to read in an afternoon, and stands alone.

use std::fs;
use std::path::Path;

#[test]
fn at_most_a_thousand_lines_of_code() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let kernel = fs::read_dir(root.join("src")).unwrap();
    let mut lines = 0;
    for path in kernel.map(|entry| entry.unwrap().path()) {
        let text = fs::read_to_string(path).expect("src holds only files");
        let before_tests = text.lines().take_while(|&line| line != "#[cfg(test)]");
        let is_code = |line: &&str| !line.is_empty() && !line.starts_with("//");
        lines += before_tests.map(str::trim).filter(is_code).count();
        assert!(!text.contains("rustfmt::skip"));
    }
    println!("{lines} lines");
    assert!((1..=1000).contains(&lines), "{lines} lines");
}

#[test]
fn no_dependencies_no_std_no_unsafe_and_no_silent_overflow() {
    assert!(!include_str!("../../Cargo.toml").contains("dependencies"));
    for attribute in [
        "#![no_std]",
        "#![forbid(unsafe_code)]",
        "#![deny(clippy::arithmetic_side_effects)]",
    ] {
        assert!(
            include_str!("../../src/lib.rs")
                .lines()
                .any(|line| line == attribute)
        );
    }
}
