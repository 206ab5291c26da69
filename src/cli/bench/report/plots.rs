//! The plots of the report, as SVG. Time and work are on logarithmic axes.

use std::collections::HashMap;
use std::io;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::cli::bench::measure::Measure;
use crate::cli::bench::ranking::Standing;
use crate::cli::bench::run::{Run, Sense};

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

/// A measure as an axis. A run that has no figure lies at its far end.
pub struct Axis {
    measure: Measure,
    span: Range<f64>,
}

impl Axis {
    /// From the power of ten below the least figure to twice the time limit, or twice the greatest count.
    pub fn new(measure: Measure, runs: &[Run], time_limit: f64) -> Self {
        let figures = runs.iter().filter_map(|run| measure.of(run));
        let (least, most) = match measure {
            Measure::Time => (SHORTEST_TIME, time_limit.min(1e9)),
            _ => (1.0, figures.clone().fold(1.0, f64::max)),
        };
        Self { measure, span: decades(figures, least, 2.0 * most) }
    }

    fn place(&self, run: &Run) -> f64 {
        self.measure.of(run).map_or(self.span.end, |figure| figure.max(self.span.start))
    }
}

/// At least a factor of ten, from a power of ten that is not below `least`, to `end`.
fn decades(figures: impl Iterator<Item = f64>, least: f64, end: f64) -> Range<f64> {
    let end = end.max(10.0 * least);
    10f64.powf(figures.fold(end / 10.0, f64::min).max(least).log10().floor())..end
}

fn label(figure: &f64) -> String {
    if *figure >= 1e5 { format!("{figure:.0e}") } else { format!("{}", (figure * 1e3).round() / 1e3) }
}

/// For each solver, how many runs it solved within each figure.
pub fn cactus(standings: &[Standing], axis: &Axis) -> io::Result<String> {
    let solved = |standing: &Standing| {
        let measured = standing.runs.iter().filter(|run| axis.measure.of(run).is_some());
        let mut figures: Vec<_> = measured.map(|run| axis.place(run)).collect();
        figures.sort_by(f64::total_cmp);
        (1..).zip(figures).collect::<Vec<(usize, f64)>>()
    };
    let curves: Vec<_> = standings.iter().map(solved).collect();
    let most = curves.iter().map(Vec::len).max().unwrap_or(0);
    svg((880, 420), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(0..most + 1, axis.span.clone().log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(GRID).y_label_formatter(&label);
        mesh.x_desc("runs solved").y_desc(axis.measure.unit()).draw()?;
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

/// The figures of two solvers on each instance and seed. The second has the colour of its `place`.
pub fn scatter(first: &Standing, second: &Standing, place: usize, axis: &Axis) -> io::Result<String> {
    let partners: HashMap<_, _> =
        second.runs.iter().map(|run| ((&run.instance, run.seed), axis.place(run))).collect();
    let points = first
        .runs
        .iter()
        .filter_map(|run| Some((axis.place(run), *partners.get(&(&run.instance, run.seed))?)));
    let (span, unit) = (&axis.span, axis.measure.unit());
    svg((436, 420), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(span.clone().log_scale(), span.clone().log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(GRID);
        mesh.x_labels(7).y_labels(7).x_label_formatter(&label).y_label_formatter(&label);
        mesh.x_desc(format!("{}, {unit}", first.solver))
            .y_desc(format!("{}, {unit}", second.solver))
            .draw()?;
        chart.draw_series(LineSeries::new([span.start, span.end].map(|end| (end, end)), BLACK.mix(0.4)))?;
        chart
            .draw_series(points.map(|point| Circle::new(point, 4, colour(place).mix(0.6).filled())))
            .map(drop)
    })
}

/// The cost of each of `runs`, which are on one instance, as time passes.
pub fn costs(standings: &[Standing], runs: &[Run]) -> io::Result<String> {
    let points = || runs.iter().flat_map(Run::improvements);
    let end = runs.iter().map(|run| run.seconds).fold(0.0, f64::max);
    let times = decades(points().map(|point| point.0), SHORTEST_TIME, 1.2 * end);
    let costs = || points().map(|point| point.1 as f64);
    let (low, high) = (costs().fold(f64::MAX, f64::min), costs().fold(f64::MIN, f64::max));
    let margin = ((high - low) / 20.0).max(1.0).max(high.abs() * 1e-9);
    let staircase = |run: &Run| {
        let mut corners = Vec::<(f64, f64)>::new();
        for (seconds, cost) in run.improvements().map(|point| (point.0.max(times.start), point.1 as f64)) {
            corners.extend(corners.last().map(|last| (seconds, last.1)));
            corners.push((seconds, cost));
        }
        corners.extend(corners.last().map(|last| (run.seconds.max(last.0), last.1)));
        corners
    };
    svg((880, 360), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(96)
            .build_cartesian_2d(times.clone().log_scale(), low - margin..high + margin)?;
        let mut mesh = chart.configure_mesh();
        mesh.label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(GRID).x_label_formatter(&label);
        let whole = |cost: &f64| if cost.fract() == 0.0 { format!("{cost}") } else { String::new() };
        mesh.y_label_formatter(&whole).x_desc("seconds").y_desc("cost").draw()?;
        for (place, standing) in standings.iter().enumerate() {
            let style = colour(place).stroke_width(2);
            for (number, run) in runs.iter().filter(|run| run.solver == standing.solver).enumerate() {
                let corners = staircase(run);
                let proof = corners.last().filter(|_| run.is_solved());
                chart.draw_series(proof.map(|&end| Circle::new(end, 5, style)))?;
                let line = chart.draw_series(LineSeries::new(corners, style))?;
                if number == 0 {
                    line.label(standing.solver)
                        .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
                }
            }
        }
        let is_maximised = runs.iter().any(|run| run.sense == Some(Sense::Max));
        let corner =
            if is_maximised { SeriesLabelPosition::LowerRight } else { SeriesLabelPosition::UpperRight };
        chart
            .configure_series_labels()
            .position(corner)
            .label_font(FONT)
            .background_style(WHITE.mix(0.8))
            .draw()
    })
}
