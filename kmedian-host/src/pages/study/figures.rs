//! A study's figures. Each is on the page and in a file of its own.

use std::collections::BTreeSet;

use maud::Markup;

use super::critical;
use crate::output::study::curves;
use crate::output::study::parts::shown_name;
use crate::output::study::significance::mean_ranks;
use crate::output::yardstick::Yardstick;
use crate::pages::bars::bars;
use crate::pages::chart::{Chart, Curve, Style};
use crate::pages::look::look;
use crate::study::run::RANDOM;
use crate::study::series::{Reference, Series};
use crate::support::numbers::{mean, mean_of_all};
use crate::{Result, Study};

/// The names of the figures over all networks.
pub(super) const OVERALL: [&str; 4] = ["quality", "profile", "anytime", CRITICAL];
pub(super) const CRITICAL: &str = "critical-difference";
/// The starts of the names of those for one network.
pub(super) const PER_NETWORK: [&str; 3] = ["distance-", "bars-", "anytime-"];
/// A bar chart shows the first values of k: as many as the paper's, and more would be too thin.
const BAR_GROUPS: usize = 5;

pub(super) struct Figure {
    /// Its file's name, without the ending.
    pub name: String,
    pub title: &'static str,
    /// The number of the network that it is about, if it is about one.
    pub network: Option<usize>,
    pub svg: Markup,
}

pub(super) fn all(study: &Study) -> Result<Vec<Figure>> {
    let overall =
        |name: &str, title, svg| Figure { name: name.to_owned(), title, network: None, svg };
    let mut figures = vec![
        overall(OVERALL[0], "Quality for each k", quality(study).svg()?),
        overall(OVERALL[1], "Performance profile", profile(study).log_svg()?),
    ];
    if let Some(test) = study.friedman() {
        let svg = critical::diagram(&mean_ranks(study, &test), test.critical_difference)?;
        figures.push(overall(
            CRITICAL,
            "Mean ranks. A bar joins methods that do not differ significantly",
            svg,
        ));
    }
    if study.has_timings() {
        let chart = anytime(study, &study.common());
        figures.push(overall(OVERALL[2], "Quality against time", chart.log_svg()?));
    }
    for (at, series) in study.networks.iter().enumerate() {
        let own = |start, title, svg| Figure {
            name: format!("{start}{}", series.stem),
            title,
            network: Some(at),
            svg,
        };
        figures.push(own(
            PER_NETWORK[0],
            if study.options.objective.is_gain() {
                "Value for each k"
            } else {
                "Distance for each k"
            },
            distances(study, series, usize::MAX).svg()?,
        ));
        if study.options.solve.wants_proof() {
            let title = "Figure 2. The methods beside the optimum or its bound";
            figures.push(own(PER_NETWORK[1], title, bars(distances(study, series, BAR_GROUPS))?));
        }
        if study.has_timings() {
            figures.push(own(
                PER_NETWORK[2],
                "Quality against time",
                anytime(study, &[series]).log_svg()?,
            ));
        }
    }
    figures.retain(|figure| !figure.svg.0.is_empty());
    Ok(figures)
}

/// A curve for each method, through the `points` for its number and name.
fn lines(study: &Study, points: impl Fn(usize, &str) -> Vec<(f64, f64)>) -> Vec<Curve> {
    let curve = |(at, method): (usize, &String)| Curve {
        name: shown_name(method).to_owned(),
        style: if method == RANDOM {
            Style::Dashed
        } else {
            look(method, study.methods.iter().map(String::as_str))
        },
        points: points(at, method),
    };
    study.methods.iter().enumerate().map(curve).collect()
}

fn quality(study: &Study) -> Chart<'static> {
    let common = study.common();
    let ks: BTreeSet<usize> = common.iter().flat_map(|series| series.ks()).collect();
    let point = |k: usize, method: &str| {
        let places = common
            .iter()
            .filter_map(|series| Some((series, series.ks().position(|own| own == k)?)));
        let cases = places.flat_map(|(series, at)| {
            series.runs.iter().map(move |run| series.above_best(run, at, method))
        });
        Some((k as f64, mean_of_all(cases)?))
    };
    Chart {
        x_label: "centers, k",
        y_label: "above the best, mean over networks (%)",
        lines: lines(study, |_, method| ks.iter().filter_map(|&k| point(k, method)).collect()),
    }
}

fn anytime(study: &Study, networks: &[&Series]) -> Chart<'static> {
    let lines = lines(study, |_, method| curves::anytime(networks, method));
    Chart { x_label: "seconds", y_label: "above the best (%)", lines }
}

fn profile(study: &Study) -> Chart<'static> {
    let (margins, shares) = curves::profile(study);
    Chart {
        x_label: "margin above the best (%)",
        y_label: "cases within the margin (%)",
        lines: lines(study, |at, _| {
            margins.iter().copied().zip(shares[at].iter().copied()).collect()
        }),
    }
}

/// Each method's distance for the first `count` values of k, as the mean over the seeds.
fn distances(study: &Study, series: &Series, count: usize) -> Chart<'static> {
    let yardstick = Yardstick::given(study.options.objective, series.runs[0].has_demand);
    let points = |distance: &dyn Fn(usize) -> Option<f64>| {
        let point = |(at, k): (usize, usize)| Some((k as f64, distance(at)?));
        series.ks().enumerate().take(count).filter_map(point).collect::<Vec<_>>()
    };
    let mut lines = lines(study, |_, method| {
        points(&|at| {
            let scores = series.runs.iter().filter_map(|run| series.comparable(run, at, method));
            mean(scores.map(|score| yardstick.score(score)))
        })
    });
    let line_of = |reference| points(&|at| Some(yardstick.score(series.reference(reference, at)?)));
    let optima = line_of(Reference::Optimum);
    let (name, points) = if optima.len() == series.ks().take(count).count() {
        ("optimum", optima)
    } else {
        (yardstick.bound_name(), line_of(Reference::Bound))
    };
    lines.push(Curve { name: name.to_owned(), style: Style::Dotted, points });
    Chart { x_label: "centers, k", y_label: yardstick.full_name(), lines }
}
