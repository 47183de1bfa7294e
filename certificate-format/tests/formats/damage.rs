//! One entry of a valid file is damaged. Whatever a reader makes of it, it never simply drops it.

use ecpp_certificate_format::{Expression, Listed, read_all, read_list};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::several::layouts;

#[derive(Clone, Debug)]
enum Damage {
    Prefix(&'static str),
    /// Keeps the start of the line.
    Cut(Index),
    /// Keeps its end.
    Beheading(Index),
    Typo(Index, char),
    Move(Index),
    /// Loses the line break above it, to this.
    Join(&'static str),
}

/// No prefix is a comment's mark, since a comment is meant to be dropped.
fn damages() -> impl Strategy<Value = Damage> {
    let prefixes = [
        "x", "x ", "> ", "- ", "* ", "+", "\"", "[", "!", "Error: ", "1. ", "%", "/",
    ];
    let slips: Vec<_> = "lOIx .,:-'\"[]=(é".chars().collect();
    prop_oneof![
        select(prefixes.to_vec()).prop_map(Damage::Prefix),
        any::<Index>().prop_map(Damage::Cut),
        any::<Index>().prop_map(Damage::Beheading),
        (any::<Index>(), select(slips)).prop_map(|(place, slip)| Damage::Typo(place, slip)),
        any::<Index>().prop_map(Damage::Move),
        select(vec![" ", ";", " ; ", "//"]).prop_map(Damage::Join),
    ]
}

impl Damage {
    /// The damaged text, and what became of the line.
    fn apply(&self, text: &str, index: usize) -> (String, String) {
        let mut lines: Vec<_> = text.lines().map(String::from).collect();
        let mut line = lines.remove(index);
        let mut target = index;
        let inside = |place: &Index| place.index(line.len().max(1));
        match self {
            Self::Prefix(prefix) => line.insert_str(0, prefix),
            Self::Cut(place) => line.truncate(inside(place)),
            Self::Beheading(place) => line = line.split_off(inside(place)),
            Self::Typo(place, slip) if !line.is_empty() => {
                let place = inside(place);
                line.replace_range(place..=place, &slip.to_string());
            }
            Self::Move(place) => target = place.index(lines.len() + 1),
            Self::Join(mark) if index > 0 => {
                target -= 1;
                line = format!("{}{mark}{line}", lines.remove(target));
            }
            _ => {}
        }
        lines.insert(target, line.clone());
        (lines.join("\n"), line)
    }
}

/// The lines above the entries, the pattern of an entry with its index `@` and its number `?`, and
/// the column to ask for.
const LISTS: [(&str, &str, Option<&str>); 15] = [
    ("", "?", None),
    ("# primes\n", "p: ?", None),
    ("", "[Test]\nX = ?", None),
    (
        "PFGW Version 4.0\n",
        "? is 3-PRP! (0.1s+0.2s)\nFactored: 7",
        None,
    ),
    (
        "",
        "Primality testing ? [N-1]\nRunning N-1 test using base 3",
        None,
    ),
    ("", "?\n  - Twin -", None),
    ("ABC $a*2^$b+1\n", "@ 7@", None),
    ("1000:P:1:2:257\n", "@ 7@", None),
    ("# A000040\n", "@ 1000@", None),
    ("Found\nname,number\n", "a,?", None),
    ("rank;n;found\n", "#@;?;2020-01-0@", Some("n")),
    ("", "a,?", Some("2")),
    ("", "#@\t?", Some("2")),
    ("# size and prime\n", "2@ ?", Some("2")),
    ("name prime\n", "a ?", None),
];

const NUMBERS: [&str; 5] = ["2^67-1", "91", "R(19)", "1000000000000000003", "3*2^189+1"];

/// Each entry as it is written, if all can be read.
fn entries(text: &str, column: Option<&str>) -> Option<Vec<String>> {
    let list = read_list(text.as_bytes(), column).ok()?;
    // PFGW's rule, and the user is told.
    if list
        .notices
        .iter()
        .any(|notice| notice.starts_with("ignored the columns"))
    {
        return None;
    }
    let written = |entry: &Listed| Some(entry.expression().ok()?.written());
    list.entries.iter().map(written).collect()
}

proptest! {
    #![proptest_config(Config {
        cases: 2000,
        max_global_rejects: 5000,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(1728),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_list_drops_no_entry(
        (head, pattern, column) in select(LISTS.to_vec()),
        numbers in Just(NUMBERS).prop_shuffle(),
        victim in 0..NUMBERS.len(),
        damage in damages(),
    ) {
        let rows = (1..).zip(numbers).map(|(index, n)| {
            pattern.replace('@', &index.to_string()).replace('?', n) + "\n"
        });
        let text = head.to_owned() + &rows.collect::<String>();
        let mut others = entries(&text, column).unwrap();
        prop_assert_eq!(others.len(), NUMBERS.len());
        others.remove(victim);

        let within = pattern.lines().position(|line| line.contains('?')).unwrap_or(0);
        let index = head.lines().count() + victim * pattern.lines().count() + within;
        let (damaged, line) = damage.apply(&text, index);
        // Where nothing of the number is left, or a comment has swallowed it, no reader can know.
        prop_assume!(line.contains(char::is_numeric) && !line.starts_with("# "));
        prop_assume!(!(pattern.starts_with('@') && line.contains("//")));
        prop_assert_ne!(entries(&damaged, column), Some(others), "{}", damaged);
    }

    #[test]
    fn a_number_file_drops_no_second_number(
        pattern in select(vec!["?", "N = ?", "p: ?", "? is 3-PRP! (0.1s+0.2s)", "[Candidate]\nN=?"]),
        numbers in Just(NUMBERS).prop_shuffle(),
        victim in 0..2usize,
        damage in damages(),
    ) {
        let text = [0, 1].map(|index| pattern.replace('?', numbers[index])).join("\n");
        let (damaged, line) = damage.apply(&text, (victim + 1) * pattern.lines().count() - 1);
        prop_assume!(line.contains(char::is_numeric));
        let read = Expression::read(damaged.as_bytes()).map(|read| read.written());
        prop_assert_ne!(read.as_deref(), Ok(numbers[1 - victim]), "{}", damaged);
    }

    #[test]
    fn a_certificate_hides_no_other(
        first in select(layouts()),
        second in select(layouts()),
        index in any::<Index>(),
        damage in damages(),
    ) {
        let text = first + &second;
        let index = index.index(text.lines().count());
        let (damaged, line) = damage.apply(&text, index);
        // A certificate of one line may be cut down to nothing, or to a comment.
        let whole = text.lines().nth(index).unwrap().len();
        prop_assume!(2 * line.len() >= whole && !matches!(damage, Damage::Join(";" | " ; " | "//")));
        let count = read_all(damaged.as_bytes()).map(|all| all.len());
        prop_assert_ne!(count, Ok(1), "{}", damaged);
    }
}
