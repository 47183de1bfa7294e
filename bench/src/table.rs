//! Markdown tables, and the units of their cells.

use std::fmt;

/// The cell of a figure that was not measured.
pub const DASH: &str = "–";

/// A cell, with the heading of its column.
pub type Cell = (String, String);

pub fn cell(heading: impl ToString, value: impl ToString) -> Cell {
    (heading.to_string(), value.to_string().replace('|', r"\|"))
}

/// Rows with the same headings. A column of nothing but dashes is left out.
#[derive(Default)]
pub struct Table(Vec<Vec<Cell>>);

impl Table {
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        self.0.push(row.into_iter().collect());
    }

    /// The lines of one column, all of one width.
    fn column(&self, index: usize) -> Option<Vec<String>> {
        let values = Vec::from_iter(self.0.iter().map(|row| &row[index].1));
        values.iter().find(|&&value| value != DASH)?;
        let texts = || std::iter::once(&self.0[0][index].0).chain(values.iter().copied());
        let width = texts().map(|text| text.chars().count()).max()?;
        let mut lines = Vec::from_iter(texts().map(|text| format!(" {text:>width$} ")));
        lines.insert(1, format!("{}:", "-".repeat(width + 1)));
        Some(lines)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Some(first) = self.0.first() else {
            return Ok(());
        };
        let columns = Vec::from_iter((0..first.len()).filter_map(|index| self.column(index)));
        for line in 0..self.0.len() + 2 {
            let cells = Vec::from_iter(columns.iter().map(|column| column[line].as_str()));
            writeln!(formatter, "|{}|", cells.join("|"))?;
        }
        Ok(())
    }
}

/// Three significant figures, or all before the point.
pub fn figure(value: f64) -> String {
    with_unit(value, "")
}

pub fn seconds(value: f64) -> String {
    match value < 1.0 {
        true => with_unit(value * 1e3, " ms"),
        false => with_unit(value, " s"),
    }
}

pub fn bytes(value: f64) -> String {
    match value < 1e6 {
        true => with_unit(value / 1e3, " kB"),
        false => with_unit(value / 1e6, " MB"),
    }
}

pub fn ratio(value: f64) -> String {
    with_unit(value, "×")
}

pub fn percent(share: f64) -> String {
    match share.is_finite() {
        true => format!("{:.1}%", share * 100.0),
        false => DASH.into(),
    }
}

fn with_unit(value: f64, unit: &str) -> String {
    if !value.is_finite() {
        return DASH.into();
    }
    let decimals = match value == 0.0 {
        true => 0,
        false => (2.0 - value.abs().log10().floor()).max(0.0) as usize,
    };
    format!("{value:.decimals$}{unit}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_aligned_and_empty_ones_dropped() {
        let mut table = Table::default();
        table.push([cell("n", 100), cell("none", DASH), cell("gain", DASH)]);
        table.push([cell("n", 7), cell("none", DASH), cell("gain", "2×")]);
        let expected = "|   n | gain |\n|----:|-----:|\n| 100 |    – |\n|   7 |   2× |\n";
        assert_eq!(table.to_string(), expected);
    }

    #[test]
    fn figures_carry_their_units() {
        assert_eq!(seconds(0.012_34), "12.3 ms");
        assert_eq!(seconds(1620.4), "1620 s");
        assert_eq!(bytes(5_775_100.0), "5.78 MB");
        assert_eq!(figure(0.0), "0");
        assert_eq!(percent(0.5), "50.0%");
        assert_eq!(ratio(f64::NAN), DASH);
    }
}
