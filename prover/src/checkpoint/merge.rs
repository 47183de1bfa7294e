//! One journal from those of different runs on the same number.
//!
//! Runs number their records in their own order, so no record of one can mend the other. But a link
//! says what it follows, whoever found it, and a witness names a link in its own file.

use std::collections::HashMap;

use rug::Integer;

use super::log::Contents;
use super::record::Record;
use crate::proof::{Link, Witness, is_small};

/// A link that can be reached from the top.
struct Found {
    link: Link,
    depth: usize,
    /// The index of the link before it.
    parent: Option<usize>,
    witness: Option<Witness>,
}

/// The records of a finished chain if there is one, or else of the longest.
pub(super) fn best_journal(contents: &Contents) -> Result<Vec<Record>, String> {
    let (mut journal, mut links, mut witnesses) = (Vec::new(), Vec::new(), HashMap::new());
    for (copy, number, record) in contents.records_by_copy() {
        match record.map_err(|error| format!("record {number} is unknown: {error}"))? {
            // All are kept, so that one for another number or version is refused as usual.
            start @ Record::Start { .. } => journal.push(start),
            Record::Link { depth, n, group, q } => {
                let (n, group, q) = (n.0, group.into(), q.0);
                links.push((depth, Link { n, group, q }, (copy, number)));
            }
            Record::Witness { link, element } => drop(witnesses.insert((copy, link), element)),
            Record::Cut { .. } => {}
        }
    }
    journal.dedup_by(|a, b| serde_json::to_value(a).ok() == serde_json::to_value(b).ok());
    links.sort_by_key(|(depth, ..)| *depth);

    let mut found = Vec::<Found>::new();
    // The link that reaches each number at each depth.
    let mut reaching = HashMap::<(usize, Integer), usize>::new();
    for (depth, link, name) in links {
        let parent = reaching.get(&(depth, link.n.clone())).copied();
        let divides = link.q > 1 && link.group.order(&link.n).is_divisible(&link.q);
        if !divides || (depth > 0 && parent.is_none()) {
            continue;
        }
        let witness = witnesses.remove(&name).map(Witness::from);
        let index = *(reaching.entry((depth + 1, link.q.clone()))).or_insert(found.len());
        match found.get_mut(index) {
            Some(known) if known.link == link => known.witness = known.witness.take().or(witness),
            Some(_) => {}
            None => found.push(Found {
                link,
                depth,
                parent,
                witness,
            }),
        }
    }
    let end =
        (found.iter()).max_by_key(|it| (is_small(&it.link.q), it.depth, it.witness.is_some()));
    let chain = Vec::from_iter(std::iter::successors(end, |it| Some(&found[it.parent?])));
    for step in chain.into_iter().rev() {
        let number = journal.len() as u64;
        journal.push(Record::link(step.depth, &step.link));
        journal.extend(step.witness.iter().map(|it| Record::witness(number, it)));
    }
    Ok(journal)
}
