//! Any bytes give a graph or a refusal. The first byte chooses the options.

#![no_main]

use kmedian_host::{Network, ReadOptions};

const FORMATS: [&str; 15] = [
    "edgelist", "adjlist", "matrix", "mtx", "pajek", "gml", "graphml", "gexf", "metis", "dimacs",
    "sif", "orlib", "costs", "points", "tsplib",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, content)) = bytes.split_first() else { return };
    let mut options = ReadOptions::default();
    options.weighted = [None, Some(true)][usize::from(choice & 1)];
    if choice & 2 != 0 {
        options.header = Some(choice & 4 != 0);
    }
    // Without a named header, this bit is free.
    if choice & 6 == 4 {
        options = options.with_direction("to-centers").unwrap();
        options.all_components = true;
    }
    if let Some(format) = FORMATS.get(usize::from(choice >> 3 ^ 16)) {
        options = options.with_format(format).unwrap();
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    match Network::read_with(&file, &options) {
        Ok(network) => assert!(network.vertex_count() > 0),
        Err(error) => assert!(error.is_bad_input(), "{error}"),
    }
});
