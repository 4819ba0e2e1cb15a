//! The streets of the solved component, each once, with both of its ways.

use std::borrow::Cow;
use std::collections::HashMap;

use kmedian_core::metric::Space;
use kmedian_formats::draft::edges::Numbered;
use kmedian_formats::draft::layout::{Class, Layout};

/// Stands for a label that is no vertex of the map.
const ABSENT: u32 = u32::MAX;

pub(super) struct Street<'a> {
    pub ends: [u32; 2],
    /// Its points, with both ends.
    pub course: Cow<'a, [[f64; 2]]>,
    /// The length along its course and against it, where there is such a way.
    pub lengths: [Option<f64>; 2],
    pub class: Class,
}

pub(super) struct StreetMap<'a> {
    /// For each vertex, its place, the position of its label and the bits of its roles.
    pub places: Vec<[f64; 2]>,
    pub labels: Vec<u32>,
    pub roles: Vec<u8>,
    pub streets: Vec<Street<'a>>,
    /// The ways between streets and the points beside them, with their lengths. They are not drawn.
    pub links: Vec<([u32; 2], f64)>,
}

/// The length of `course` itself.
pub(super) fn span(course: &[[f64; 2]], space: Space) -> f64 {
    course.array_windows().map(|&[a, b]| space.distance(a, b)).sum()
}

impl<'a> StreetMap<'a> {
    /// The streets between the labels in `kept`, which become its vertices in that order.
    pub fn new(input: &Numbered, layout: &'a Layout, kept: &[u32]) -> Self {
        let mut numbers = vec![ABSENT; input.numbers.len() + input.text_ends.len()];
        kept.iter().zip(0..).for_each(|(&label, number)| numbers[label as usize] = number);
        let length = |edge: usize| input.lengths.as_ref().map_or(1.0, |all| all[edge]);
        let count = layout.classes.len();
        let mut backs: Vec<_> =
            (0..count).map(|edge| (!input.is_directed).then(|| length(edge))).collect();
        input
            .returns
            .iter()
            .zip(count..)
            .for_each(|(&edge, back)| backs[edge] = Some(length(back)));

        let (mut places, mut streets) = (vec![[f64::NAN; 2]; kept.len()], Vec::<Street>::new());
        // A file may list each way of a street as an edge, and a point must join both.
        let mut by_ends = HashMap::<([u32; 2], [u64; 2]), usize>::new();
        for (edge, back) in backs.into_iter().enumerate() {
            let (mut ends, mut course) =
                (input.ends[edge].map(|end| numbers[end as usize]), Cow::from(layout.course(edge)));
            if ends.contains(&ABSENT) {
                continue;
            }
            (places[ends[0] as usize], places[ends[1] as usize]) =
                (course[0], course[course.len() - 1]);
            let mut lengths = [Some(length(edge)), back];
            if (ends[0], course[1]) > (ends[1], course[course.len() - 2]) {
                ends.reverse();
                lengths.reverse();
                course.to_mut().reverse();
            }
            let at = *by_ends.entry((ends, course[1].map(f64::to_bits))).or_insert(streets.len());
            match streets.get_mut(at).filter(|twin| twin.course == course) {
                Some(twin) => {
                    let least = |way: usize| {
                        [twin.lengths[way], lengths[way]].into_iter().flatten().reduce(f64::min)
                    };
                    twin.lengths = [0, 1].map(least);
                }
                None => streets.push(Street { ends, course, lengths, class: layout.classes[edge] }),
            }
        }
        // A vertex without edges or coordinates is drawn where the first street starts.
        let fallback = streets.first().map_or([0.0; 2], |street| street.course[0]);
        places.iter_mut().filter(|place| place[0].is_nan()).for_each(|place| *place = fallback);
        Self {
            places,
            labels: kept.to_vec(),
            roles: vec![0; kept.len()],
            streets,
            links: Vec::new(),
        }
    }

    pub fn add_vertex(&mut self, place: [f64; 2], label: u32, roles: u8) -> u32 {
        self.places.push(place);
        self.labels.push(label);
        self.roles.push(roles);
        self.places.len() as u32 - 1
    }

    /// The ends and the length of every edge, or of every arc if it `is_directed`.
    pub fn edges(&self, is_directed: bool) -> (Vec<[u32; 2]>, Vec<f64>) {
        let streets = self.streets.iter().map(|street| (street.ends, street.lengths));
        let links = self.links.iter().map(|&(ends, length)| (ends, [Some(length); 2]));
        let ways = |([from, to], [along, against]): ([u32; 2], [Option<f64>; 2])| {
            let against = against.filter(|_| is_directed).map(|length| ([to, from], length));
            along.map(|length| ([from, to], length)).into_iter().chain(against)
        };
        streets.chain(links).flat_map(ways).unzip()
    }
}
