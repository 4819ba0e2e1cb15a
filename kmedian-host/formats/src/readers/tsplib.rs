//! TSPLIB (Reinelt 1991): lines of `KEY : VALUE`, then sections. Coordinates are points, and an
//! explicit matrix is a cost table in which every node is a client and a site. Edges alone are a graph.

use indexmap::IndexMap;

use crate::draft::geometry::Geometry;
use crate::draft::input::{Content, Draft, Input};
use crate::draft::numbered::{check_count, vertex, vertex_count};
use crate::draft::options::Round;
use crate::draft::points::Points;
use crate::draft::quantity::Carried;
use crate::draft::reference::Reference;
use crate::message::error::quoted;
use crate::text::amount::MAX_AMOUNT;
use crate::text::lines::Head;
use crate::{Error, ReadOptions, Result};

/// The key and the value of `line`, if it does not start with a number.
fn entry(line: &str) -> Option<(String, &str)> {
    let (key, value) =
        line.split_once(':').or(line.trim().split_once([' ', '\t'])).unwrap_or((line, ""));
    key.trim().starts_with(char::is_alphabetic).then(|| (key.trim().to_uppercase(), value.trim()))
}

pub(crate) fn recognises(head: &Head) -> bool {
    let lines = head.text.lines().filter(|line| !line.trim().is_empty());
    let keys: Vec<String> = lines.map_while(entry).map(|(key, _)| key).collect();
    let has = |key: &str| keys.iter().any(|known| known == key);
    has("DIMENSION")
        && (has("NODE_COORD_SECTION")
            || has("EDGE_WEIGHT_SECTION")
            || has("EDGE_WEIGHT_TYPE")
            || has("EDGE_DATA_SECTION"))
}

#[derive(Default)]
struct File {
    size: Option<u32>,
    kind: String,
    layout: String,
    places: IndexMap<String, [f64; 2]>,
    weights: Vec<f64>,
    edges: Vec<[u32; 2]>,
}

pub(crate) fn read(input: &mut Input) -> Result<()> {
    let (graph, mut file, mut section) = (&mut input.graph, File::default(), String::new());
    let mut has_demand = false;
    for &(quantity, ref name) in input.wanted.iter().filter(|wanted| !wanted.0.is_group()) {
        if !name.eq_ignore_ascii_case("demand") {
            return Err(Error::input(format!(
                "a TSPLIB file has no column {}, only \"demand\"",
                quoted(name)
            )));
        }
        graph.carried.push(Carried::new(
            quantity,
            name.clone(),
            1,
            graph.amounts.called(quantity.noun()),
        ));
    }
    while let Some(line) = input.text.next_line()? {
        let at_line = |cause: String| Error::at_line(line.number, cause);
        if let Some((key, value)) = entry(&line.text) {
            match &*key {
                "EOF" => break,
                "DIMENSION" => file.size = Some(vertex_count(line.number, Some(value))?),
                "EDGE_WEIGHT_TYPE" => file.kind = value.to_uppercase(),
                "EDGE_WEIGHT_FORMAT" => file.layout = value.to_uppercase(),
                _ => {}
            }
            section = key;
            continue;
        }
        let words: Vec<&str> = line.text.split_whitespace().collect();
        match (&*section, &words[..]) {
            (_, []) => {}
            ("NODE_COORD_SECTION", &[label, x, y, ..]) => {
                let place = [coordinate(x).map_err(at_line)?, coordinate(y).map_err(at_line)?];
                if file.places.insert(label.to_owned(), place).is_some() {
                    return Err(at_line(format!("{} names two points", quoted(label))));
                }
            }
            ("NODE_COORD_SECTION", _) => {
                return Err(at_line("a node needs two coordinates".to_owned()));
            }
            ("EDGE_WEIGHT_SECTION", _) => {
                for word in words {
                    file.weights.push(graph.amounts.called("cost").read(word).map_err(at_line)?);
                }
            }
            // A row is an edge, or a node and its neighbours. Lists end with -1.
            ("EDGE_DATA_SECTION", [from, others @ ..]) => {
                let node = |word| vertex(line.number, Some(word), file.size.unwrap_or(0));
                for to in others.iter().filter(|&&word| word != "-1") {
                    file.edges.push([node(from)?, node(to)?]);
                }
            }
            ("DEMAND_SECTION", &[label, amount]) => {
                has_demand = true;
                graph
                    .carried
                    .iter_mut()
                    .try_for_each(|carried| carried.add(label, amount))
                    .map_err(at_line)?;
            }
            _ => {}
        }
    }
    match (has_demand, graph.carried.is_empty()) {
        (false, false) => return Err(Error::input("there is no DEMAND_SECTION")),
        (true, true) => graph.reading.warn(
            "ignored-demand",
            "every node has a demand of 1; to use the DEMAND_SECTION, pass --demand-column demand",
        ),
        _ => {}
    }
    file.finish(input.text.line_number(), graph, input.options)
}

fn coordinate(word: &str) -> std::result::Result<f64, String> {
    let value = word.parse().ok().filter(|value: &f64| value.abs() <= MAX_AMOUNT);
    value.ok_or_else(|| format!("the coordinate {} is not a number", quoted(word)))
}

impl File {
    fn finish(self, line: u64, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
        let size = self
            .size
            .filter(|&size| size > 0)
            .ok_or_else(|| Error::input("there is no DIMENSION above 0"))?;
        let (geometry, round) = match &*self.kind {
            "" if !self.edges.is_empty() => {
                self.edges.into_iter().try_for_each(|ends| graph.add(line, ends, None))?;
                graph.edges.undirect();
                graph.edges.declare_numbers(1..size + 1);
                return Ok(());
            }
            "EXPLICIT" => return self.costs(line, size, graph, options),
            "EUC_2D" => (Geometry::Plane, Round::Nearest),
            "CEIL_2D" => (Geometry::Plane, Round::Up),
            "MAN_2D" => (Geometry::Manhattan, Round::Nearest),
            "MAX_2D" => (Geometry::Maximum, Round::Nearest),
            "ATT" => (Geometry::TsplibAtt, Round::Up),
            "GEO" => (Geometry::TsplibGeo, Round::Up),
            other => {
                return Err(Error::input(format!(
                    "the EDGE_WEIGHT_TYPE {} is none of EUC_2D, CEIL_2D, MAN_2D, MAX_2D, ATT, GEO and EXPLICIT",
                    quoted(other)
                )));
            }
        };
        check_count(line, self.places.len() as u64, size.into(), "nodes")?;
        let (labels, places) = self.places.into_iter().unzip();
        graph.content = Content::Points(Points {
            round,
            ..Points::new(labels, places, Reference::bare(geometry))
        });
        Ok(())
    }

    fn costs(self, line: u64, size: u32, graph: &mut Draft, options: &ReadOptions) -> Result<()> {
        // Which of the entries before, on and after the diagonal a row has. In a symmetric matrix,
        // the upper columns are the lower rows.
        let [before, on, after] = match &*self.layout {
            "FULL_MATRIX" => [true, true, true],
            "UPPER_ROW" | "LOWER_COL" => [false, false, true],
            "LOWER_ROW" | "UPPER_COL" => [true, false, false],
            "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => [false, true, true],
            "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => [true, true, false],
            other => {
                return Err(Error::input(format!(
                    "the EDGE_WEIGHT_FORMAT {} is not known",
                    quoted(other)
                )));
            }
        };
        let side = u64::from(size);
        let entries =
            (u64::from(before) + u64::from(after)) * (side * (side - 1) / 2) + u64::from(on) * side;
        check_count(line, self.weights.len() as u64, entries, "weights")?;
        graph.start_costs(options);
        let pairs = (1..=size).flat_map(|row| {
            let first = if before { 1 } else { row + u32::from(!on) };
            let last = if after { size } else { row - u32::from(!on) };
            (first..=last).map(move |column| [row, column])
        });
        for ([row, column], cost) in pairs
            .zip(self.weights)
            .filter(|&([a, b], cost)| a != b && options.no_route != Some(cost))
        {
            graph.edges.push([row, column], cost);
            if before != after {
                graph.edges.push([column, row], cost);
            }
        }
        // Asymmetric files fill the diagonal with a large number, to keep a tour off it.
        (1..=size).for_each(|node| graph.edges.push([node, node], 0.0));
        Ok(())
    }
}
