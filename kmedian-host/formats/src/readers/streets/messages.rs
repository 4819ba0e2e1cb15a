//! The messages of OpenStreetMap's binary format, with the fields that a street map needs.

use prost::Message;

/// Coordinates are in these parts of a degree.
const NANO: f64 = 1e9;

#[derive(Message)]
pub(super) struct HeaderBlock {
    #[prost(string, repeated, tag = "4")]
    pub required_features: Vec<String>,
}

#[derive(Message)]
pub(super) struct PrimitiveBlock {
    #[prost(message, required, tag = "1")]
    pub texts: StringTable,
    #[prost(message, repeated, tag = "2")]
    pub groups: Vec<PrimitiveGroup>,
    /// The nanodegrees in one unit of a coordinate, and those that are added to each.
    #[prost(int32, optional, tag = "17", default = "100")]
    granularity: Option<i32>,
    #[prost(int64, tag = "19")]
    lat_offset: i64,
    #[prost(int64, tag = "20")]
    lon_offset: i64,
}

#[derive(Message)]
pub(super) struct StringTable {
    #[prost(bytes = "vec", repeated, tag = "1")]
    pub all: Vec<Vec<u8>>,
}

#[derive(Message)]
pub(super) struct PrimitiveGroup {
    #[prost(message, repeated, tag = "1")]
    pub nodes: Vec<Node>,
    #[prost(message, required, tag = "2")]
    pub dense: DenseNodes,
    #[prost(message, repeated, tag = "3")]
    pub ways: Vec<Way>,
}

#[derive(Message)]
pub(super) struct Node {
    #[prost(sint64, tag = "1")]
    pub id: i64,
    /// Its tags, as places among the block's texts.
    #[prost(uint32, repeated, tag = "2")]
    pub keys: Vec<u32>,
    #[prost(uint32, repeated, tag = "3")]
    pub values: Vec<u32>,
    #[prost(sint64, tag = "8")]
    pub lat: i64,
    #[prost(sint64, tag = "9")]
    pub lon: i64,
}

/// The ids and the coordinates are in [steps](summed).
#[derive(Message)]
pub(super) struct DenseNodes {
    #[prost(sint64, repeated, tag = "1")]
    pub ids: Vec<i64>,
    #[prost(sint64, repeated, tag = "8")]
    pub lats: Vec<i64>,
    #[prost(sint64, repeated, tag = "9")]
    pub lons: Vec<i64>,
    /// The places of each node's keys and values in turn, and then a 0.
    #[prost(uint32, repeated, tag = "10")]
    pub tags: Vec<u32>,
}

#[derive(Message)]
pub(super) struct Way {
    /// Its tags, as places among the block's texts.
    #[prost(uint32, repeated, tag = "2")]
    pub keys: Vec<u32>,
    #[prost(uint32, repeated, tag = "3")]
    pub values: Vec<u32>,
    /// Its nodes, and in some files their coordinates, in [steps](summed).
    #[prost(sint64, repeated, tag = "8")]
    pub nodes: Vec<i64>,
    #[prost(sint64, repeated, tag = "9")]
    pub lats: Vec<i64>,
    #[prost(sint64, repeated, tag = "10")]
    pub lons: Vec<i64>,
}

impl PrimitiveBlock {
    /// The longitude and the latitude of a place in the block's units.
    pub fn degrees(&self, lon: i64, lat: i64) -> [f64; 2] {
        let nanos = |units: i64, offset: i64| {
            units.saturating_mul(self.granularity().into()).saturating_add(offset)
        };
        [nanos(lon, self.lon_offset), nanos(lat, self.lat_offset)].map(|angle| angle as f64 / NANO)
    }

    /// Each node of three lists of steps, with its degrees.
    pub fn placed(
        &self,
        ids: &[i64],
        lons: &[i64],
        lats: &[i64],
    ) -> impl Iterator<Item = (i64, [f64; 2])> {
        summed(ids).zip(summed(lons).zip(summed(lats)).map(|(lon, lat)| self.degrees(lon, lat)))
    }
}

/// The numbers of a list in which each is the step from the last.
pub(super) fn summed(steps: &[i64]) -> impl Iterator<Item = i64> {
    steps.iter().scan(0i64, |sum, &step| {
        *sum = sum.wrapping_add(step);
        Some(*sum)
    })
}
