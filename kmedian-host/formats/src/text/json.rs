//! JSON of any size, a value at a time. This only steps through the outer objects and arrays, and leaves
//! each value in them to `serde_json`.

use rayon::prelude::*;
use serde_json::value::RawValue;

use super::lines::{RECORD_SEPARATOR, Text};
use crate::{Error, Result};

/// The largest value, such as one feature. The outline of a large country takes a tenth of it.
const MAX_VALUE_MIB: usize = 256;
/// So many bytes of an array's items are parsed side by side.
const BATCH: usize = 1 << 20;

pub(crate) struct Json<'a> {
    text: &'a mut Text,
    /// What the text should be, for messages.
    kind: &'static str,
    /// The unread part is `buffer[at..]`.
    buffer: String,
    at: usize,
    /// The line on which the buffer starts.
    line: u64,
}

impl<'a> Json<'a> {
    pub fn new(text: &'a mut Text, kind: &'static str) -> Self {
        Self { text, kind, buffer: String::new(), at: 0, line: 1 }
    }

    /// Enters the next outermost object. Returns false at the end of the text.
    pub fn open_object(&mut self) -> Result<bool> {
        self.peek()?.map_or(Ok(false), |_| self.expect(b'{').map(|()| true))
    }

    /// The name of the open object's next member, or `None` once it has closed.
    pub fn key(&mut self, is_first: bool) -> Result<Option<String>> {
        if !self.has_more(b'}', is_first)? {
            return Ok(None);
        }
        let key = serde_json::from_str(self.value()?);
        let key = key.map_err(|_| self.broken(self.at, "a member has no name"))?;
        self.expect(b':').map(|()| Some(key))
    }

    /// The text of the next value.
    pub fn value(&mut self) -> Result<&str> {
        self.peek()?;
        loop {
            let rest = &self.buffer[self.at..];
            let mut values = serde_json::Deserializer::from_str(rest).into_iter::<&RawValue>();
            let (found, length) =
                (values.next().map(|value| value.map(drop)), values.byte_offset());
            // A number at the end of the buffer may go on.
            let may_go_on = length == rest.len()
                || found
                    .as_ref()
                    .is_none_or(|found| found.as_ref().is_err_and(|error| error.is_eof()));
            if may_go_on && self.fill()? {
                continue;
            }
            if let Some(Err(error)) = found {
                let before = self.buffer[self.at..]
                    .split_inclusive('\n')
                    .take(error.line().saturating_sub(1));
                return Err(
                    self.broken(self.at + before.map(str::len).sum::<usize>(), &cause(&error))
                );
            }
            self.at += length;
            return Ok(&self.buffer[self.at - length..self.at]);
        }
    }

    /// Gives `take`, in order, what `parse` makes of each item of the array that comes next.
    pub fn items<T: Send>(
        &mut self,
        parse: impl Fn(&str) -> T + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        self.expect(b'[')?;
        let mut has_more = self.has_more(b']', true)?;
        while has_more {
            let (mut batch, mut spans) = (String::new(), Vec::new());
            while has_more && batch.len() < BATCH {
                let start = batch.len();
                batch.push_str(self.value()?);
                spans.push(start..batch.len());
                has_more = self.has_more(b']', false)?;
            }
            let parsed: Vec<T> = spans.into_par_iter().map(|span| parse(&batch[span])).collect();
            parsed.into_iter().try_for_each(&mut take)?;
        }
        Ok(())
    }

    /// Passes the comma before a further entry, or else the bracket that must `close` the list.
    fn has_more(&mut self, close: u8, is_first: bool) -> Result<bool> {
        if self.peek()? == Some(close) {
            self.at += 1;
            return Ok(false);
        }
        if is_first { Ok(true) } else { self.expect(b',').map(|()| true) }
    }

    fn expect(&mut self, mark: u8) -> Result<()> {
        match self.peek()? {
            Some(found) if found == mark => {
                self.at += 1;
                Ok(())
            }
            Some(_) => Err(self.broken(self.at, &format!("expected `{}`", char::from(mark)))),
            None => Err(self.broken(self.at.saturating_sub(1), "it is cut short")),
        }
    }

    /// The next byte that is no space.
    fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            let next = self.buffer.as_bytes().get(self.at).copied();
            match next {
                Some(byte) if byte.is_ascii_whitespace() || byte == RECORD_SEPARATOR => {
                    self.at += 1
                }
                Some(byte) => return Ok(Some(byte)),
                None if self.fill()? => {}
                None => return Ok(None),
            }
        }
    }

    /// Doubles the unread part, so that a long value is scanned only a few times. Returns false if the
    /// text has ended.
    fn fill(&mut self) -> Result<bool> {
        self.line = self.line_at(self.at);
        self.buffer.drain(..std::mem::take(&mut self.at));
        let unread = self.buffer.len();
        if unread >= MAX_VALUE_MIB << 20 {
            return Err(Error::at_line(
                self.line,
                format!("a value is above the limit of {MAX_VALUE_MIB} MiB"),
            ));
        }
        while self.buffer.len() < (2 * unread).clamp(BATCH, MAX_VALUE_MIB << 20)
            && let Some(line) = self.text.next_line()?
        {
            self.buffer.extend([&*line.text, if line.continues { "" } else { "\n" }]);
        }
        Ok(self.buffer.len() > unread)
    }

    fn line_at(&self, offset: usize) -> u64 {
        self.line + memchr::memchr_iter(b'\n', &self.buffer.as_bytes()[..offset]).count() as u64
    }

    fn broken(&self, offset: usize, cause: &str) -> Error {
        let line = self.line_at(offset).min(self.text.line_number());
        Error::at_line(line, format!("this is not {}: {cause}", self.kind))
    }
}

/// The text of `error` without its place, which is that within one value.
pub(crate) fn cause(error: &serde_json::Error) -> String {
    match error.is_eof() {
        true => "it is cut short".to_owned(),
        false => error.to_string().split(" at line ").next().unwrap_or_default().to_owned(),
    }
}
