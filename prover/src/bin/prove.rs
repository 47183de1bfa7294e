//! The `prove` command. Its code is the library's private module `cli`.

fn main() -> std::process::ExitCode {
    ecpp_prover::__prove_main()
}
