//! The whole program, with the kernel, stays small enough to audit in an afternoon.

use std::fs;
use std::path::Path;

fn sources(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let read = |path| fs::read_to_string(path).expect("the folder holds only files");
    entries.map(|entry| read(entry.unwrap().path())).collect()
}

/// The lines that are not blank, comments or tests.
fn code(text: &str) -> impl Iterator<Item = &str> {
    let before_tests = text.lines().take_while(|&line| line != "#[cfg(test)]");
    let is_code = |line: &&str| !line.is_empty() && !line.starts_with("//");
    before_tests.map(str::trim).filter(is_code)
}

fn assert_absent(folder: &str, words: &[&str]) {
    for line in sources(folder).iter().flat_map(|text| code(text)) {
        assert!(!words.iter().any(|word| line.contains(word)), "{line}");
    }
}

#[test]
fn at_most_1300_lines_of_code_with_the_kernel() {
    let count = |folder| sources(folder).iter().flat_map(|text| code(text)).count();
    let (own, kernel) = (count("src"), count("../kernel/src"));
    println!("{own} lines, and {kernel} in the kernel");
    assert!(own > 0 && kernel > 0);
    assert!(own + kernel <= 1300, "{own} + {kernel} lines");
}

#[test]
fn no_code_escapes_the_count() {
    for folder in ["src", "../kernel/src"] {
        assert_absent(folder, &["rustfmt::skip", "include!", "#[path"]);
        // The count stops at the tests, so they must be one module at the end of their file.
        for text in sources(folder) {
            let rest = text.lines().skip_while(|&line| line != "#[cfg(test)]");
            let outer =
                Vec::from_iter(rest.filter(|line| !line.is_empty() && !line.starts_with(' ')));
            assert!(
                outer.is_empty() || outer[1..] == ["mod tests {", "}"],
                "{outer:?}"
            );
        }
    }
}

#[test]
fn no_other_crate_no_unsafe_no_threads_and_no_state() {
    let manifest = include_str!("../Cargo.toml");
    let (_, dependencies) = manifest.split_once("dependencies]").unwrap();
    assert_eq!(dependencies.trim(), "ecpp-kernel.workspace = true");
    assert!(code(include_str!("../src/main.rs")).any(|line| line == "#![forbid(unsafe_code)]"));
    assert_absent("src", &["thread", "env::var", "Command"]);
    assert_absent("src", &["create", "fs::write", "OpenOptions"]);
}
