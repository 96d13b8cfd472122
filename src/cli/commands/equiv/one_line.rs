//! A program's text on one line.

/// Source text without its comments and with single spaces, its strings as they were.
pub struct OneLine {
    pub text: String,
    /// The same, with a `"` for each byte of a string.
    code: String,
}

impl OneLine {
    /// The source must parse, so that each string ends on its line.
    pub fn of(source: &str) -> OneLine {
        let (mut text, mut code) = (String::new(), String::new());
        let mut rest = source.trim_start();
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '"' => string_length(rest),
                '#' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            let (piece, later) = rest.split_at(length);
            if first == '"' {
                text += piece;
                code += &"\"".repeat(length);
            } else if first != '#' && !first.is_whitespace() {
                text += piece;
                code += piece;
            } else if !text.is_empty() && !text.ends_with(' ') {
                text.push(' ');
                code.push(' ');
            }
            rest = later;
        }
        text.truncate(text.trim_end().len());
        OneLine { text, code }
    }

    /// Where these whole words first stand outside a string.
    pub fn find(&self, words: &str) -> Option<usize> {
        let is_in_name = |c: char| (c.is_alphanumeric() && c != 'λ') || matches!(c, '_' | '\'');
        self.code.match_indices(words).map(|(start, _)| start).find(|&start| {
            !self.code[..start].ends_with(is_in_name)
                && !self.code[start + words.len()..].starts_with(is_in_name)
        })
    }

    /// Whether it has a capital letter outside its strings.
    pub fn has_capital(&self) -> bool {
        self.code.contains(char::is_uppercase)
    }
}

/// The bytes of the string literal that `text` starts with.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let end = text.bytes().skip(1).position(|byte| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    });
    end.map_or(text.len(), |end| end + 2)
}
