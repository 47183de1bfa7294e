//! What a figure was measured on.

use std::collections::BTreeSet;
use std::{env, fmt, fs};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    pub cpu: String,
    /// The threads given to each program.
    pub threads: usize,
}

impl Machine {
    pub fn this_one(threads: usize) -> Self {
        let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = (info.lines().filter_map(|line| line.split_once(':')))
            .find_map(|(key, value)| (key.trim() == "model name").then(|| value.trim()));
        let cpu = model.unwrap_or(env::consts::ARCH).to_owned();
        Self { cpu, threads }
    }

    /// The line above a report, given the back end that each run named.
    pub fn caption<'a>(&self, backends: impl IntoIterator<Item = &'a String>) -> String {
        format!("{self}. Back end: {}.", distinct(backends))
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let plural = if self.threads == 1 { "" } else { "s" };
        write!(formatter, "{}, {} thread{plural}", self.cpu, self.threads)
    }
}

/// Lists names in alphabetical order, each once.
pub fn distinct<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let names = BTreeSet::from_iter(names.into_iter().map(String::as_str));
    Vec::from_iter(names).join(", ")
}
