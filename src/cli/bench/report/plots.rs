//! The plots of the report, as SVG. Time is on logarithmic axes.

use std::collections::HashMap;
use std::io;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::cli::bench::ranking::Standing;
use crate::cli::bench::run::Run;

const SHORTEST_TIME: f64 = 1e-3;
const FONT: (&str, u32) = ("sans-serif", 16);
const GRID: RGBColor = RGBColor(228, 228, 228);
/// The palette of Okabe and Ito, which suits most kinds of colour vision, without its yellow.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

fn colour(place: usize) -> RGBAColor {
    COLOURS.get(place).map_or_else(|| Palette99::pick(place).to_rgba(), Color::to_rgba)
}

fn svg(size: (u32, u32), draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Drawn) -> io::Result<String> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    draw(&area).and_then(|()| area.present()).map_err(io::Error::other)?;
    drop(area);
    Ok(text)
}

fn time(run: &Run) -> f64 {
    run.par2().max(SHORTEST_TIME)
}

/// From the power of ten below the fastest run to the time of an unsolved one.
fn span<'a>(runs: impl Iterator<Item = &'a &'a Run>, limit: f64) -> Range<f64> {
    let longest = (2.0 * limit).clamp(10.0 * SHORTEST_TIME, 1e9);
    10f64.powf(runs.map(|run| time(run)).fold(longest / 10.0, f64::min).log10().floor())..longest
}

fn label(seconds: &f64) -> String {
    format!("{}", (seconds * 1e3).round() / 1e3)
}

/// For each solver, how many runs it solved within each time.
pub fn cactus(standings: &[Standing], limit: f64) -> io::Result<String> {
    let solved = |standing: &Standing| {
        let mut times: Vec<_> =
            standing.runs.iter().filter(|run| run.is_solved()).map(|run| time(run)).collect();
        times.sort_by(f64::total_cmp);
        (1..).zip(times).collect::<Vec<(usize, f64)>>()
    };
    let curves: Vec<_> = standings.iter().map(solved).collect();
    let most = curves.iter().map(Vec::len).max().unwrap_or(0);
    let times = span(standings.iter().flat_map(|standing| &standing.runs), limit);
    svg((880, 420), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(0..most + 1, times.log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(GRID).y_label_formatter(&label);
        mesh.x_desc("runs solved").y_desc("seconds").draw()?;
        for (place, (standing, points)) in standings.iter().zip(curves).enumerate() {
            let style = colour(place).filled().stroke_width(2);
            let line = LineSeries::new(points, style).point_size(3);
            let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
            chart.draw_series(line)?.label(standing.solver).legend(key);
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::UpperLeft).label_font(FONT).background_style(WHITE).draw()
    })
}

/// The times of two solvers on each instance and seed. The second has the colour of its `place`.
pub fn scatter(first: &Standing, second: &Standing, place: usize, limit: f64) -> io::Result<String> {
    let partners: HashMap<_, _> =
        second.runs.iter().map(|run| ((&run.instance, run.seed), time(run))).collect();
    let points =
        first.runs.iter().filter_map(|run| Some((time(run), *partners.get(&(&run.instance, run.seed))?)));
    let times = span(first.runs.iter().chain(&second.runs), limit);
    svg((436, 420), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(times.clone().log_scale(), times.clone().log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(GRID);
        mesh.x_labels(7).y_labels(7).x_label_formatter(&label).y_label_formatter(&label);
        mesh.x_desc(format!("{}, seconds", first.solver))
            .y_desc(format!("{}, seconds", second.solver))
            .draw()?;
        chart.draw_series(LineSeries::new(
            [times.start, times.end].map(|time| (time, time)),
            BLACK.mix(0.4),
        ))?;
        chart
            .draw_series(points.map(|point| Circle::new(point, 4, colour(place).mix(0.6).filled())))
            .map(drop)
    })
}
