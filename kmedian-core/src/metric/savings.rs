//! What sites save clients, in the forms that tables and sums of gains take.

use crate::graph::Vertex;

/// Which of some sites are near one client, a bit each.
pub type SiteMask = [u64; 4];
/// The number of those sites.
pub const MASK_SITES: usize = 8 * size_of::<SiteMask>();
/// It is shown a radius, and each vertex's mask for it.
pub type MaskVisitor<'a> = &'a mut (dyn FnMut(usize, &[SiteMask]) + Send);

/// A client, zone or site, by number, with a saving.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
pub struct Entry {
    /// The number.
    pub id: u32,
    /// The saving.
    pub saving: f64,
}

/// A site, and all that it saves anything.
#[derive(Clone)]
pub struct Column {
    /// The site.
    pub site: Vertex,
    /// The clients or zones, roughly the nearest first.
    pub entries: Vec<Entry>,
    /// The work that it took to find them.
    pub work: u64,
}

/// Whose savings a column lists.
#[derive(Clone, Copy)]
pub struct ColumnQuery<'a> {
    /// Each client's weight. One without any is left out.
    pub weights: &'a [f64],
    /// Each client's zone, if an entry is to be a zone's sum of weight times saving. Otherwise it
    /// is one client's saving, without its weight.
    pub zones: Option<&'a [u32]>,
}

/// A client that credits each site below `limit` with `weight` times the rest of the way.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    /// The client.
    pub client: Vertex,
    /// The distance from which on it credits nothing.
    pub limit: f64,
    /// Its demand, or its weight in a sample.
    pub weight: f64,
}

/// A sum for each site, in whole units and rounded up, so that the order of the terms does not matter.
pub struct Credits {
    /// The sums.
    pub sums: Vec<i64>,
    /// Units per whole. It is a power of two, so whole numbers stay exact.
    pub scale: f64,
}

impl Credits {
    /// `units`, which are not negative, as a whole number that is no lower.
    #[inline(always)]
    pub(super) fn rounded_up(units: f64) -> i64 {
        let whole = units as i64;
        whole + i64::from((whole as f64) < units)
    }
}

/// A column while its search is under way.
#[derive(Default)]
pub(super) struct ColumnDraft {
    entries: Vec<Entry>,
    /// Each zone's place among the entries, from 1, or else 0.
    places: Vec<u32>,
}

impl ColumnDraft {
    /// Enters what the site saves `client`, if that is anything.
    #[inline]
    pub fn add(&mut self, query: ColumnQuery, client: Vertex, saving: f64) {
        if saving <= 0.0 || query.weights[client] == 0.0 {
            return;
        }
        let Some(zones) = query.zones else {
            return self.entries.push(Entry { id: client.0, saving });
        };
        let zone = zones[client] as usize;
        if zone >= self.places.len() {
            self.places.resize(zone + 1, 0);
        }
        if self.places[zone] == 0 {
            self.entries.push(Entry { id: zone as u32, saving: 0.0 });
            self.places[zone] = self.entries.len() as u32;
        }
        self.entries[self.places[zone] as usize - 1].saving += query.weights[client] * saving;
    }

    /// The column, after which the draft is blank.
    pub fn finish(&mut self, site: Vertex, work: u64) -> Column {
        let entries = self.entries.clone();
        for entry in self.entries.drain(..) {
            if let Some(place) = self.places.get_mut(entry.id as usize) {
                *place = 0;
            }
        }
        Column { site, entries, work }
    }
}
