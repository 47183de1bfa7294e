//! Time against digits on logarithmic axes: a dot for each run, and a line through the means.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use plotters::prelude::*;

use super::prove::SavedRuns;
use super::prove::results::{Results, Series};
use crate::statistics::{maximum, mean, minimum};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
];
const FONT: &str = "sans-serif";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    saved: SavedRuns,
    /// Where to write the picture
    #[arg(short, long, value_name = "FILE.svg")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let results = Results::load_all(&arguments.saved.files)?;
    let mut all = results.series();
    // gp's clock can read zero, which has no logarithm.
    for series in &mut all {
        series.points.retain(|&(x, y)| x > 0.0 && y > 0.0);
    }
    all.retain(|series| !series.points.is_empty());
    anyhow::ensure!(!all.is_empty(), "the files hold no time above zero");

    let mut svg = String::new();
    draw(&all, &results.machine.to_string(), &mut svg)?;
    let path = &arguments.output;
    fs::write(path, svg).with_context(|| format!("cannot write {}", path.display()))
}

fn draw(all: &[Series], title: &str, svg: &mut String) -> Result<()> {
    let points = || all.iter().flat_map(|series| &series.points);
    let (sizes, times) = (|| points().map(|p| p.0), || points().map(|p| p.1));
    let x_range = minimum(sizes()) / 1.2..maximum(sizes()) * 1.2;
    let y_range = minimum(times()) / 2.0..maximum(times()) * 2.0;
    let x_ticks = ticks(&x_range, &[1.0, 2.0, 3.0, 5.0]);
    let y_ticks = ticks(&y_range, &[1.0, 3.0]);

    let area = SVGBackend::with_string(svg, (760, 480)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, (FONT, 20))
        .margin(16)
        .x_label_area_size(48)
        .y_label_area_size(68)
        .build_cartesian_2d(
            x_range.log_scale().with_key_points(x_ticks),
            y_range.log_scale().with_key_points(y_ticks),
        )?;
    let tick_label = |value: &f64| format!("{}", *value as f32);
    chart
        .configure_mesh()
        .x_desc("Digits")
        .y_desc("Seconds of wall time")
        .x_label_formatter(&tick_label)
        .y_label_formatter(&tick_label)
        .label_style((FONT, 16))
        .bold_line_style(BLACK.mix(0.1))
        .light_line_style(TRANSPARENT)
        .draw()?;

    for (series, colour) in all.iter().zip(COLOURS.iter().cycle()) {
        let (line, dot) = (colour.stroke_width(2), colour.mix(0.6).filled());
        chart.draw_series(series.points.iter().map(|&at| Circle::new(at, 3, dot)))?;
        chart
            .draw_series(LineSeries::new(means(series), line))?
            .label(&series.name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], line));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font((FONT, 16))
        .background_style(WHITE.mix(0.9))
        .draw()?;
    Ok(area.present()?)
}

/// The values in a range that are a power of ten times one of `leading`.
fn ticks(range: &std::ops::Range<f64>, leading: &[f64]) -> Vec<f64> {
    let decade = |power| leading.iter().map(move |digit| digit * 10f64.powi(power));
    let all = (-4..8).flat_map(decade);
    all.filter(|tick| range.contains(tick)).collect()
}

/// The mean time at each size, in order of size.
fn means(series: &Series) -> Vec<(f64, f64)> {
    let mut points = series.points.clone();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    (points.chunk_by(|a, b| a.0 == b.0))
        .map(|runs| (runs[0].0, mean(runs.iter().map(|run| run.1))))
        .collect()
}
