//! CSV in which text stays text, also for a spreadsheet.

use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::Arc;

use kmedian_core::Vertex;
use kmedian_core::transport::allocation::Allocation;

use super::yardstick::{Yardstick, improvement};
use crate::solve::service::{Served, Service};
use crate::support::text::{escaped, in_list, is_unsafe, name_of};
use crate::{Network, Objective, Result, Solution};

/// `text` as a cell. An apostrophe goes before anything that a spreadsheet would run as a formula.
pub(crate) fn cell(text: &str) -> Cow<'_, str> {
    let text = escaped(text, |char| is_unsafe(char) && char != '\n' && char != '\t');
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\n']);
    if is_formula && !text.parse().is_ok_and(f64::is_finite) {
        format!("'{text}").into()
    } else {
        text
    }
}

pub(super) struct Writer<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    pub fn row<S: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = S>) -> Result<()> {
        for text in cells {
            self.0.write_field(cell(text.as_ref()).as_bytes()).map_err(io_error)?;
        }
        Ok(self.0.write_record(None::<&[u8]>).map_err(io_error)?)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

/// Writes `rows` as a whole file.
pub(crate) fn write<S: AsRef<str>>(
    out: &mut dyn Write,
    rows: impl IntoIterator<Item = impl IntoIterator<Item = S>>,
) -> Result<()> {
    let mut writer = Writer::new(out);
    rows.into_iter().try_for_each(|row| writer.row(row))?;
    writer.finish()
}

/// `labels` as `--centers` takes them.
pub(crate) fn label_list(labels: &[String]) -> String {
    labels.iter().map(|label| in_list(label)).collect::<Vec<_>>().join(",")
}

pub(crate) fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// One row for each k.
pub(crate) fn solution(out: &mut dyn Write, solution: &Solution) -> Result<()> {
    let mut writer = Writer::new(out);
    let has_costs = solution.results.iter().any(|best| best.opening_cost.is_some());
    let has_goal =
        solution.objective != Objective::Median || solution.radius.is_some() || has_costs;
    let of_goal =
        "objective value value_baseline value_improvement_percent bound covered_demand k_bound";
    let of_goal =
        of_goal.split(' ').filter(|_| has_goal).chain(has_costs.then_some("opening_cost"));
    writer.row("k winner farness average_distance baseline baseline_std_error improvement_percent gain_over_paper_percent lower_bound optimal cut_short centers \
        mean_distance worst_distance mean_baseline mean_improvement_percent unreached_demand baseline_unreached_demand".split(' ').chain(of_goal))?;
    for best in &solution.results {
        let yardstick = Yardstick::Value(solution.objective);
        let of_goal = [
            name_of(solution.objective),
            best.value.to_string(),
            optional(yardstick.baseline(best)),
            optional(yardstick.improvement(best)),
            optional(best.bound),
            optional(best.covered_demand),
            optional(best.k_bound),
        ];
        let cells = [
            best.k.to_string(),
            best.winner.clone(),
            best.farness.to_string(),
            best.average_distance.to_string(),
            optional(best.baseline.map(|baseline| baseline.average_distance)),
            optional(best.baseline.map(|baseline| baseline.std_error)),
            optional(best.baseline.and_then(|baseline| {
                improvement(best, best.average_distance, baseline.average_distance)
            })),
            optional(best.gain_over_paper),
            optional(best.lower_bound),
            best.optimal.to_string(),
            solution.cut_short.to_string(),
            label_list(&best.centers),
            best.mean_distance.to_string(),
            best.worst_distance.to_string(),
            optional(Yardstick::Mean.baseline(best)),
            optional(Yardstick::Mean.improvement(best)),
            best.unreached_demand.to_string(),
            optional(best.baseline.map(|baseline| baseline.unreached_demand)),
        ];
        writer.row(
            cells
                .into_iter()
                .chain(of_goal.into_iter().filter(|_| has_goal))
                .chain(best.opening_cost.map(|cost| cost.to_string())),
        )?;
    }
    writer.finish()
}

/// One row for each client and each of `sets`: its center and the distance to it, which are empty
/// if none reaches it. Where clients may be split, there is a row for each share.
pub(crate) fn assignment<'a>(
    out: &mut dyn Write,
    network: &Network,
    sets: impl IntoIterator<Item = (&'a [Vertex], Option<&'a Arc<Allocation>>)>,
) -> Result<()> {
    let (mut writer, width) = (Writer::new(out), 4 + usize::from(network.problem().is_split()));
    let of_today = 2 * usize::from(!network.today().is_empty());
    writer.row(
        ["k", "vertex", "center", "distance", "share"][..width]
            .iter()
            .chain(&["today_center", "today_distance"][..of_today]),
    )?;
    let mut service = Service::new(network);
    for (centers, allocation) in sets {
        crate::support::progress::show(format!("writing the assignment for k = {}", centers.len()));
        service.serve(centers, allocation);
        let k = centers.len().to_string();
        for Served { client, center, distance, share, today_center, today_distance } in
            service.assignment()
        {
            let number =
                |number: f64| center.as_ref().map(|_| number.to_string()).unwrap_or_default();
            let center = center.as_deref().unwrap_or_default();
            let today = [today_center.as_deref().unwrap_or_default(), &optional(today_distance)];
            writer.row(
                [&k, &*client, center, &number(distance), &number(share)][..width]
                    .iter()
                    .chain(&today[..of_today]),
            )?;
        }
    }
    writer.finish()
}
