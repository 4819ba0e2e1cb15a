//! Files as other tools write them, packed as collections ship them, and damaged.

use std::io::Write;

use crate::support::{Folder, data, data_path, data_table, number, path_of};

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn real_files_have_their_sizes_even_without_their_names() {
    for row in data_table("formats.tsv") {
        let flags =
            if row["format"] == "semicolon adjacency list" { "--input-format adjlist" } else { "" };
        let name = format!("formats/{}", row["file"]);
        let folder = Folder::with_graph(std::fs::read(data_path(&name)).unwrap());
        for path in [data(&name), "g.txt".to_owned()] {
            let result = folder.json(&format!("info {path} {flags}"));
            for size in ["vertices", "edges", "max_degree"] {
                assert_eq!(
                    result["graph"][size].to_string(),
                    row[size],
                    "{size} of {name} as {path}"
                );
            }
        }
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut out = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    out.write_all(bytes).unwrap();
    out.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut out = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    out.write_all(bytes).unwrap();
    out.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut out =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1)).unwrap();
    out.write_all(bytes).unwrap();
    out.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut out = tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        out.append_data(&mut header, name, *bytes).unwrap();
    }
    out.into_inner().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut out = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        out.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        out.write_all(bytes).unwrap();
    }
    out.finish().unwrap().into_inner()
}

#[test]
fn packed_files_are_read_whole_or_refused() {
    let text = path_of(3000).into_bytes();
    let (one, other) = text.split_at(9001);
    let mut packed = [gzip, bzip2, xz, zstd].map(|pack| [pack(one), pack(other)].concat()).to_vec();
    packed.push(bzip2(&tar(&[("x/README.x", b"a b"), ("x/meta.x", b"c d"), ("x/out.x", &text)])));
    packed.push(gzip(&tar(&[
        ("x/x_coord.mtx", b"a b"),
        ("x/x.mtx", &text),
        ("x/x_nodename.txt", b"c d"),
    ])));
    packed.push(zip(&[
        ("readme.html", b"<p>"),
        ("__MACOSX/._x.edges", b"\0"),
        ("x.txt", b"About x"),
        ("x.edges", &text),
    ]));
    packed.push(tar(&[("x.txt.gz", &gzip(&text))]));
    for bytes in packed {
        let result = Folder::new().pipe("info - --format json", &bytes).json();
        assert_eq!(number(&result["graph"]["edges"]), 2999.0);
        let error = Folder::with_graph(&bytes[..bytes.len() * 2 / 3]).error("info g.txt");
        assert!(error.contains("cut short"), "{}: {error}", result["graph"]["compression"]);
    }
}

#[test]
fn an_archive_of_two_graphs_asks_which() {
    let folder = Folder::with_graph(zip(&[("a/one.txt", b"a b\n"), ("a/two.txt", b"a b\nb c\n")]));
    assert!(folder.error("info g.txt").contains("--member"));
    assert_eq!(number(&folder.json("info g.txt --member two.txt")["graph"]["edges"]), 2.0);
}

#[test]
fn shared_names_stay_distinct() {
    let folder = Folder::with_graph(
        "*Vertices 4\n1 \"Smith\"\n2 \"Smith\"\n3 \"Smith (1)\"\n*Edges\n1 2\n2 3\n3 4\n",
    );
    folder.run("eval g.txt --centers 4 --assign to.csv").success();
    assert_eq!(
        folder.read("to.csv"),
        "k,vertex,center,distance\n1,4,4,0\n1,Smith (1),4,1\n1,Smith (1) (1),4,3\n1,Smith (2),4,2\n"
    );
}

#[test]
fn one_label_in_two_spellings() {
    let folder = Folder::with_graph(",É,B,C\né,0,1,0\nb,1,0,1\nc,0,1,0\n");
    assert_eq!(number(&folder.json("eval g.txt --centers E\u{301}")["farness"]), 3.0);
}

#[test]
fn tables_that_resemble_another_format() {
    assert_eq!(
        Folder::with_graph("a knows b\nb likes c\nc hates a\n").json("info g.txt")["graph"]["format"],
        "sif"
    );
    let square =
        Folder::with_graph((1..6).map(|v| format!("{v} {} 5 1 9\n", v + 1)).collect::<String>());
    assert!(square.error("info g.txt").contains("could be an adjacency matrix or an edge list"));
}

#[test]
fn exports_of_networkx_and_pandas() {
    let files = [
        "a,0.0,1.5,0.0\nb,1.5,0.0,2.0\nc,0.0,2.0,0.0\n",
        "source target km\n\"Smith, J\" b 1.5\nb \"Lee, K\" 2\n",
        "a b {'weight': 1.5}\nb c {'length': 9, 'weight': 2}\n",
        "<graphml><key id='i' for='edge' attr.name='weight'/><key id='f' for='edge' attr.name='weight'/><graph><node id='a'/><node id='b'/><node id='c'/>\
         <edge source='a' target='b'><data key='f'>1.5</data></edge><edge source='b' target='c'><data key='i'>2</data></edge></graph></graphml>",
    ];
    for file in files {
        assert_eq!(
            number(&Folder::with_graph(file).json("eval g.txt --weighted --centers b")["farness"]),
            3.5,
            "{file}"
        );
    }
    assert!(
        Folder::with_graph("0,1,2\n1,1,3\n2,1,4\n3,1,5\n")
            .run("info g.txt")
            .stderr
            .contains("if it is an index")
    );
    assert!(
        Folder::with_graph("a;b;1.200\nb;c;950\n")
            .error("info g.txt --weighted")
            .contains("--decimal")
    );
    assert!(
        Folder::with_graph("# Nodes: 5 Edges: 10\n1 2\n2 3\n")
            .error("info g.txt")
            .contains("2 of the 10 edges")
    );
}

#[test]
fn two_billion_declared_vertices_cost_nothing() {
    for text in
        ["p edge 2000000000 1\ne 1 2000000000\n", "*Vertices 2000000000\n*Edges\n1 2000000000\n"]
    {
        assert_eq!(
            number(&Folder::with_graph(text).json("info g.txt")["graph"]["dropped_vertices"]),
            1_999_999_998.0
        );
    }
}

#[test]
fn damaged_and_ambiguous_files() {
    let deep =
        ["graph [".to_owned() + &" a [".repeat(300), "<graphml>".to_owned() + &"<a>".repeat(300)];
    let files = [
        "p edge 4000000000 1\ne 1 2\n",
        "p sp 3 3\na 1 2 5\na 2 3 5\n",
        "p sp 3 2\na 1 2 5\na 2 4 5\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.5\n2 3\n",
        "%%MatrixMarket matrix coordinate pattern general\n3 3 5\n1 2\n",
        "*Vertices 3\n*Matrix\n0 1 0\n1 0\n",
        "graph [ node [ id 1 ] node [ id 2 ]\nedge [ source 1 target 3 ] ]\n",
        "graph [ node [ id 1 ] node [ id 1 ] ]\n",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ]\n",
        "<graphml><graph><node id='a'/><node id='b'/>\n<edge source='a' target='b'/>\n",
        "<!DOCTYPE x [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]>\n<graphml><graph><node id='&b;'/></graph></graphml>",
        "<!DOCTYPE x [<!ENTITY e SYSTEM 'other.txt'>]>\n<gexf>&e;</gexf>",
        &deep[0],
        &deep[1],
        ",a,b,c\na,0,1,0\nb,1,0,1\n",
        ",a,b,c\na,0,1,#DIV/0!\nb,1,0,1\nc,0,1,0\n",
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\nTotal,1,2,1\n",
        "a,b,c,\n0,1,0,a\n1,0,1,b\n0,1,0,c\n",
        "0 1 2\n1 0 3\n2 3 0\n",
        "3 2 1\n1 2 4\n2 3 5\n",
        "4 4\n2 4\n1 3\n2 4\n1 3\n",
        "a;b\nb;c;d\n",
        "source,target\nsource,a\na,target\n",
        "a,\"b\nb,c\n",
        "{\"nodes\": [], \"links\": []}",
        "graph G {\n a -- b\n}\n",
    ];
    let errors = files.map(|text| {
        format!(
            "{:?}\n{}",
            &text[..text.len().min(100)],
            Folder::with_graph(text).error("info g.txt")
        )
    });
    insta::assert_snapshot!(errors.concat());
}

const PATH: &[u8] = b"a b\nb c\n";

#[track_caller]
fn edges(bytes: impl AsRef<[u8]>) -> f64 {
    number(&Folder::with_graph(bytes).json("info g.txt")["graph"]["edges"])
}

#[test]
fn zeros_may_pad_a_compressed_file_but_nothing_else() {
    for pack in [gzip, bzip2, xz, zstd] {
        assert_eq!(edges([pack(PATH), vec![0; 512], pack(b"c d\n"), vec![0; 512]].concat()), 3.0);
        let folder = Folder::with_graph(
            [pack(PATH), vec![0; 512], b"c d, and more text\n".to_vec()].concat(),
        );
        assert!(folder.error("info g.txt").contains("damaged"));
    }
}

#[test]
fn large_windows_are_read_up_to_a_stated_limit() {
    // One raw block, in a frame whose window has 2^bits bytes.
    let frame = |bits: u8| {
        [&[0x28, 0xb5, 0x2f, 0xfd, 0, (bits - 10) << 3, 8 << 3 | 1, 0, 0], PATH].concat()
    };
    assert_eq!(edges(frame(31)), 2.0);
    assert!(Folder::with_graph(frame(32)).error("info g.txt").contains("limit of 2 GiB"));

    // The first block's header is bytes 12 to 20, with the dictionary's size in its fifth.
    let mut file = xz(PATH);
    file[16] = 38;
    let checksum = crc32fast::hash(&file[12..20]);
    file[20..24].copy_from_slice(&checksum.to_le_bytes());
    let error = Folder::with_graph(file).error("info g.txt");
    assert!(error.contains("limit of 1 GiB") && !error.contains("damaged"), "{error}");
}

#[test]
fn zips_of_other_tools() {
    // Python's zipfile wrote these, each with PATH as its one file.
    assert_eq!(edges(include_bytes!("fixtures/bzip2.zip")), 2.0);
    assert_eq!(edges(include_bytes!("fixtures/lzma.zip")), 2.0);
    assert_eq!(edges(zip(&[("x\\README.txt", b"a b"), ("x\\roads.txt", PATH)])), 2.0);
}

#[test]
fn citations_are_data_and_a_citation_is_not() {
    assert_eq!(edges(zip(&[("CITATION.txt", b"a b"), ("citations.csv", PATH)])), 2.0);
    let folder = Folder::with_graph(zip(&[("papers.csv", b"a b"), ("citations.csv", PATH)]));
    assert!(folder.error("info g.txt").contains("--member"));
    let folder = Folder::with_graph(zip(&[("old_edges.csv", b"a b"), ("citations.csv", PATH)]));
    assert_eq!(folder.json("info g.txt")["warnings"][0]["code"], "ambiguous-member");
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let text = "<?xml version='1.0' encoding='ISO-8859-2'?>\n<graphml><graph><node id='Łódź'/>\
                <node id='b'/><edge source='Łódź' target='b'/></graph></graphml>";
    let folder = Folder::with_graph(encoding_rs::ISO_8859_2.encode(text).0);
    assert_eq!(number(&folder.json("eval g.txt --centers Łódź")["farness"]), 1.0);
    let unknown = text.replace("ISO-8859-2", "cp437");
    let folder = Folder::with_graph(encoding_rs::ISO_8859_2.encode(&unknown).0);
    assert_eq!(folder.json("info g.txt")["warnings"][0]["code"], "unknown-encoding");
}

/// `start`, 65 MiB of `filler` and `end`, as a small gzip file.
fn past_64_mib(start: &str, filler: &str, end: &str) -> Vec<u8> {
    let mib = gzip(filler.repeat((1 << 20) / filler.len()).as_bytes());
    [gzip(start.as_bytes()), mib.repeat(65), gzip(end.as_bytes())].concat()
}

#[test]
fn xml_may_be_one_long_line() {
    let filler = format!("<!--{}-->", " ".repeat(1017));
    let end = "<node id='b'/><edge source='a' target='b'/></graph></graphml>";
    assert_eq!(edges(past_64_mib("<graphml><graph><node id='a'/>", &filler, end)), 1.0);
}

#[test]
fn input_that_would_fill_the_memory_is_refused() {
    let mut header = tar::Header::new_gnu();
    header.set_entry_type(tar::EntryType::GNULongName);
    header.set_size(1 << 32);
    header.set_cksum();
    let line = "a".repeat(1023) + "\n";
    let files = [
        (past_64_mib("<graphml><!--", &line, ""), "longer than 64 MiB"),
        (past_64_mib("<graphml>", &format!("{}<b/>", &line[4..]), ""), "longer than 64 MiB"),
        ([gzip(header.as_bytes()), past_64_mib("", "a", "")].concat(), "limit of 1 MiB"),
        ("a,".repeat(1 << 20).into(), "more than 65536 columns"),
    ];
    for (bytes, cause) in files {
        let error = Folder::with_graph(bytes).error("info g.txt");
        assert!(error.contains(cause), "{error}");
    }
}
