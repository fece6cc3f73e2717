use std::io::{ErrorKind, Write};

use flate2::{Compression, write::GzEncoder};
use ip_model::{Model, ReadErrorKind, read, read_bytes, read_path};

const LP: &str = "\\ déjà\nMaximize\n obj: 2 café - thé\nSubject To\n c: café - 1.5 thé <= 14\nBounds\n thé <= 3\nGenerals\n café\nEnd\n";
const MPS: &str = "NAME\nROWS\n N obj\n L c\nCOLUMNS\n café obj 2 c 1\n thé obj -1 c -1.5\nRHS\n s c 14\nBOUNDS\n UI b thé 3\nENDATA\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_way_of_saving_gives_the_same_model() {
    for text in [LP, MPS] {
        let marked = format!("\u{feff}{text}");
        let (head, tail) = text.as_bytes().split_at(20);
        let variants: [Vec<u8>; 13] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.chars().map(|letter| letter as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\t").into(),
            text.replace(' ', "\u{a0}").into(),
            text.replace('-', "\u{2212}").replace("<=", "≤").into(),
            format!("{}\u{1a}", text.trim_end()).into(),
            gzip(marked.as_bytes()),
            [gzip(head), gzip(tail)].concat(),
        ];
        for bytes in variants {
            assert_eq!(read(&*bytes, "test").unwrap().model, text.parse::<Model>().unwrap());
        }
    }
}

#[test]
fn a_guessed_code_page_is_mentioned() {
    let bytes: Vec<u8> = LP.chars().map(|letter| letter as u8).collect();
    let warning = read_bytes(&bytes, "a.lp").unwrap().warnings[0].to_string();
    assert!(warning.starts_with("a.lp, line 3: \"café\"") && warning.contains("Windows-1252"));
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for text in [LP, MPS] {
        let (whole, packed) = (text.trim_end().as_bytes(), gzip(text.as_bytes()));
        for length in 0..whole.len() {
            let error = read_bytes(&whole[..length], "test").unwrap_err();
            assert!(length < 20 || error.message.contains("cut short"), "{error}");
        }
        assert!((0..packed.len()).all(|length| read_bytes(&packed[..length], "test").is_err()));
    }
}

#[test]
fn other_content_is_named() {
    let message = |bytes: &[u8]| read_bytes(bytes, "test").unwrap_err().to_string();
    assert!(message(b"BZh91AY").contains("bzip2"));
    assert!(message(b"min x\0 end").contains("binary"));
    assert_eq!(read_path("no/such/file").unwrap_err().kind, ReadErrorKind::Io(ErrorKind::NotFound));
    let bomb = gzip(&vec![b' '; 1 << 20]).repeat(100);
    assert_eq!(read_bytes(&bomb, "test").unwrap_err().kind, ReadErrorKind::TooLarge);
}

#[test]
fn an_error_is_short_and_safe_to_print() {
    let text = format!("min\n {} \u{1b}[2J {}\nend", "x + ".repeat(500), "+ y ".repeat(500));
    let shown = read_bytes(text.as_bytes(), "a\u{7}.lp").unwrap_err().to_string();
    assert!(
        shown.starts_with(
            "a\\u{7}.lp, line 2: expected a number or a column, found \"\\u{1b}\"\n    ..."
        ),
        "{shown}"
    );
    assert!(shown.len() < 250 && !shown.contains('\u{1b}'));
}

#[test]
fn mutated_files_give_a_model_that_round_trips_or_an_error() {
    let pieces = [
        "\n",
        " ",
        "-",
        "+",
        ":",
        "<=",
        "=",
        "1e30",
        "inf",
        "/",
        "$",
        "*",
        "[",
        "é",
        "\\",
        "end",
        "RHS",
        "0",
        "          ",
    ];
    let (mut rng, mut models) = (fastrand::Rng::with_seed(1), 0);
    for round in 0..20_000 {
        let mut bytes = [LP, MPS][round % 2].as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..bytes.len());
            let end = (start + rng.usize(..4)).min(bytes.len());
            bytes.splice(start..end, pieces[rng.usize(..pieces.len())].bytes());
        }
        match read_bytes(&bytes, "test") {
            Ok(reading) => {
                crate::round_trip::both_ways(&reading.model);
                models += 1;
            }
            Err(error) => assert!(error.line.is_some(), "{error}"),
        }
    }
    assert!(models > 500);
}
