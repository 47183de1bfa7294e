//! `prove --parameters` and `verify --parameters`, end to end.

mod curves;
mod relations;
mod runs;
mod samples;
mod traps;

use std::process::Command;

use ecpp_tests::{Outcome, run, verify_path};
use rug::Integer;
use serde_json::Value;

use crate::support::*;

/// Both programs work on the file `parameters` and the folder `proofs`.
fn prove(scratch: &Scratch) -> Command {
    scratch.prove(&["--parameters=parameters", "--output-dir=proofs"])
}

fn verify(scratch: &Scratch) -> Command {
    let mut command = scratch.command(verify_path());
    command.args(["--parameters=parameters", "proofs"]);
    command
}

fn with_parameters(content: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("parameters", content);
    scratch
}

/// The results in a JSON report, which must agree with the run about its status.
#[track_caller]
fn results(outcome: &Outcome, code: i32) -> Vec<Value> {
    assert_eq!(outcome.code, code, "{outcome:?}");
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(report["version"] == 1 && report["exit_code"] == code);
    report["results"].as_array().unwrap().clone()
}

#[track_caller]
fn report(mut command: Command, code: i32) -> Vec<Value> {
    results(&run(command.arg("--json")), code)
}

fn column(results: &[Value], field: &str) -> Vec<Value> {
    results.iter().map(|result| result[field].clone()).collect()
}

fn is_prime(n: &Integer) -> bool {
    n.is_probably_prime(25) != rug::integer::IsPrime::No
}

/// A prime q of this size that is 5 modulo 12, and for which 2q + 1 is prime if `safe`.
fn half(bits: u32, seed: u64, safe: bool) -> Integer {
    let mut q = Integer::from(Integer::random_bits(bits - 2, &mut random(seed)));
    q.set_bit(bits - 1, true);
    while q.mod_u(12) != 5 || is_prime(&(q.clone() * 2 + 1)) != safe || !is_prime(&q) {
        q += 1;
    }
    q
}

fn safe_prime(bits: u32, seed: u64) -> Integer {
    half(bits - 1, seed, true) * 2 + 1
}

fn moduli_line(p: &Integer, g: &Integer) -> String {
    let size = p.significant_bits() - 1;
    format!("20260101000000 2 6 100 {size} {g:X} {p:X}\n")
}

fn moduli(primes: &[Integer]) -> String {
    primes.iter().map(|p| moduli_line(p, &2.into())).collect()
}
