//! The `.kmg` file: a network's image with a checksum. All numbers are little-endian.
//!
//! | Offset | Type | Content |
//! |---|---|---|
//! | 0 | 8 bytes | `89 4B 4D 47 0D 0A 1A 0A` |
//! | 8 | u32 | The version: 1 for a plain graph, 3 with costs or rules on sites, and otherwise 2 |
//! | 12 | u32 | CRC-32, as in gzip, of all bytes from offset 16 |
//! | 16 | u64 | The number of [sections](super::section) |
//! | 24 | 2 u64 each | Each section's offset, a multiple of 64, and its size in bytes |

use std::fs::File;
use std::io::Write;

use kmedian_core::metric::{Kind, Space};
use kmedian_formats::draft::options::Direction;
use kmedian_formats::draft::quantity::Quantity;
use kmedian_formats::draft::reading::Reading;

use super::build::rounding;
use super::feature::Feature;
use super::image::{self, Image, MAGIC, PREAMBLE, VERSION};
use super::section::{INWARD, OUTWARD, Section};
use super::soundness::is_sound;
use super::summary::Summary;
use crate::support::text::name_of;
use crate::{Error, Network, ReadOptions, Result};

/// What the file's summary section holds.
#[derive(serde::Serialize, serde::Deserialize)]
struct Stored {
    #[serde(flatten)]
    summary: Summary,
    /// The code of each of the summary's notes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    note_codes: Vec<String>,
}

/// Writes `network`. If `lengths_on_request`, its lengths will count only for `--weighted`.
pub(crate) fn write(
    out: &mut dyn Write,
    network: &Network,
    lengths_on_request: bool,
) -> Result<()> {
    let mut summary = network.summary.clone();
    summary.weighted &= !lengths_on_request;
    let note_codes = summary.reading.notes.iter().map(|note| note.code.clone()).collect();
    let summary = serde_json::to_vec(&Stored { summary, note_codes }).map_err(Error::failure)?;
    let mut sections = network.image.sections();
    sections.push((Section::Summary, &summary));
    let mut checksum = Checksum::default();
    image::write_body(&mut checksum, &sections)?;
    out.write_all(&image::preamble(least_version(&network.image), checksum.0.finalize()))?;
    Ok(image::write_body(out, &sections)?)
}

/// The oldest version that holds all of `image`, so that as many programs as possible can open it.
fn least_version(image: &Image) -> u32 {
    let present = Feature::ALL.into_iter().filter(|feature| feature.is_in(image));
    let least = match image.sections().last() {
        Some(&(last, _)) if last as usize > Section::Shapes as usize => 3,
        _ if image.get::<u8>(Section::Places).is_some() => 2,
        _ => 1,
    };
    present.map(Feature::version).fold(least, u32::max)
}

#[derive(Default)]
struct Checksum(crc32fast::Hasher);

impl Write for Checksum {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Copies and checks `file`. `options` override what it was converted with, where it has enough.
pub(crate) fn open(file: File, options: &ReadOptions) -> Result<Network> {
    let weighted = options.weighted;
    let damaged = |what: &str| Error::input(format!("the .kmg file is damaged: {what}"));
    let mut preamble = [0; PREAMBLE];
    std::os::unix::fs::FileExt::read_exact_at(&file, &mut preamble, 0)
        .map_err(|_| damaged("it is cut short"))?;
    let [.., version, checksum] = bytemuck::cast::<_, [u32; 4]>(preamble).map(u32::from_le);
    if !preamble.starts_with(MAGIC) {
        return Err(damaged("it does not start as one"));
    }
    if version > VERSION {
        return Err(Error::input(format!(
            "this is .kmg version {version}, and this kmhost reads up to version {VERSION}; use a newer kmhost"
        )));
    }
    let mut image = Image::copy_of(&file).map_err(|error| {
        if error.is_bad_input() {
            damaged("it is cut short, or its table of sections is wrong")
        } else {
            error
        }
    })?;
    let (sum, is_sound) =
        rayon::join(|| crc32fast::hash(&image.bytes()[PREAMBLE..]), || is_sound(&image));
    if sum != checksum || version == 0 {
        return Err(damaged("its checksum is wrong"));
    }
    let summary = serde_json::from_slice(image.all(Section::Summary))
        .ok()
        .filter(|_| is_sound && least_version(&image) <= version);
    let Stored { mut summary, note_codes } =
        summary.ok_or_else(|| damaged("its sections do not make a graph"))?;
    summary.reading.notes.iter_mut().zip(note_codes).for_each(|(note, code)| note.code = code);

    check_options(&summary, options)?;
    let has_lengths = Feature::Lengths.is_in(&image) || !summary.distances.is_graph();
    summary.weighted = weighted.unwrap_or(summary.weighted && has_lengths);
    if summary.weighted && !has_lengths {
        return Err(Error::input(
            "the .kmg file has no lengths; convert the graph again with --weighted",
        ));
    }
    if let Some(changed) = adjusted(&image, &summary, options)? {
        image = changed;
    }
    summary.direction = options.direction.or(summary.direction);
    summary.round = options.round.or(summary.round);
    if !summary.weighted {
        image.hide_lengths();
    }
    let graph = image.graph();
    let Reading { directed, default_k, crs, mut notes, mut columns, .. } = summary.reading;
    notes.retain(|note| note.code != "ignored-direction" || options.direction.is_none());
    columns.truncate(if summary.weighted { 3 } else { 2 });
    summary.vertices = graph.vertex_count();
    if summary.distances.is_graph() {
        summary.edges = graph.edge_count();
    }
    let ignored_lengths = has_lengths && !summary.weighted && weighted.is_none();
    summary.reading = Reading {
        format: "kmg".to_owned(),
        directed,
        default_k,
        crs,
        ignored_lengths,
        columns,
        notes,
        ..Reading::default()
    };
    Ok(Network::of(image, summary))
}

/// Refuses `options` that ask for what the file has not kept.
fn check_options(stored: &Summary, options: &ReadOptions) -> Result<()> {
    let is_graph = stored.distances.is_graph();
    let had_direction = stored.direction.is_some_and(|direction| direction != Direction::Ignore);
    let (lack, flag) = match options.direction {
        _ if !is_graph && options.weighted == Some(false) => {
            return Err(Error::input("--unweighted applies only to graphs"));
        }
        _ if !is_graph && options.keeps_direction() => {
            return Err(Error::input("--direction applies only to graphs"));
        }
        _ if options.round.is_some() && stored.round.is_none() => {
            return Err(Error::input("--round applies only to points"));
        }
        Some(Direction::Ignore) if stored.arcs.is_some() => {
            ("has arcs", "--direction ignore".to_owned())
        }
        Some(direction) if options.keeps_direction() && !had_direction => {
            ("has no directions", format!("--direction {}", name_of(direction)))
        }
        _ if options.all_components && stored.dropped_vertices > 0 => {
            ("has only the largest component", "--all-components".to_owned())
        }
        _ if options.clients.is_some() => ("has its own clients", "--clients".to_owned()),
        _ if options.travel.is_some() => ("has its own streets", "--travel".to_owned()),
        _ if options.measure.is_some() => ("has its own lengths", "--measure".to_owned()),
        _ if options.snap.is_some() => ("has its own streets", "--snap".to_owned()),
        _ if options.crs.is_some() => ("has its own coordinates", "--crs".to_owned()),
        _ if options.no_route.is_some() => ("has its own routes", "--no-route".to_owned()),
        _ if options.sites.is_some() => ("has its own sites", "--sites".to_owned()),
        _ if options.demand_column.is_some() => ("has no columns", "--demand-column".to_owned()),
        _ if options.usage_column.is_some() => ("has no columns", "--usage-column".to_owned()),
        _ if let Some((quantity, _)) =
            Quantity::of_sites(options).iter().find(|wanted| !wanted.0.is_group()) =>
        {
            ("has no columns", quantity.flag())
        }
        _ => return Ok(()),
    };
    Err(Error::input(format!("the .kmg file {lack}; convert the original again with {flag}")))
}

/// `image` with its arcs turned round or its distances rounded anew, if `options` ask for that.
fn adjusted(image: &Image, stored: &Summary, options: &ReadOptions) -> Result<Option<Image>> {
    match (image.source().kind, options.round) {
        (Kind::Arcs { .. }, _)
            if options.keeps_direction() && options.direction != stored.direction =>
        {
            let pairs = OUTWARD.into_iter().zip(INWARD);
            let swapped = pairs.flat_map(|(a, b)| [(a, image.all(b)), (b, image.all(a))]);
            image.with(&swapped.collect::<Vec<_>>()).map(Some)
        }
        (Kind::Points(points), Some(round)) => {
            let space = Space { rounding: rounding(round), ..points.space };
            image.with(&[(Section::Space, &space.code().to_le_bytes())]).map(Some)
        }
        _ => Ok(None),
    }
}
