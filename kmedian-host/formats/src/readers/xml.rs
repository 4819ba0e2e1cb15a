//! XML as a sequence of elements with line numbers. Only the five built-in entities and character
//! references are resolved, so nothing is fetched and nothing grows.

use std::io::{self, BufRead, Read};

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::attributes::MAX_DEPTH;
use crate::message::error::quoted;
use crate::text::lines::{Head, MAX_LINE, Text};
use crate::{Error, Result};

/// The most attributes of one element. No format has a tenth as many.
const MAX_ATTRIBUTES: usize = 1000;
/// A shorter line counts as this many bytes towards the limit, since each line takes time too.
const LEAST_LINE: usize = 64;

/// The name of the first element of `head`, if it is one of the formats.
pub(crate) fn root(head: &Head) -> Option<&'static str> {
    let text = Some(head.text.trim_start()).filter(|text| text.starts_with('<'))?;
    let opens = |name: &&str| {
        text.split('<').take(50).any(|tag| {
            tag.split([' ', '>', '\n', '\t']).next().and_then(|tag| tag.rsplit(':').next())
                == Some(name)
        })
    };
    ["graphml", "gexf", "osm"].into_iter().find(opens)
}

pub(crate) struct Element {
    pub line: u64,
    /// Its name without a namespace.
    pub name: String,
    attributes: Vec<(String, String)>,
    /// The text directly inside it, once it has ended.
    pub text: String,
    /// The bytes that its tag and the elements around it hold.
    held: usize,
}

impl Element {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|pair| pair.0 == key).map(|pair| pair.1.as_str())
    }

    pub fn required(&self, key: &str) -> Result<&str> {
        self.get(key)
            .ok_or_else(|| Error::at_line(self.line, format!("the {} has no {key}", self.name)))
    }
}

/// Calls `visit` as each element ends, with the elements around it, outermost first.
pub(crate) fn walk(
    text: &mut Text,
    mut visit: impl FnMut(&Element, &[Element]) -> Result<()>,
) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(Lines {
        text,
        line: String::new(),
        at: 0,
        taken: 0,
        error: None,
    });
    reader.config_mut().expand_empty_elements = true;
    let (mut open, mut buffer) = (Vec::<Element>::new(), Vec::new());
    loop {
        buffer.clear();
        // What the open elements hold counts towards the limit, or text in pieces would escape it.
        let held = open.last().map_or(0, |element| element.held + element.text.len());
        reader.get_mut().taken = held;
        let event = reader.read_event_into(&mut buffer);
        let line = reader.get_ref().text.line_number();
        let broken = |cause: String| Error::at_line(line, format!("the XML is broken: {cause}"));
        let mut append = |text: &str| {
            open.last_mut().iter_mut().for_each(|element| {
                element.text.push_str(if element.text.is_empty() {
                    text.trim_start()
                } else {
                    text
                })
            })
        };
        match event.map_err(|error| {
            reader.get_mut().error.take().unwrap_or_else(|| broken(error.to_string()))
        })? {
            Event::Text(text) => append(&text),
            Event::CData(text) => append(&text),
            Event::GeneralRef(name) => {
                match (resolve_predefined_entity(&name), name.resolve_char_ref()) {
                    (Some(text), _) => append(text),
                    (_, Ok(Some(char))) => append(&char.to_string()),
                    _ => {
                        return Err(Error::at_line(
                            line,
                            format!(
                                "the entity {} is not built in, and others are never expanded",
                                quoted(&name)
                            ),
                        ));
                    }
                }
            }
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(Error::at_line(
                    line,
                    format!("elements are nested more than {MAX_DEPTH} deep"),
                ));
            }
            Event::Start(start) => open.push(element(line, &start, held).map_err(broken)?),
            Event::End(_) => open.pop().map_or(Ok(()), |element| visit(&element, &open))?,
            Event::Eof => {
                return open.last().map_or(Ok(()), |element| {
                    Err(Error::at_line(line, format!("the file ends inside <{}>", element.name)))
                });
            }
            _ => {}
        }
    }
}

fn element(line: u64, start: &BytesStart, held: usize) -> std::result::Result<Element, String> {
    let mut attributes = Vec::new();
    for attribute in start.attributes() {
        if attributes.len() == MAX_ATTRIBUTES {
            return Err(format!("an element has more than {MAX_ATTRIBUTES} attributes"));
        }
        let attribute = attribute.map_err(|error| error.to_string())?;
        let unknown = |_| {
            format!(
                "{} has an entity that is not built in, and others are never expanded",
                quoted(&attribute.value)
            )
        };
        attributes.push((
            attribute.key.0.to_owned(),
            attribute.normalized_value(XmlVersion::Implicit1_0).map_err(unknown)?.into_owned(),
        ));
    }
    Ok(Element {
        line,
        name: start.local_name().into_inner().to_owned(),
        attributes,
        text: String::new(),
        held: held + start.len(),
    })
}

/// A text as UTF-8, a line at a time.
struct Lines<'a> {
    text: &'a mut Text,
    line: String,
    at: usize,
    /// The bytes that the current tag, comment or text has taken.
    taken: usize,
    /// Why the text could not be read.
    error: Option<Error>,
}

impl Lines<'_> {
    /// Moves to the next line if this one is used up.
    fn advance(&mut self) -> Result<()> {
        if self.taken > MAX_LINE {
            let cause = format!(
                "a tag, comment or text is longer than {} MiB or {} lines",
                MAX_LINE >> 20,
                MAX_LINE / LEAST_LINE
            );
            return Err(Error::at_line(self.text.line_number(), cause));
        }
        if self.at == self.line.len() {
            self.line.clear();
            self.at = 0;
            if let Some(line) = self.text.next_line()? {
                self.line.extend([&*line.text, if line.continues { "" } else { "\n" }]);
                self.taken += LEAST_LINE.saturating_sub(self.line.len());
            }
        }
        Ok(())
    }
}

impl Read for Lines<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Lines<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Err(error) = self.advance() {
            self.error = Some(error);
            return Err(io::ErrorKind::InvalidData.into());
        }
        Ok(&self.line.as_bytes()[self.at..])
    }

    fn consume(&mut self, count: usize) {
        self.at += count;
        self.taken += count;
    }
}
