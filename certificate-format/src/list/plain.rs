//! Lists with a number to a line, and PFGW's logs, which have remarks between them.

use super::cells::has_digit;
use super::{List, Listed, Reading, lines, pfgw};
use crate::ReadError;
use crate::expression::remarks::split_verdict;
use crate::expression::{Dialect, heading, hexadecimal, label_of};
use crate::syntax::{is_blank, is_digits, trim, unquoted};

pub(super) fn read(text: &str, list: &mut List) -> Result<(), ReadError> {
    let is_log = lines(text).any(|(_, line)| pfgw::is_its_line(trim(line)));
    let dialect = if is_log {
        Dialect::Pfgw
    } else {
        Dialect::Common
    };
    let is_said = |(_, line): &(usize, &str)| !(is_log && pfgw::is_remark(trim(line)));
    let mut rest = lines(text).filter(is_said).peekable();
    let mut section = None;
    while let Some((number, line)) = rest.next() {
        let next = rest.peek().map_or("", |&(_, next)| next);
        if let Some(title) = section_title(line, next) {
            section = Some(title);
            continue;
        }
        let announced = pfgw::announced(trim(line));
        if announced.is_some() && announced == split_verdict(next).map(|(n, _)| trim(n)) {
            continue;
        }
        // The lines of an RFC's number are no list, and nothing says where it ends.
        let end = number + line.matches('\n').count();
        let mut last = end;
        let is_grouped = hexadecimal::is_possible(line) && ends_in_groups(line);
        while is_grouped
            && let Some((next, _)) = rest.next_if(|&(next, line)| {
                next == last + 1 && line.chars().all(|c| c.is_ascii_hexdigit() || is_blank(c))
            })
        {
            last = next;
        }
        let label = label_of(line);
        let reading = if last > end {
            Reading::Unreadable(format!(
                "lines {number} to {last} may be one number or several: end a line with `\\` to \
                 continue it, or leave out the spaces"
            ))
        } else if is_log && label.is_some() && !line.contains('=') {
            Reading::Unreadable("this is neither a result nor a known remark of PFGW's".into())
        } else {
            Reading::Lines(dialect)
        };
        list.push(number, unquoted(announced.unwrap_or(line)), reading)?;
        list.label_last(section.take().or(label));
    }
    let has_columns = |entry: &Listed| {
        let mut words = entry.text.split_whitespace();
        words.nth(1).is_some_and(is_digits) && entry.expression().is_err()
    };
    if list
        .entries
        .iter()
        .take(2)
        .filter(|entry| has_columns(entry))
        .count()
        == 2
    {
        let notice = "if blanks part the columns of a table, choose one with `--column`";
        list.notices.push(notice.into());
    }
    if is_log {
        let notice = "read as PFGW's log: `.` multiplies, and lines of progress are passed over";
        list.notices.push(notice.into());
    }
    Ok(())
}

/// The name in `[First]`, as files of test vectors have it above `X = …`.
fn section_title<'a>(line: &'a str, next: &str) -> Option<&'a str> {
    let title = heading(line).filter(|title| title.starts_with(char::is_alphabetic))?;
    (!has_digit(title) || label_of(next).is_some()).then_some(title)
}

fn ends_in_groups(line: &str) -> bool {
    line.lines()
        .next_back()
        .is_some_and(|last| trim(last).contains(is_blank))
}
