//! Any program as a method. Its worker writes the problem to [`files`], gives the program a [`turn`] for
//! each k, and sends the best of the sets that it printed in time.

mod files;
mod turn;

use std::time::Instant;

use kmedian_abi as abi;
use kmedian_core::problem::Worth;
use kmedian_core::support::Deadline;
use kmedian_core::transport::score;
use kmedian_core::{Problem, Vertex};
pub(super) use turn::kill_descendants;
use turn::{Ending, Line, Turn};

use super::about::About;
use super::channel::Channel;
use super::protocol::{Job, Message};
use super::sight::Sight;
use super::usage::Usage;
use crate::network::image::Image;
use crate::support::error::reason;
use crate::support::text::count;

/// A program that has printed nothing may take this many seconds past its time to get ready, and this
/// many more for each edge that it has to read.
const START_SECONDS: f64 = 5.0;
const START_SECONDS_PER_EDGE: f64 = 5e-6;
/// Once the host has asked to stop, only so many of the last sets are scored.
const HURRIED_LINES: usize = 8;

/// What a program with these `words` can take: any graph, and the tables that it names.
pub(crate) fn about(name: &str, words: &[String]) -> About {
    let tables = [
        ("{demand}", abi::SUPPORTS_DEMAND),
        ("{candidates}", abi::SUPPORTS_CANDIDATES),
        ("{fixed}", abi::SUPPORTS_FIXED),
    ];
    let named =
        tables.into_iter().filter(|(table, _)| words.iter().any(|word| word.contains(table)));
    // It may use any number of threads, so nothing runs beside it.
    let always =
        abi::SUPPORTS_LENGTHS | abi::SUPPORTS_DIRECTION | abi::SUPPORTS_COMPONENTS | abi::PARALLEL;
    About {
        name: name.to_owned(),
        version: String::new(),
        summary: words.join(" "),
        stage: abi::STAGE_CONSTRUCTOR,
        flags: named.fold(always, |flags, (_, flag)| flags | flag),
        parameters: Vec::new(),
    }
}

/// Runs the program for each k of `job`. Returns the last message, or why it has failed.
pub(super) fn solve(
    words: &[String],
    image: &Image,
    job: &Job,
    channel: &Channel,
) -> Result<Message, String> {
    let (started, problem) = (Instant::now(), image.problem());
    let sight = Sight::of(job, image, about("", words).flags);
    let folder = job.folder.as_deref().ok_or("the host gave it no folder")?;
    let mut values = files::write(words, sight, problem, folder)
        .map_err(|error| format!("its input cannot be written: {}", reason(&error)))?;
    values.push(("{seed}", job.seed.to_string()));
    let (mut seconds, mut usage, mut ignored, mut was_stopped) = (0.0, Usage::default(), 0, false);
    for (at, &k) in job.ks.iter().enumerate().take_while(|_| !channel.should_stop()) {
        let left = job.seconds_left.map(|all| (all - started.elapsed().as_secs_f64()).max(0.0));
        let shares = [
            job.budget.map(|all| all / job.ks.len() as f64),
            left.map(|left| left / (job.ks.len() - at) as f64),
        ];
        let share = shares.into_iter().flatten().fold(f64::INFINITY, f64::min);
        let values =
            [&values[..], &[("{k}", k.to_string()), ("{seconds}", share.to_string())]].concat();
        let turn = Turn {
            words: &Vec::from_iter(words.iter().map(|word| filled(word, &values))),
            problem,
            k,
            seconds: share,
            start_seconds: START_SECONDS
                + START_SECONDS_PER_EDGE * problem.graph().edge_count() as f64,
            memory_limit: job.memory_limit,
            should_stop: &|| channel.should_stop(),
        };
        let mut taken = turn.take().map_err(|cause| format!("for k = {k}, {cause}"))?;
        if taken.ending == Ending::Stopped {
            taken.lines.drain(..taken.lines.len().saturating_sub(HURRIED_LINES));
        }
        for line in improvements(problem, taken.lines) {
            let set = line.set.iter().map(|center| center.0).collect();
            channel.send(&Message::SetAt(k, set, seconds + line.seconds));
        }
        seconds += taken.seconds;
        usage.cpu_seconds = Some(usage.cpu_seconds.unwrap_or(0.0) + taken.cpu_seconds);
        usage.bytes = usage.bytes.max(Some(taken.bytes));
        (ignored, was_stopped) =
            (ignored + taken.invalid, was_stopped || taken.ending == Ending::Late);
        channel.send(&Message::Progress((100 * (at + 1) / job.ks.len()) as u8));
    }
    if ignored > 0 {
        channel.send(&Message::Note(format!("ignored {}", count(ignored, "invalid set"))));
    }
    if was_stopped {
        channel.send(&Message::Note("used its whole time".to_owned()));
    }
    Ok(Message::Done { seconds, usage })
}

/// `word` with the value of each placeholder in its place. What a value holds is not looked at again.
fn filled(mut word: &str, values: &[(&str, String)]) -> String {
    let mut done = String::new();
    while let Some((at, name, value)) =
        values.iter().filter_map(|(name, value)| Some((word.find(name)?, name, value))).min()
    {
        done.extend([&word[..at], value]);
        word = &word[at + name.len()..];
    }
    done + word
}

/// Those of `lines` that are better than all before them.
fn improvements(problem: Problem, lines: Vec<Line>) -> Vec<Line> {
    if lines.len() < 2 {
        return lines;
    }
    let sets: Vec<&[Vertex]> = lines.iter().map(|line| &line.set[..]).collect();
    let (worths, mut best) = (score::set_worths(problem, &sets, Deadline::NONE), None::<Worth>);
    let is_better = |(_, worth): &(Line, Worth)| {
        let is_better = best.is_none_or(|best| worth.beats(&best));
        best = if is_better { Some(*worth) } else { best };
        is_better
    };
    lines.into_iter().zip(worths).filter(is_better).map(|(line, _)| line).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_value_is_not_filled_in_again() {
        let values = [("{graph}", "/tmp/{k}/g".to_owned()), ("{k}", "3".to_owned())];
        assert_eq!(super::filled("{k}:{graph}:{k} {print}", &values), "3:/tmp/{k}/g:3 {print}");
    }
}
