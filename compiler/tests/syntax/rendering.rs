//! Messages show the right place, and stay text.

use ouro_compiler::{Level, Span, render};
use proptest::prelude::*;

fn shown(text: &str, start: u32, end: u32) -> String {
    render("p.lam", text, Span { start, end }, Level::Error, "bad", Some("mend it"))
}

#[test]
fn a_message_has_its_place_line_and_hint() {
    let expected = "\
error: bad
 --> p.lam:2:5
  |
2 | λx. why + 1
  |     ^^^
  |
  = hint: mend it";
    assert_eq!(shown("# one\nλx. why + 1\n# three", 11, 14), expected);
}

#[test]
fn a_huge_line_is_cut_and_keeps_its_column() {
    let text = format!("{0}here{0}", "1+".repeat(500_000));
    let message = shown(&text, 1_000_000, u32::MAX);
    assert!(message.contains("p.lam:1:1000001") && message.contains("+here1"), "{message}");
    assert!(message.len() < 500, "{message}");
}

#[test]
fn the_ends_of_lines_and_empty_lines_have_places() {
    for (text, offset, place) in
        [("1 +", 3, ":1:4"), ("\t界 +\n2", 6, ":1:5"), ("1\n\n2", 2, ":2:1")]
    {
        let message = shown(text, offset, offset);
        assert!(message.contains(&format!("p.lam{place}\n")) && message.contains('^'), "{message}");
    }
}

#[test]
fn without_source_there_is_no_place() {
    for message in [shown("", 0, 0), shown("1", 2, 3)] {
        assert!(message.contains("p.lam\n") && !message.contains('^'), "{message}");
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_span_renders_without_control_characters(
        text in "[a \n\n\t\r\0\u{1b}\u{9b}\u{202e}\u{2066}\u{301}\u{200d}é界🙂]{0,120}",
        start in 0..200u32,
        end in 0..200u32,
    ) {
        let message = render(&text, &text, Span { start, end }, Level::Warning, &text, Some(&text));
        prop_assert!(message.starts_with("warning"));
        let is_obeyed = |c: char| c.is_control() && !"\n\t".contains(c) || "\u{202e}\u{2066}".contains(c);
        prop_assert!(!message.contains(is_obeyed), "{:?}", message);
    }
}
