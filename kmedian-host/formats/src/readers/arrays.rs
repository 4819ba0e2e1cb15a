//! The arrays that the Python package sends. This is no public format: it changes with the package.
//!
//! After the magic bytes come three little-endian u64: the vertices, the edges, and the sum of 1 if
//! there are lengths and 2 if the edges run both ways. Then two u32 for each edge, and then an f64 for each edge. Vertices count from 0.
//! In a cost table an edge runs from a client to a site, and its length may be infinite.

use std::io::Read;

use bytemuck::Pod;

use crate::draft::edges::Edges;
use crate::draft::format::Format;
use crate::draft::input::Draft;
use crate::draft::labels::NUMBER_LIMIT;
use crate::text::amount;
use crate::text::stream::Stream;
use crate::{Error, ReadOptions, Result};

pub(crate) const MAGIC: &[u8] = b"\x89KMA\r\n\x1a\n";
/// Values are read this many at a time, so a declared size alone allocates nothing.
const BLOCK: u64 = 1 << 16;

pub(crate) fn read(mut stream: Stream, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
    let sizes: Vec<u64> = values(&mut stream, 4)?;
    let (vertices, count, is_weighted) = (sizes[1], sizes[2], sizes[3] & 1 != 0);
    let is_costs = options.format == Some(Format::Costs) && is_weighted;
    graph.edges = Edges::new(is_weighted).directed(options.keeps_direction() && sizes[3] & 2 == 0);
    if is_costs {
        graph.start_costs();
    }
    graph.edges.ends = values(&mut stream, count)?;
    graph.reading.format = "arrays".to_owned();
    if vertices > NUMBER_LIMIT.into()
        || graph.edges.ends.as_flattened().iter().any(|&end| u64::from(end) >= vertices)
    {
        return Err(Error::input("an edge ends at no vertex"));
    }
    if is_weighted {
        let lengths: Vec<f64> = values(&mut stream, count)?;
        for (&length, [u, v]) in lengths.iter().zip(&graph.edges.ends) {
            if is_costs && length == f64::INFINITY {
                continue;
            }
            amount::check("length", length, &|| {
                format!("{length} of the edge from \"{u}\" to \"{v}\"")
            })
            .map_err(Error::input)?;
        }
        graph.edges.lengths = Some(lengths);
    }
    if !is_costs {
        graph.edges.declare_numbers(0..vertices as u32);
    }
    Ok(())
}

fn values<T: Pod>(stream: &mut Stream, count: u64) -> Result<Vec<T>> {
    let mut values = Vec::new();
    while (values.len() as u64) < count {
        let start = values.len();
        values.resize(start + BLOCK.min(count - start as u64) as usize, T::zeroed());
        stream
            .read_exact(bytemuck::cast_slice_mut(&mut values[start..]))
            .map_err(|_| Error::input("the arrays are cut short"))?;
    }
    Ok(values)
}
