//! `--plot`: the descent and the time of each phase, as SVG.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::report::{Report, counted, phase_name};

const SIZE: (u32, u32) = (960, 420);
const FONT: &str = "sans-serif";
const BLUE: RGBColor = RGBColor(0x1f, 0x6f, 0xb2);
const ORANGE: RGBColor = RGBColor(0xe0, 0x8a, 0x00);
const RED: RGBColor = RGBColor(0xc0, 0x2b, 0x2b);
const GRID: RGBColor = RGBColor(0xe4, 0xe4, 0xe4);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn Error>>;

pub(super) fn draw(report: &Report) -> String {
    let digits = counted(report.digits, "digit");
    let title = format!("A prime of {digits}: {}", report.summary());
    let (steps, backtracks) = (report.stats.steps.iter(), report.stats.backtracks.iter());
    let steps = Vec::from_iter(steps.map(|step| (step.bits, step.kind == "elliptic")));
    let backtracks = Vec::from_iter(backtracks.map(|back| (back.depth, back.bits)));
    let mut svg = String::new();
    let draw_page = |page: Area| -> Drawn {
        page.fill(&WHITE)?;
        let body = page.margin(12, 4, 4, 12).titled(&title, (FONT, 22))?;
        let (left, right) = body.split_horizontally(590);
        chart_descent(&left, &steps, &backtracks)?;
        chart_phases(&right, report)?;
        Ok(page.present()?)
    };
    draw_page(SVGBackend::with_string(&mut svg, SIZE).into_drawing_area())
        .expect("drawing into a string cannot fail");
    svg
}

/// Each step is the bits of its n, and whether it is elliptic. Each backtrack is a depth and the
/// bits of the number given up there.
fn chart_descent(area: &Area, steps: &[(u32, bool)], backtracks: &[(usize, u32)]) -> Drawn {
    let points = || steps.iter().map(|&(bits, _)| bits).enumerate();
    let given_up = || backtracks.iter().copied();
    let deepest = given_up().fold(steps.len(), |most, (depth, _)| most.max(depth));
    let top = (points().chain(given_up())).fold(64, |most, (_, bits)| most.max(bits));
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(42)
        .y_label_area_size(62)
        .build_cartesian_2d(0..deepest + 1, 0..top + top / 20 + 1)?;
    chart
        .configure_mesh()
        .max_light_lines(1) // With 0, plotters never returns.
        .light_line_style(GRID)
        .bold_line_style(GRID)
        .label_style((FONT, 15))
        .x_desc("steps taken")
        .y_desc("bits left")
        .draw()?;

    chart.draw_series(LineSeries::new(points(), BLUE))?;
    for (label, elliptic, colour, radius) in
        [("elliptic", true, BLUE, 2), ("N±1", false, ORANGE, 3)]
    {
        let chosen = points().filter(|&(index, _)| steps[index].1 == elliptic);
        let dot = move |point| Circle::new(point, radius, colour.filled());
        let dots: Vec<_> = chosen.map(dot).collect();
        let label = format!("{label} steps: {}", dots.len());
        chart
            .draw_series(dots)?
            .label(label)
            .legend(move |(x, y)| Circle::new((x + 10, y), radius, colour.filled()));
    }
    chart
        .draw_series(given_up().map(|point| Cross::new(point, 5, RED.stroke_width(2))))?
        .label(format!("backtracks: {}", backtracks.len()))
        .legend(|(x, y)| Cross::new((x + 10, y), 4, RED.stroke_width(2)));
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .background_style(WHITE)
        .border_style(GRID)
        .label_font((FONT, 15))
        .draw()?;
    Ok(())
}

fn chart_phases(area: &Area, report: &Report) -> Drawn {
    let phases: Vec<_> = report.stats.phases.iter().rev().collect();
    let longest = phases
        .iter()
        .map(|(_, total)| total.seconds)
        .fold(1e-6, f64::max);
    let (unit, scale) = if longest < 0.1 {
        ("milliseconds", 1e3)
    } else {
        ("seconds", 1.0)
    };
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .margin_left(112)
        .x_label_area_size(42)
        .build_cartesian_2d(0.0..longest * scale * 1.05, 0.0..phases.len().max(1) as f64)?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .max_light_lines(1)
        .light_line_style(GRID)
        .bold_line_style(GRID)
        .x_labels(5)
        .label_style((FONT, 15))
        .x_desc(unit)
        .draw()?;
    let (left, top) = area.get_base_pixel();
    let right_aligned = TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Right, VPos::Center));
    for (row, (phase, total)) in phases.into_iter().enumerate() {
        let row = row as f64;
        let corners = [(0.0, row + 0.2), (total.seconds * scale, row + 0.8)];
        chart.draw_series([Rectangle::new(corners, BLUE.filled())])?;
        let (x, y) = chart.backend_coord(&(0.0, row + 0.5));
        area.draw_text(&phase_name(*phase), &right_aligned, (x - left - 8, y - top))?;
    }
    Ok(())
}
