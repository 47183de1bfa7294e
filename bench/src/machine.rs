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
        let field = |name| {
            let mut fields = info.lines().filter_map(|line| line.split_once(':'));
            fields.find_map(|(key, value)| (key.trim() == name).then(|| value.trim()))
        };
        // A virtual machine's name for its CPU often leaves out the generation.
        let cpu = match ["model name", "cpu family", "model"].map(field) {
            [Some(name), Some(family), Some(model)] => {
                format!("{name} (family {family}, model {model})")
            }
            [name, ..] => name.unwrap_or(env::consts::ARCH).to_owned(),
        };
        Self { cpu, threads }
    }

    /// The line above a report, given the back end that each run named.
    pub fn caption<'a>(&self, backends: impl IntoIterator<Item = &'a String>) -> String {
        match distinct(backends).as_str() {
            "" => format!("{self}."),
            names => format!("{self}. Back end: {names}."),
        }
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
