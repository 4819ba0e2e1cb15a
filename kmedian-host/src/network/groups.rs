//! The groups of the sites or of the clients, such as their districts.

use indexmap::IndexSet;
use kmedian_core::Vertex;

use super::image::Image;
use super::section::Role;

/// The number of a vertex that is in no group.
const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub(crate) struct Groups {
    pub names: IndexSet<String>,
    numbers: Vec<u32>,
}

impl Groups {
    /// None of so many `vertices` is in a group yet.
    pub fn new(vertices: usize) -> Self {
        Self { names: IndexSet::new(), numbers: vec![NONE; vertices] }
    }

    /// Those that `image` has for `role`, if any.
    pub fn of(image: &Image, role: Role) -> Option<Self> {
        let (_, numbers) = image.all(role.groups()[0]).split_last()?;
        Some(Self { names: Self::names(image, role), numbers: numbers.to_vec() })
    }

    pub(super) fn names(image: &Image, role: Role) -> IndexSet<String> {
        serde_json::from_slice(image.all(role.groups()[1])).unwrap_or_default()
    }

    /// The number of the group of `vertex`, if it has one.
    pub fn at(&self, vertex: Vertex) -> Option<usize> {
        Some(self.numbers[vertex] as usize).filter(|&number| number < self.names.len())
    }

    /// Puts `vertex` in the group `name`. Returns false if it is in another.
    pub fn put(&mut self, vertex: Vertex, name: &str) -> bool {
        let number = self.names.insert_full(name.to_owned()).0 as u32;
        [NONE, number].contains(&std::mem::replace(&mut self.numbers[vertex], number))
    }

    /// The bytes of its two sections. The names are sorted, so that the order of the rows changes nothing.
    pub fn sections(&self) -> [Vec<u8>; 2] {
        let mut names = self.names.clone();
        names.sort();
        let sorted = |&number: &u32| {
            self.names.get_index(number as usize).and_then(|name| names.get_index_of(name))
        };
        let numbers = self.numbers.iter().map(|number| sorted(number).map_or(NONE, |at| at as u32));
        let numbers: Vec<u32> = numbers.chain([names.len() as u32]).collect();
        [bytemuck::cast_slice(&numbers).to_vec(), serde_json::to_vec(&names).unwrap_or_default()]
    }
}
