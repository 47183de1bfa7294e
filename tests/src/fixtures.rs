//! The files under `tests/fixtures`.

use std::fs;
use std::path::{Path, PathBuf};

/// The root of the checkout.
pub fn workspace_root() -> &'static Path {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    tests.parent().expect("the tests are inside the workspace")
}

/// The path of a fixture, such as `generated/1001-digits-cm.gp`.
pub fn fixture(name: &str) -> PathBuf {
    workspace_root().join("tests/fixtures").join(name)
}

/// The files in a folder of fixtures, such as `forged`, in order of name.
pub fn fixtures_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(fixture(folder)).expect("the fixture folder exists");
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty(), "no fixtures in {folder}");
    paths.sort();
    paths
}

/// The `name value` lines of a list such as `primes/composites.txt`.
pub fn named_numbers(list: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(fixture(list)).expect("the list exists");
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(char::is_whitespace))
        .map(|(name, value)| (name.to_owned(), value.trim().to_owned()))
        .collect()
}
