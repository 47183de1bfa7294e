//! Independent judges: PARI/GP (Debian's `pari-gp`) and Math::Prime::Util
//! (`libmath-prime-util-perl`).

use std::io::Write;
use std::process::Command;

use crate::run_with_input;

/// Runs a script in `gp` and returns what it prints, trimmed. Panics if `gp` reports an error.
pub fn gp(script: &str) -> String {
    let mut command = Command::new("gp");
    command.args(["-q", "-f", "-D", "debugmem=0", "-D", "colors=no"]);
    command.args(["-D", "parisizemax=2G", "-D", "threadsizemax=1G"]);
    let outcome = run_with_input(&mut command, format!("{script}\n"));
    let is_error = |line: &str| line.contains("***") && !line.contains("Warning");
    assert!(
        outcome.code == 0 && !outcome.stderr.lines().any(is_error),
        "gp failed: {outcome:?}"
    );
    outcome.stdout.trim().to_owned()
}

/// Whether PARI's `primecertisvalid` accepts a certificate in its format.
pub fn pari_accepts(certificate: &str) -> bool {
    let mut file = tempfile::NamedTempFile::new().expect("a temporary file");
    let one_line = certificate.replace(['\r', '\n'], " ");
    writeln!(file, "{one_line}").expect("the temporary file is writable");
    let path = file.path().display();
    answer(&gp(&format!("print(primecertisvalid(read(\"{path}\")))")))
}

/// Whether Math::Prime::Util's `verify_prime` accepts a certificate.
pub fn mpu_accepts(certificate: &str) -> bool {
    let script = "local $/; my $text = <STDIN>; print verify_prime($text) ? 1 : 0";
    let mut command = Command::new("perl");
    command.args(["-MMath::Prime::Util=verify_prime", "-e", script]);
    let outcome = run_with_input(&mut command, certificate);
    assert_eq!(outcome.code, 0, "perl failed: {outcome:?}");
    answer(&outcome.stdout)
}

fn answer(text: &str) -> bool {
    match text.lines().last() {
        Some("1") => true,
        Some("0") => false,
        _ => panic!("expected 0 or 1, found {text:?}"),
    }
}
