//! A file as people really save it reads the same as a clean one.

use std::path::Path;

use ouro_compiler::source::{MAX_BYTES, decode, decode_lossy, line_and_column, normalise};
use ouro_compiler::{DiagnosticKind, Language};

use crate::lambda::tree;

const CLEAN: &str = "# 🙂\n(λé. é)\n\n1\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn encodings_and_line_endings_make_no_difference() {
    for ending in ["\n", "\r\n", "\r", "\u{85}", "\u{2028}", "\u{2029}"] {
        let text = CLEAN.replace('\n', ending);
        let marked = format!("\u{FEFF}{text}");
        assert_eq!(normalise(&marked).unwrap(), CLEAN);
        let wide = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes)];
        for bytes in wide.into_iter().chain([text.into(), marked.into()]) {
            assert_eq!(decode(&bytes).unwrap(), CLEAN, "{bytes:?}");
        }
    }
}

#[test]
fn any_space_separates_tokens() {
    let spaces = (char::MIN..='\u{3000}').filter(|c| c.is_whitespace());
    for space in spaces.chain(['\u{200B}', '\u{FEFF}']) {
        assert_eq!(tree(&format!("{space}fst{space}1{space}2{space}")), "(fst 1 2)", "{space:?}");
    }
}

#[test]
fn latin_1_is_tolerated_only_in_comments() {
    assert_eq!(tree(&decode(b"1 # caf\xE9 \x85 cr\xE8me\r+ 2").unwrap()), "(1 + 2)");
    let bytes = b"# \xE9\r\nlet caf\xE9 = 1";
    let error = decode(bytes).unwrap_err();
    assert_eq!(error.message, "this is not valid UTF-8");
    assert_eq!(line_and_column(&decode_lossy(bytes), error.span.start), (2, 8));
}

#[test]
fn other_encodings_are_named() {
    for (bytes, cause) in [
        (utf16("λx. x", u16::to_le_bytes), "without a byte-order mark"),
        (utf16("1", u16::to_be_bytes), "without a byte-order mark"),
        (b"\xFF\xFE\0\0x\0\0\0".to_vec(), "UTF-32"),
        (b"\xFF\xFEx\0y".to_vec(), "not valid UTF-16"),
        (b"\xFF\xFEx\0\0\xD8".to_vec(), "not valid UTF-16"),
    ] {
        assert!(decode(&bytes).unwrap_err().message.contains(cause), "{bytes:?}");
    }
}

#[test]
fn the_size_limit_is_exact() {
    let text = " ".repeat(MAX_BYTES + 1);
    assert_eq!(decode(text.as_bytes()).unwrap_err().kind, DiagnosticKind::TooLarge);
    assert_eq!(normalise(&text).unwrap_err().kind, DiagnosticKind::TooLarge);
    assert_eq!(normalise(&text[1..]).unwrap().len(), 64 << 20);
}

#[test]
fn extensions_are_read_in_either_case() {
    assert_eq!(Language::from_path(Path::new("a.b/Prog.WHILE")), Some(Language::While));
    assert_eq!(Language::from_path(Path::new("lam")), None);
    assert_eq!(Language::from_name("obc"), None);
}
