//! The table, the file of runs and the plot. A run that is unsolved or wrong counts as the limit.

use std::path::Path;

use plotters::prelude::*;

use super::answers::Grade;
use super::solvers::{Run, Solver};
use crate::Result;

/// One for each solver, from Okabe and Ito's palette.
const COLOURS: [RGBColor; 7] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(90, 90, 90),
];
const FONT: &str = "sans-serif";
const SHORTEST_TIME_DRAWN: f64 = 1e-3;

pub(super) struct Record {
    pub(super) model: String,
    pub(super) solver: Solver,
    pub(super) run: Run,
    pub(super) grade: Grade,
}

fn shifted_geometric_mean(times: &[f64], shift: f64) -> f64 {
    (times.iter().map(|time| (time + shift).ln()).sum::<f64>() / times.len() as f64).exp() - shift
}

fn mebibytes(kib: Option<u64>) -> String {
    kib.map_or("-".into(), |kib| format!("{:.1}", kib as f64 / 1024.0))
}

pub(super) fn table(records: &[Record], solvers: &[Solver], limit: f64, shift: f64) -> String {
    let of = |solver: Solver| records.iter().filter(move |record| record.solver == solver);
    let mean = |solver| {
        let times: Vec<_> = of(solver)
            .map(|it| if it.grade == Grade::Solved { it.run.seconds } else { limit })
            .collect();
        shifted_geometric_mean(&times, shift)
    };
    let models = records.len() / solvers.len().max(1);
    let mut out = format!(
        "\n{models} models, {limit} s each. The mean is geometric, shifted by {shift} s.\n\n"
    );
    out += "| solver  | solved | wrong | mean (s) |   ratio |\n|---------|-------:|------:|---------:|--------:|\n";
    for solver in solvers.iter().copied() {
        let [solved, wrong] = [Grade::Solved, Grade::Wrong]
            .map(|grade| of(solver).filter(|it| it.grade == grade).count());
        let (name, time, ratio) = (solver.name(), mean(solver), mean(solver) / mean(solvers[0]));
        out += &format!("| {name:7} | {solved:6} | {wrong:5} | {time:8.4} | {ratio:7.2} |\n");
    }
    if let Some(largest) =
        of(Solver::Ipdual).filter(|it| it.run.peak_kib.is_some()).max_by_key(|it| it.run.peak_kib)
    {
        out += &format!(
            "\nipdual's peak memory: {} MiB, on {}.",
            mebibytes(largest.run.peak_kib),
            largest.model
        );
    }
    out
}

pub(super) fn tsv(records: &[Record]) -> String {
    let mut out = String::from("model\tsolver\tgrade\tseconds\tpeak_mib\tnodes\tverdict\n");
    for Record { model, solver, run, grade } in records {
        let (solver, grade, memory) = (solver.name(), grade.name(), mebibytes(run.peak_kib));
        let nodes = run.nodes.map_or("-".into(), |nodes| nodes.to_string());
        out += &format!(
            "{model}\t{solver}\t{grade}\t{:.5}\t{memory}\t{nodes}\t{}\n",
            run.seconds, run.verdict
        );
    }
    out
}

/// Draws how many models each solver has solved by each time.
pub(super) fn plot(records: &[Record], solvers: &[Solver], limit: f64, path: &Path) -> Result {
    let (models, first) =
        (records.len() / solvers.len().max(1), SHORTEST_TIME_DRAWN.min(limit / 10.0));
    let page = SVGBackend::new(path, (860, 480)).into_drawing_area();
    page.fill(&WHITE)?;
    let (area, key) = page.split_horizontally(720);
    let mut chart = ChartBuilder::on(&area)
        .margin(18)
        .x_label_area_size(46)
        .y_label_area_size(56)
        .build_cartesian_2d((first..limit).log_scale(), 0..models + 1)?;
    chart
        .configure_mesh()
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .label_style((FONT, 16))
        .x_label_formatter(&|seconds| (*seconds as f32).to_string())
        .x_desc("seconds")
        .y_desc(format!("models solved, of {models}"))
        .draw()?;
    for (solver, place) in solvers.iter().zip(0..) {
        let solved = records
            .iter()
            .filter(|record| record.solver == *solver && record.grade == Grade::Solved);
        let mut times: Vec<_> = solved.map(|record| record.run.seconds.max(first)).collect();
        times.sort_by(f64::total_cmp);
        let steps =
            times.iter().zip(0..).flat_map(|(time, before)| [(*time, before), (*time, before + 1)]);
        let (style, height) = (COLOURS[*solver as usize].stroke_width(2), 40 + 26 * place);
        chart.draw_series(LineSeries::new(
            [(first, 0)].into_iter().chain(steps).chain([(limit, times.len())]),
            style,
        ))?;
        key.draw(&PathElement::new([(0, height), (22, height)], style))?;
        key.draw(&Text::new(
            format!("{} ({})", solver.name(), times.len()),
            (30, height - 6),
            (FONT, 16),
        ))?;
    }
    Ok(page.present()?)
}

#[test]
fn the_mean_is_shifted() {
    assert!((shifted_geometric_mean(&[0.0, 3.0], 1.0) - 1.0).abs() < 1e-12);
}
