//! `--factors` and `--elliptic`, and what the user is told of N − 1 and N + 1.

use std::path::PathBuf;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// Known factors of N-1 and N+1, one expression a line, as in PFGW's helper files; may be repeated
    #[arg(long, value_name = "FILE", conflicts_with_all = ["parameters", "convert", "status"])]
    pub factors: Vec<PathBuf>,

    /// Use elliptic steps alone, as CM's checker needs
    #[arg(long, conflicts_with_all = ["factors", "convert", "status"])]
    pub elliptic: bool,
}
