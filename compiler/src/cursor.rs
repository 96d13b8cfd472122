//! What the parsers share: the current token, the nesting count, and errors about them.

use bumpalo::Bump;

use crate::arena::Keep;
use crate::lexer::{Keywords, Lexer, Token};
use crate::source::{line_and_column, quote};
use crate::{Diagnostic, DiagnosticKind, Integer, Span};

/// How deeply brackets, functions and blocks may nest.
pub const MAX_NESTING: u32 = 10_000;

/// The error is boxed so that the results on the fast path stay small.
pub(crate) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(crate) struct Cursor<'t> {
    /// The token that is next to be consumed.
    pub token: Token,
    pub span: Span,
    /// The place of the last token consumed.
    pub previous: Span,
    text: &'t str,
    lexer: Lexer<'t>,
    nesting: u32,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, keywords: Keywords) -> Parsed<Self> {
        // Decoding enforces the real limit, and may grow the text; this only keeps spans exact.
        if u32::try_from(text.len()).is_err() {
            let kind = DiagnosticKind::TooLarge;
            return Err(Diagnostic::new(kind, Span::default(), "the source is too large").into());
        }
        Ok(Cursor::over(text, Lexer::new(text, keywords)))
    }

    /// For text that is not the user's: every span is `Span::default()`.
    pub fn without_places(text: &'t str, keywords: Keywords) -> Self {
        Cursor::over(text, Lexer::new(text, keywords).without_places())
    }

    fn over(text: &'t str, lexer: Lexer<'t>) -> Self {
        let start = Span::default();
        let mut cursor = Cursor {
            token: Token::EndOfText,
            span: start,
            previous: start,
            text,
            lexer,
            nesting: 0,
        };
        cursor.advance();
        cursor
    }

    /// Consumes the token and returns its place.
    #[inline]
    pub fn advance(&mut self) -> Span {
        self.previous = self.span;
        (self.token, self.span) = self.lexer.next_token();
        if self.token == Token::EndOfText {
            // What is missing belongs after the last token, not after trailing comments.
            self.span = Span { start: self.previous.end, end: self.previous.end };
        }
        self.previous
    }

    #[inline]
    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub fn slice(&self, span: Span) -> &'t str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The text of the token.
    #[inline]
    pub fn word(&self) -> &'t str {
        self.lexer.slice()
    }

    /// Consumes an integer token.
    pub fn integer<'a>(&mut self, arena: &'a Bump, negative: bool) -> Integer<'a> {
        let digits = self.word();
        self.advance();
        Integer::from_digits(arena, negative, digits)
    }

    /// Consumes a name and returns its place.
    pub fn name(&mut self, expected: &str) -> Parsed<Span> {
        if self.token == Token::Name {
            return Ok(self.advance());
        }
        let is_keyword = self.word().starts_with(|c: char| c.is_ascii_lowercase());
        let hint = is_keyword.then(|| format!("{} is a keyword", quote(self.word())));
        Err(self.unexpected(expected, hint.as_deref()))
    }

    /// Counts the bracket, function or block that starts at `opener`.
    pub fn enter(&mut self, opener: Span) -> Parsed<()> {
        self.nesting += 1;
        if self.nesting <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("brackets, functions and blocks nest more than {MAX_NESTING} deep");
        let error = Diagnostic::new(DiagnosticKind::TooLarge, opener, message);
        Err(error.with_hint("name the inner parts, and put them one after another").into())
    }

    pub fn leave(&mut self) {
        self.nesting -= 1;
    }

    /// Consumes `token`, spelled `expected`, which the construct begun at `opener` needs.
    #[inline]
    pub fn close(&mut self, token: Token, expected: &str, opener: Span) -> Parsed<Span> {
        if self.token == token { Ok(self.advance()) } else { Err(self.unclosed(expected, opener)) }
    }

    #[cold]
    pub fn unclosed(&self, expected: &str, opener: Span) -> Box<Diagnostic> {
        let (line, column) = line_and_column(self.text, opener.start);
        let opener = quote(self.slice(opener));
        let hint = format!("the {opener} at line {line}, column {column} still needs {expected}");
        self.unexpected(expected, Some(&hint))
    }

    /// The error for a token that does not fit. If no program could hold it, that is said instead.
    #[cold]
    pub fn unexpected(&self, expected: &str, hint: Option<&str>) -> Box<Diagnostic> {
        let found = quote(self.word());
        let (message, hint) = match self.token {
            Token::ForeignComment => {
                let hint = match self.word() {
                    "--" => "comments start with `#`; to negate, leave a space: `- -`",
                    _ => "comments start with `#` and run to the end of the line",
                };
                (format!("{found} does not start a comment"), Some(hint))
            }
            Token::BadNumber => (
                format!("{found} is not an integer"),
                Some("an integer is decimal digits, with `_` allowed between them"),
            ),
            Token::UnclosedString => (
                "this string is not closed on its line".to_owned(),
                Some(r#"end it with `"`; inside it, a line break is `\n` and a quote is `\"`"#),
            ),
            Token::String => (format!("expected {expected}, found a string"), hint),
            Token::BadCharacter => {
                let character = self.word().chars().next().unwrap_or_default();
                let code = u32::from(character);
                let shown = crate::neutralise(&found);
                (format!("unexpected character {shown} (U+{code:04X})"), character_hint(character))
            }
            Token::EndOfText => (format!("expected {expected}, found the end of the text"), hint),
            _ => (format!("expected {expected}, found {found}"), hint),
        };
        syntax_error(self.span, message, hint)
    }
}

#[cold]
pub(crate) fn syntax_error(
    span: Span,
    message: impl Into<String>,
    hint: Option<&str>,
) -> Box<Diagnostic> {
    let (message, hint) = (message.into(), hint.map(str::to_owned));
    Box::new(Diagnostic { kind: DiagnosticKind::Syntax, span, message, hint })
}

#[cold]
pub(crate) fn chained_comparison(span: Span) -> Box<Diagnostic> {
    syntax_error(span, "comparisons do not chain", Some("join them: `a < b && b < c`"))
}

fn character_hint(character: char) -> Option<&'static str> {
    Some(match character {
        '‘' | '’' | '′' => "a word processor may have changed this; names use the plain `'`",
        '"' | '\'' | '“' | '”' | '`' => "there are no strings or characters; remove the quotes",
        '‐'..='―' | '−' => "write the plain `-`; comments start with `#`",
        '×' | '·' => "multiplication is written `*`",
        '÷' => "division is written `/`",
        '≤' => "write `<=`",
        '≥' => "write `>=`",
        '≠' => "write `!=`",
        '!' | '¬' => "negation is written `not`, and inequality `!=`",
        '&' | '∧' => "conjunction is written `&&`",
        '∨' => "disjunction is written `||`",
        '\0' => "the file may be binary, or UTF-16 without a byte-order mark",
        char::REPLACEMENT_CHARACTER => "the text was damaged when its encoding was changed",
        _ => return None,
    })
}

/// Moves the items from `base` on out of a scratch stack, into the arena.
pub(crate) fn seal<'a, T: Copy>(arena: &'a Bump, stack: &mut Vec<T>, base: usize) -> &'a [T] {
    let items = arena.keep_copy(&stack[base..]);
    stack.truncate(base);
    items
}
