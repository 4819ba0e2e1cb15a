//! The critical-difference diagram (Demšar 2006).

use maud::Markup;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::Result;
use crate::output::study::parts::shown_name;
use crate::pages::canvas::{Canvas, Drawn, WIDTH, svg};
use crate::pages::chart::FONT;
use crate::support::text::{clipped, visible};

/// In pixels: the room for the names on each side, the place of the axis, and the heights of a bar's row and
/// of a name's.
const MARGIN: i32 = 230;
const AXIS: i32 = 70;
const BAR_ROW: i32 = 9;
const NAME_ROW: i32 = 22;
/// The characters of a name that fit there, and the most numbers on the axis.
const MAX_NAME: usize = 22;
const MAX_TICKS: usize = 15;

/// Places each method at its mean rank, of which `ranks` has the best first. A bar joins those that are
/// within the `critical` difference of each other.
pub(super) fn diagram(ranks: &[(&str, f64)], critical: f64) -> Result<Markup> {
    let groups = groups(ranks, critical);
    let names_top = AXIS + BAR_ROW * groups.len() as i32 + NAME_ROW;
    let height = names_top + NAME_ROW * ranks.len().div_ceil(2) as i32;
    let label = format!(
        "The mean ranks of {} methods. Those less than {critical:.2} apart are joined, as they do not differ significantly.",
        ranks.len()
    );
    svg((WIDTH, height as u32), &label, |canvas| draw(canvas, ranks, critical, &groups, names_top))
}

/// The first and the last mean rank of each longest run of methods that do not differ.
fn groups(ranks: &[(&str, f64)], critical: f64) -> Vec<[f64; 2]> {
    let (mut groups, mut end) = (Vec::new(), 0);
    for (at, &(_, first)) in ranks.iter().enumerate() {
        let last = ranks.partition_point(|other| other.1 - first < critical) - 1;
        if last > at.max(end) {
            groups.push([first, ranks[last].1]);
            end = last;
        }
    }
    groups
}

fn draw(
    canvas: &Canvas,
    ranks: &[(&str, f64)],
    critical: f64,
    groups: &[[f64; 2]],
    names_top: i32,
) -> Drawn {
    let (left, right, count) = (MARGIN, WIDTH as i32 - MARGIN, ranks.len());
    let place =
        |rank: f64| left + ((rank - 1.0) / (count - 1) as f64 * f64::from(right - left)) as i32;
    let line = |points: &[(i32, i32)], width| {
        canvas.draw(&PathElement::new(points, BLACK.stroke_width(width)))
    };
    let write = |text: String, at, side| {
        canvas.draw(&Text::new(text, at, TextStyle::from(FONT).pos(Pos::new(side, VPos::Center))))
    };

    let end = place(1.0 + critical).min(WIDTH as i32);
    line(&[(left, 24), (left, 30), (end, 30), (end, 24)], 1)?;
    write(format!("critical difference {critical:.2}"), (left, 13), HPos::Left)?;
    line(&[(left, AXIS), (right, AXIS)], 1)?;
    for rank in (1..=count).step_by(count.div_ceil(MAX_TICKS)) {
        line(&[(place(rank as f64), AXIS - 6), (place(rank as f64), AXIS)], 1)?;
        write(rank.to_string(), (place(rank as f64), AXIS - 17), HPos::Center)?;
    }
    for (row, &[first, last]) in (1..).zip(groups) {
        line(
            &[(place(first) - 4, AXIS + BAR_ROW * row), (place(last) + 4, AXIS + BAR_ROW * row)],
            4,
        )?;
    }
    for (at, &(method, rank)) in ranks.iter().enumerate() {
        let (row, edge, gap, side) = match at < count.div_ceil(2) {
            true => (at, left - 10, -5, HPos::Right),
            false => (count - 1 - at, right + 10, 5, HPos::Left),
        };
        let height = names_top + NAME_ROW * row as i32;
        line(&[(place(rank), AXIS), (place(rank), height), (edge, height)], 1)?;
        write(
            format!("{} ({rank:.2})", clipped(&visible(shown_name(method)), MAX_NAME)),
            (edge + gap, height),
            side,
        )?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_longest_runs_are_joined() {
        let ranks = [1.0, 1.5, 2.0, 2.9, 5.0].map(|rank| ("", rank));
        assert_eq!(super::groups(&ranks, 1.2), [[1.0, 2.0], [2.0, 2.9]]);
    }
}
