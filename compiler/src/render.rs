//! Shows a message beside the source line it is about.

use annotate_snippets::{AnnotationKind, Group, Origin, Renderer, Snippet};

use crate::source::line_and_column;
use crate::{Diagnostic, Span};

/// How serious a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// The program was refused, or crashed.
    Error,
    /// The program runs, but may not do what was meant.
    Warning,
}

/// How many characters of a long line are shown before the place, and from it on.
const BEFORE: usize = 60;
const AFTER: usize = 80;

/// Renders a message as plain text that is safe to write to a terminal, with no final newline.
///
/// Any span is accepted. If `text` is empty or ends before the span, no line is shown.
pub fn render(
    file_name: &str,
    text: &str,
    span: Span,
    level: Level,
    message: &str,
    hint: Option<&str>,
) -> String {
    let level = match level {
        Level::Error => annotate_snippets::Level::ERROR,
        Level::Warning => annotate_snippets::Level::WARNING,
    };
    let lines = |text: &str| text.split('\n').map(neutralise).collect::<Vec<_>>().join("\n");
    let mut group = Group::with_title(level.primary_title(lines(message)));
    let file_name = neutralise(file_name);
    let mut places = None;
    if text.is_empty() || span.start as usize > text.len() {
        group = group.element(Origin::path(file_name));
    } else {
        let (line, column) = line_and_column(text, span.start);
        let [before, place, after] = excerpt(text, span);
        places = Some([before.chars().count() + 1, column].map(|at| format!(":{line}:{at}\n")));
        let marked = AnnotationKind::Primary.span(before.len()..before.len() + place.len());
        let snippet = Snippet::source(before + &place + &after).path(file_name).line_start(line);
        group = group.element(snippet.annotation(marked));
    }
    if let Some(hint) = hint {
        let level = annotate_snippets::Level::HELP.with_name("hint");
        group = group.element(level.message(lines(hint)));
    }
    // Wide enough that the excerpt is never cut a second time.
    let rendered = Renderer::plain().term_width(8 * (BEFORE + AFTER)).render(&[group]);
    match places {
        // The heading counts columns in the excerpt, which may have lost the start of its line.
        Some([in_excerpt, in_file]) => rendered.replacen(&in_excerpt, &in_file, 1),
        None => rendered,
    }
}

impl Diagnostic {
    /// [`render`]s this diagnostic about `text`.
    pub fn render(&self, file_name: &str, text: &str, level: Level) -> String {
        render(file_name, text, self.span, level, &self.message, self.hint.as_deref())
    }
}

/// Replaces the characters that a terminal would obey, or that reorder text, with visible ones.
pub fn neutralise(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let visible = |c| match c {
        '\t' => c,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + u32::from(c)).unwrap_or('?'),
        '\u{7F}'..='\u{9F}'
        | '\u{61C}'
        | '\u{200E}'..='\u{200F}'
        | '\u{2028}'..='\u{202E}'
        | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(visible).collect()
}

/// The span's first line: what comes before the span, in it, and after it.
fn excerpt(text: &str, span: Span) -> [String; 3] {
    let (before, rest) = text.split_at(text.floor_char_boundary(span.start as usize));
    let in_line = |&c: &char| c != '\n';
    let lead: usize =
        before.chars().rev().take_while(in_line).take(BEFORE).map(char::len_utf8).sum();
    let tail: usize = rest.chars().take_while(in_line).take(AFTER).map(char::len_utf8).sum();
    let (hidden_before, lead) = before.split_at(before.len() - lead);
    let (tail, hidden_after) = rest.split_at(tail);
    let length = (span.end as usize).saturating_sub(before.len());
    let (place, after) = tail.split_at(tail.ceil_char_boundary(length));
    let ellipsis = |next: Option<char>| if next.as_ref().is_some_and(in_line) { "…" } else { "" };
    // The space keeps an empty line from vanishing.
    let padding = if lead.is_empty() && tail.is_empty() { " " } else { "" };
    [
        format!("{}{}", ellipsis(hidden_before.chars().next_back()), neutralise(lead)),
        neutralise(place),
        format!("{}{}{padding}", neutralise(after), ellipsis(hidden_after.chars().next())),
    ]
}
