//! Splitting an MPS line into fields, by blanks or by the fixed format's columns.

use crate::read::error::Fault;

/// How the fields of a line are told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// By blanks. This also reads a fixed file whose names have no spaces.
    Free,
    /// By position: names are in columns 5-12, 15-22 and 40-47.
    Fixed,
}

/// One more than any record has, so that a surplus shows.
const MOST: usize = 6;

/// The fields of a line that are not blank.
pub(super) struct Fields<'a> {
    words: [&'a str; MOST],
    len: usize,
}

impl<'a> Fields<'a> {
    fn push(&mut self, word: &'a str) {
        if !word.is_empty() && self.len < MOST {
            self.words[self.len] = word;
            self.len += 1;
        }
    }

    pub(super) fn as_slice(&self) -> &[&'a str] {
        &self.words[..self.len]
    }

    pub(super) fn free(line: &'a str) -> Self {
        let mut fields = Self { words: [""; MOST], len: 0 };
        line.split_ascii_whitespace().take(MOST).for_each(|word| fields.push(word));
        fields
    }

    /// Numbers may stray from their columns, but names may not.
    pub(super) fn fixed(line: &'a str) -> Result<Self, Fault<'a>> {
        let mut fields = Self { words: [""; MOST], len: 0 };
        let mut rest = line;
        let mut take = |width| {
            let end = rest.char_indices().nth(width).map_or(rest.len(), |(end, _)| end);
            let field;
            (field, rest) = rest.split_at(end);
            field
        };
        let parts = [3, 1, 8, 2, 8, 1, 15, 1, 8, 1, 24].map(&mut take);
        for (position, part) in parts.into_iter().enumerate() {
            let word = part.trim_ascii();
            if position > 2 && word.starts_with('$') {
                return Ok(fields);
            }
            if position % 2 == 0 {
                fields.push(word);
            } else if !word.is_empty() {
                return Err(Fault::expected("a blank between the fixed format's fields", word));
            }
        }
        // What follows column 72 is a card's sequence number, unless a value runs into it.
        if !rest.trim_ascii().is_empty() && !parts[10].ends_with(' ') {
            return Err(Fault::expected("the end of the line", rest));
        }
        Ok(fields)
    }

    /// Drops a trailing comment: it starts with `$` or `*`, after two fields, and is no name.
    pub(super) fn cut_comment(&mut self, is_name: impl Fn(&str) -> bool) {
        let opens = |word: &&str| word.starts_with(['$', '*']) && !is_name(word);
        if let Some(position) = self.as_slice().iter().skip(2).position(opens) {
            self.len = position + 2;
        }
    }
}
