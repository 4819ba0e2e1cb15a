//! A read-only, memory-mapped file of numbered sections. The host and its workers share one.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
use kmedian_core::metric::{Coordinates, CostRows, Kind, Metric, Source, Space};
use kmedian_core::problem::SiteRules;
use kmedian_core::{Capacities, Graph, Problem, Vertex};
use memmap2::{Mmap, MmapOptions};

use super::goal::Goal;
use super::labels::Labels;
use super::limits::Limits;
pub(crate) use super::section::Section;
use super::section::{INWARD, Lists, OUTWARD, Role, VIEW};
use crate::support::nameless::nameless_file;
use crate::{Error, Result};

/// The first bytes of an image.
pub(crate) const MAGIC: &[u8; 8] = b"\x89KMG\r\n\x1a\n";
pub(super) const VERSION: u32 = 3;
/// The magic bytes, the version and the checksum.
pub(super) const PREAMBLE: usize = 16;
/// Sections start at multiples of this: a cache line, which aligns every type too. Stored files
/// rely on it.
const ALIGNMENT: usize = 64;

pub(crate) struct Image {
    /// It is no part of the file, and reaches a worker with its job.
    pub goal: Goal,
    file: File,
    content: Content,
    /// Measured on first use, and then shared by all that the host does.
    metric: OnceLock<OwnedMetric>,
}

#[derive(Clone)]
struct Content {
    map: Arc<Mmap>,
    sections: Vec<Range<usize>>,
}

type AnyMetric<'a> = Box<dyn Metric + 'a>;

self_cell::self_cell!(
    struct OwnedMetric {
        owner: Content,
        #[covariant]
        dependent: AnyMetric,
    }
);

impl Content {
    fn get<T: Pod>(&self, section: Section) -> Option<&[T]> {
        let range = self.sections.get(section as usize).filter(|range| !range.is_empty())?;
        bytemuck::try_cast_slice(&self.map[range.clone()]).ok()
    }

    fn all<T: Pod>(&self, section: Section) -> &[T] {
        self.get(section).unwrap_or_default()
    }

    fn lists(&self, [offsets, neighbors, lengths]: Lists) -> Graph<'_> {
        Graph::from_csr(self.all(offsets), self.all(neighbors), self.get(lengths))
    }

    fn limits(&self) -> Limits {
        Limits::of(self.all(Section::Limits))
    }

    fn rules(&self) -> SiteRules<'_> {
        let mut rules = self.limits().rules(self.all(Section::SiteGroups));
        (rules.opening, rules.today) = (self.get(Section::Opening), self.all(Section::Today));
        rules
    }

    fn source(&self) -> Source<'_> {
        let space = self.all(Section::Space).first().copied().and_then(Space::from_code);
        let kind = if let Some(offsets) = self.get(Section::CostOffsets) {
            let roles: &[u8] = self.all(Section::Roles);
            Kind::Costs(CostRows {
                site_count: roles.partition_point(|&bits| bits == Role::Site as u8),
                offsets,
                others: self.all(Section::CostOthers),
                costs: self.all(Section::Costs),
            })
        } else if let Some(space) = space {
            Kind::Points(Coordinates { places: self.all(Section::Places), space })
        } else if self.get::<u64>(Section::OutwardOffsets).is_some() {
            Kind::Arcs { outward: self.lists(OUTWARD), inward: self.lists(INWARD) }
        } else {
            Kind::Edges
        };
        let is_connected = self.get::<u8>(Section::Disconnected).is_none();
        Source { graph: self.lists(VIEW), kind, is_connected, is_shallow: None }
    }
}

impl Image {
    /// Writes `sections` to a file without a name, which ends with its last user.
    pub fn create(given: &[(Section, &[u8])]) -> Result<Self> {
        Self::filled(|file| {
            file.write_all(&preamble(VERSION, 0)).and_then(|()| write_body(file, given))
        })
    }

    /// A copy of `source`, which its owner may then overwrite without harm.
    pub fn copy_of(mut source: &File) -> Result<Self> {
        source.rewind()?;
        Self::filled(|file| io::copy(&mut source, file).map(drop))
    }

    fn filled(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self> {
        let file = nameless_file(fill)
            .map_err(|error| Error::from(error).within("cannot hold the graph in memory"))?;
        Self::open(file)
    }

    /// Maps a [`nameless_file`], and checks that its sections lie inside it.
    #[allow(unsafe_code, reason = "mapping a file")]
    pub fn open(file: File) -> Result<Self> {
        // The map is private because kernels before 6.7 refuse a shared one of a sealed file. Its
        // pages are shared all the same, as nobody writes to them.
        // SAFETY: the file is sealed or has no name, so nobody changes it.
        let map = unsafe { MmapOptions::new().map_copy_read_only(&file) }
            .map_err(|error| Error::from(error).within("cannot map the graph"))?;
        let sections =
            section_table(&map).ok_or_else(|| Error::input("the file is cut short or damaged"))?;
        let content = Content { map: map.into(), sections };
        Ok(Self { goal: Goal::default(), file, content, metric: OnceLock::new() })
    }

    /// Another handle on the same memory.
    pub fn try_clone(&self) -> Result<Self> {
        let (file, content) = (self.file.try_clone()?, self.content.clone());
        Ok(Self { goal: self.goal, file, content, metric: OnceLock::new() })
    }

    /// From now on the graph counts hops.
    pub fn hide_lengths(&mut self) {
        self.metric.take();
        for [_, _, lengths] in [VIEW, OUTWARD, INWARD] {
            let range = self.content.sections.get_mut(lengths as usize);
            range.into_iter().for_each(|range| range.end = range.start);
        }
    }

    /// The sections that are present, but for the summary.
    pub fn sections(&self) -> Vec<(Section, &[u8])> {
        let kept = Section::ALL.iter().filter(|&&section| section != Section::Summary);
        kept.filter_map(|&section| Some((section, self.get(section)?))).collect()
    }

    /// A copy with these sections in place of its own.
    pub fn with(&self, changed: &[(Section, &[u8])]) -> Result<Self> {
        Ok(Self { goal: self.goal, ..Self::create(&[&self.sections(), changed].concat())? })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn bytes(&self) -> &[u8] {
        &self.content.map
    }

    /// A section's values, or `None` if it is absent or holds no whole number of them.
    pub fn get<T: Pod>(&self, section: Section) -> Option<&[T]> {
        self.content.get(section)
    }

    /// A section's values, none if it is absent.
    pub fn all<T: Pod>(&self, section: Section) -> &[T] {
        self.content.all(section)
    }

    /// The simple, undirected view.
    pub fn graph(&self) -> Graph<'_> {
        self.content.lists(VIEW)
    }

    /// All that the metric is made from.
    pub fn source(&self) -> Source<'_> {
        self.content.source()
    }

    pub fn labels(&self) -> Labels<'_> {
        Labels {
            numbers: self.all(Section::LabelNumbers),
            ends: self.all(Section::LabelEnds),
            text: self.all(Section::LabelText),
        }
    }

    pub fn label(&self, vertex: Vertex) -> Cow<'_, str> {
        self.labels().get(self.all::<u32>(Section::LabelOrder)[vertex] as usize)
    }

    /// The first call measures the graph's shape, by one search.
    pub fn problem(&self) -> Problem<'_> {
        let measure = || {
            OwnedMetric::new(self.content.clone(), |content| {
                Problem::metric_under(content.source().metric(), &content.rules())
            })
        };
        Problem::new(&**self.metric.get_or_init(measure).borrow_dependent())
            .with_demand(self.get(Section::Demand))
            .with_candidates(self.get(Section::Candidates))
            .with_fixed(self.all(Section::Fixed))
            .with_objective(self.goal.in_core())
            .with_capacities(self.capacities())
            .with_rules(self.rules())
    }

    pub fn limits(&self) -> Limits {
        self.content.limits()
    }

    pub fn rules(&self) -> SiteRules<'_> {
        self.content.rules()
    }

    pub fn capacities(&self) -> Option<Capacities<'_>> {
        let is_split = self.get::<u8>(Section::Split).is_some();
        Some(Capacities::new(self.get(Section::Capacity)?, self.get(Section::Usage), is_split))
    }
}

pub(super) fn preamble(version: u32, checksum: u32) -> Vec<u8> {
    [&MAGIC[..], &version.to_le_bytes(), &checksum.to_le_bytes()].concat()
}

/// Writes all that follows the preamble: the table of sections, then each section.
pub(super) fn write_body(out: &mut dyn Write, given: &[(Section, &[u8])]) -> io::Result<()> {
    let mut sections: Vec<&[u8]> = Vec::new();
    for &(section, bytes) in given {
        sections.resize(sections.len().max(section as usize + 1), &[]);
        sections[section as usize] = bytes;
    }
    let mut table = vec![sections.len()];
    let mut end = PREAMBLE + 8 + 16 * sections.len();
    let mut paddings = Vec::new();
    for section in &sections {
        paddings.push(end.next_multiple_of(ALIGNMENT) - end);
        table.extend([end.next_multiple_of(ALIGNMENT), section.len()]);
        end = end.next_multiple_of(ALIGNMENT) + section.len();
    }
    out.write_all(
        &table.into_iter().flat_map(|number| (number as u64).to_le_bytes()).collect::<Vec<_>>(),
    )?;
    for (section, padding) in sections.into_iter().zip(paddings) {
        out.write_all(&[0; ALIGNMENT][..padding])?;
        out.write_all(section)?;
    }
    Ok(())
}

fn section_table(bytes: &[u8]) -> Option<Vec<Range<usize>>> {
    let word = |index: usize| {
        let word = bytes.get(PREAMBLE + 8 * index..)?.first_chunk()?;
        usize::try_from(u64::from_le_bytes(*word)).ok()
    };
    let range = |section: usize| {
        let start = word(1 + 2 * section).filter(|start| start % ALIGNMENT == 0)?;
        Some(start..start.checked_add(word(2 + 2 * section)?).filter(|&end| end <= bytes.len())?)
    };
    (0..word(0).filter(|&count| count <= Section::ALL.len())?).map(range).collect()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::{Image, Section};

    #[test]
    fn the_map_is_private_as_older_kernels_demand() {
        let image = Image::create(&[(Section::Offsets, &[0; 8])]).unwrap();
        let start = format!("{:x}-", image.bytes().as_ptr() as usize);
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let line = maps.lines().find(|line| line.starts_with(&start)).unwrap();
        assert_eq!(line.split(' ').nth(1), Some("r--p"));
    }
}
