//! What `verify` and `prove` share, so that they read and report alike. Not a stable interface.

mod batch;
mod collection;
mod junit;
mod ledger;
pub mod manifest;
mod replace;
pub mod screen;
mod stop;
mod text;
pub mod tree;

pub use batch::{Batch, Entry, NoNumber, has_more_digits};
pub use collection::*;
pub use ledger::{Closed, Layout, Ledger, Outcome, Row};
pub use replace::replace_file;
pub use stop::{Stop, parse_seconds, survive_file_size_limit, watch};
pub use text::{as_cell, defuse, defuse_json, entry_name, show};
