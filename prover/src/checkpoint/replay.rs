//! The state that a journal's records lead to.

use rug::Integer;

use super::log::Contents;
use super::merge::best_journal;
use super::record::{Record, VERSION};
use crate::number::shortened;
use crate::proof::{Link, Unfinished};

#[derive(Default)]
pub(super) struct Replay {
    /// The number that is being proved, if it is known.
    pub n: Option<Integer>,
    pub started: bool,
    pub proof: Unfinished,
    /// The record number of each link of the chain.
    pub links: Vec<u64>,
    pub lost_records: u64,
}

impl Replay {
    /// Fails with the reason why the journal is of no use, or is not for the `wanted` number.
    /// The contents of mixed journals become those of the best that can be made of them.
    pub fn of(contents: &mut Contents, wanted: Option<&Integer>) -> Result<Self, String> {
        if let Some(path) = contents.foreign.first() {
            let name = path.file_name().unwrap_or_default().display();
            return Err(format!(
                "its {name} is no journal of ours; use another folder"
            ));
        } else if contents.is_mixed {
            contents.replace(&best_journal(contents)?);
        }
        let mut replay = Self {
            n: wanted.cloned(),
            ..Self::default()
        };
        let mut expected = 0;
        for (number, record) in contents.records() {
            let record = record.map_err(|error| format!("record {number} is unknown: {error}"))?;
            replay.lost_records += number - expected;
            expected = number.saturating_add(1);
            replay.apply(number, record)?;
        }
        Ok(replay)
    }

    fn apply(&mut self, number: u64, record: Record) -> Result<(), String> {
        if let Record::Start { version, .. } = record
            && version != VERSION
        {
            return Err(format!(
                "its format has version {version}, and this program reads {VERSION}"
            ));
        }
        if let Record::Start { n, .. } | Record::Link { depth: 0, n, .. } = &record
            && *self.n.get_or_insert_with(|| n.0.clone()) != n.0
        {
            return Err(format!("it belongs to another number, {}", shortened(&n.0)));
        }
        match record {
            Record::Start { .. } => self.started = true,
            Record::Link { depth, n, group, q } => {
                self.cut(depth);
                let chain = &mut self.proof.chain;
                let end = chain.last().map(|last| &last.link.q).or(self.n.as_ref());
                if depth == chain.len() && end == Some(&n.0) {
                    let (n, group, q) = (n.0, group.into(), q.0);
                    chain.push(Link { n, group, q }.into());
                    self.links.push(number);
                }
            }
            Record::Cut { length } => {
                let given_up = self.proof.chain.get(length).map(|step| step.link.q.clone());
                self.proof.abandoned.extend(given_up);
                self.cut(length);
            }
            Record::Witness { link, element } => {
                if let Ok(depth) = self.links.binary_search(&link) {
                    self.proof.chain[depth].witness = Some(element.into());
                }
            }
        }
        Ok(())
    }

    fn cut(&mut self, length: usize) {
        self.proof.chain.truncate(length);
        self.links.truncate(length);
    }
}
