//! The prover's modules import one another in one direction only.

use std::fs;
use std::path::{Path, PathBuf};

use ecpp_tests::workspace_root;

/// From the top down. A module may use those on later rows, and none on its own.
type Layers = &'static [&'static [&'static str]];

const PROVER: Layers = &[
    &["cli", "simulation"],
    &["prover", "shipping"],
    &["recorder"],
    &["search", "certificate", "progress"],
    &["cost", "workers"],
    &["algorithms", "checkpoint"],
    &["observer", "gpu", "settings", "files", "gmp", "chore"],
    &["proof", "error", "job", "stats"],
    &["not_prime"],
    &["number", "binary", "format", "system"],
];

const LANES: Layers = &[
    &["euclid", "long", "power", "products", "sieve"],
    &["ring"],
    &["backend", "montgomery"],
    &["x86", "fourier"],
    &["vector"],
    &["gmp"],
    &["kernel"],
    &["shape"],
    &["limbs", "roundings", "pause", "process"],
];

/// Running jobs needs no mathematics, and pricing them no threads.
const APART: &[(&str, &str)] = &[("workers", "algorithms"), ("cost", "checkpoint")];

fn may_use(layers: Layers, user: &str, used: &str) -> bool {
    let layer = |name| layers.iter().position(|layer| layer.contains(&name));
    // The crate's root exports from every layer, so only the top one may go through it.
    let is_below = layer(user).is_some() && layer(user) < layer(used);
    user == used || user == "cli" || (is_below && !APART.contains(&(user, used)))
}

/// The first name after each `crate::`, up to the file's unit tests.
fn imports(source: &str) -> Vec<&str> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let is_end = |c: char| !c.is_alphanumeric() && c != '_';
    let lines = code.lines().filter(|line| !line.trim().starts_with("//"));
    let paths = lines.flat_map(|line| line.split("crate::").skip(1));
    Vec::from_iter(paths.filter_map(|path| path.split(is_end).next()))
}

fn files_in(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => Vec::from_iter(entries.flat_map(|entry| files_in(entry.unwrap().path()))),
        Err(_) => vec![path],
    }
}

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

fn assert_layered(folder: &str, layers: Layers) {
    let mut checked = 0;
    for entry in fs::read_dir(workspace_root().join(folder)).unwrap() {
        let module = entry.unwrap().path();
        if ["bin", "lib", "testing", "against_rug"].contains(&stem(&module)) {
            continue;
        }
        for file in files_in(module.clone()) {
            let source = fs::read_to_string(&file).unwrap();
            assert!(!source.contains("super::super"), "{file:?}");
            for used in imports(&source).iter().filter(|_| stem(&file) != "tests") {
                let is_allowed = may_use(layers, stem(&module), used);
                assert!(is_allowed, "{file:?} uses crate::{used}");
                checked += 1;
            }
        }
    }
    assert!(checked > 50);
}

#[test]
fn no_module_of_the_prover_uses_one_beside_or_above_it() {
    assert_layered("prover/src", PROVER);
}

#[test]
fn no_module_of_the_lanes_uses_one_beside_or_above_it() {
    assert_layered("prover/lanes/src", LANES);
}

#[test]
fn an_import_that_runs_the_wrong_way_is_seen() {
    let source =
        "use crate::search::X;\nuse crate::{Y};\n#[cfg(test)]\nmod tests {use crate::cli;}";
    assert_eq!(imports(source), ["search", ""]);
    let may_use = |user, used| may_use(PROVER, user, used);
    assert!(may_use("search", "cost") && !may_use("cost", "search"));
    assert!(!may_use("search", "certificate") && !may_use("search", ""));
    assert!(!may_use("workers", "algorithms") && !may_use("unlisted", "proof"));
}
