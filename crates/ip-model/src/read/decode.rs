//! From bytes to text: gzip, encodings, line ends, and the look-alikes that word processors type.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::MultiGzDecoder;

use super::{ReadError, ReadErrorKind};

/// The largest file that is read, after unpacking: 2 GiB.
pub const MAX_INPUT_BYTES: u64 = 2 << 30;
/// Gzip data may unpack to this size, plus [`MAX_PACKING_RATIO`] times its own.
const UNPACKING_ALLOWANCE: u64 = 64 << 20;
const MAX_PACKING_RATIO: u64 = 200;

const OTHER_PACKINGS: [(&[u8], &str); 5] = [
    (b"BZh", "bzip2"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"PK\x03\x04", "zip"),
    (b"7z\xbc\xaf", "7-Zip"),
];

fn io_error(error: &io::Error, source_name: &str) -> ReadError {
    ReadError::of_file(ReadErrorKind::Io(error.kind()), source_name, error)
}

fn too_large(limit: u64, source_name: &str) -> ReadError {
    let message = format!("the content is larger than the limit of {} MiB", limit >> 20);
    ReadError::of_file(ReadErrorKind::TooLarge, source_name, message)
}

pub(crate) fn load_path(path: &Path) -> Result<Vec<u8>, ReadError> {
    let source_name = path.to_string_lossy();
    let file = File::open(path).map_err(|error| io_error(&error, &source_name))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    load(file, size, &source_name)
}

/// All of `input`, which is known to have at least `size` bytes.
pub(crate) fn load(input: impl Read, size: u64, source_name: &str) -> Result<Vec<u8>, ReadError> {
    if size > MAX_INPUT_BYTES {
        return Err(too_large(MAX_INPUT_BYTES, source_name));
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    let outcome = input.take(MAX_INPUT_BYTES + 1).read_to_end(&mut bytes);
    outcome.map_err(|error| io_error(&error, source_name))?;
    Ok(bytes)
}

/// Text whose lines end in LF, and whose spaces and operators are ASCII.
pub(crate) struct Decoded<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) guessed_code_page: bool,
}

pub(crate) fn decode<'a>(bytes: &'a [u8], source_name: &str) -> Result<Decoded<'a>, ReadError> {
    let malformed = |message| ReadError::of_file(ReadErrorKind::Malformed, source_name, message);
    let (mut bytes, mut limit) = (Cow::Borrowed(bytes), MAX_INPUT_BYTES);
    if bytes.starts_with(b"\x1f\x8b") {
        limit = limit.min(UNPACKING_ALLOWANCE + MAX_PACKING_RATIO * bytes.len() as u64);
        let mut unpacked = Vec::new();
        let outcome = MultiGzDecoder::new(&*bytes).take(limit + 1).read_to_end(&mut unpacked);
        outcome.map_err(|error| {
            malformed(format!("the gzip data is damaged or cut short: {error}"))
        })?;
        bytes = unpacked.into();
    }
    if bytes.len() as u64 > limit {
        return Err(too_large(limit, source_name));
    }
    if let Some((_, packing)) = OTHER_PACKINGS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(malformed(format!("expected text or gzip, found {packing}; unpack it first")));
    }
    let mut decoded = to_text(bytes);
    if decoded.text.contains('\0') {
        return Err(malformed("expected text in UTF-8 or UTF-16, found binary data".into()));
    }
    if needs_tidying(&decoded.text) {
        decoded.text = tidied(&decoded.text).into();
    }
    Ok(decoded)
}

fn to_text(bytes: Cow<'_, [u8]>) -> Decoded<'_> {
    // Both formats open with ASCII, so UTF-16 without a mark shows in its zero bytes.
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match *bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let convert = |encoding: &'static Encoding, bytes: &[u8]| Decoded {
        text: encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into(),
        guessed_code_page: encoding == WINDOWS_1252,
    };
    if encoding != UTF_8 {
        return convert(encoding, &bytes);
    }
    let exact = |text| Decoded { text, guessed_code_page: false };
    match bytes {
        Cow::Borrowed(bytes) => str::from_utf8(bytes)
            .map_or_else(|_| convert(WINDOWS_1252, bytes), |text| exact(text.into())),
        Cow::Owned(bytes) => String::from_utf8(bytes).map_or_else(
            |error| convert(WINDOWS_1252, error.as_bytes()),
            |text| exact(text.into()),
        ),
    }
}

/// What stands in for `character`, if it is a look-alike or invisible.
fn plain_form(character: char) -> Option<&'static str> {
    match character {
        '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{1a}' => Some(""),
        '\u{2212}' => Some("-"),
        '≤' => Some("<="),
        '≥' => Some(">="),
        '\u{85}' | '\u{2028}' | '\u{2029}' => Some("\n"),
        _ => (!character.is_ascii() && character.is_whitespace()).then_some(" "),
    }
}

fn needs_tidying(text: &str) -> bool {
    let lone_return = |rest: &str| !rest.is_empty() && !rest.starts_with('\n');
    text.ends_with('\u{1a}')
        || text.split('\r').skip(1).any(lone_return)
        || (!text.is_ascii() && text.chars().any(|character| plain_form(character).is_some()))
}

fn tidied(text: &str) -> String {
    let mut tidy = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match plain_form(character) {
            Some(plain) => tidy.push_str(plain),
            None if character != '\r' => tidy.push(character),
            None if characters.peek() == Some(&'\n') => {}
            None => tidy.push('\n'),
        }
    }
    tidy
}
