//! One lexer for all five languages, which differ only in their keywords.
//!
//! Lexing never fails: a fault is a token that no parser accepts. The automaton knows only ASCII,
//! which keeps it small; the rest of Unicode takes a slower path.

use logos::Logos;

use crate::interrupt;
use crate::{Arithmetic, Comparison, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\r\x0B\x0C]+")]
pub(crate) enum Token {
    #[regex("[a-zA-Z_][a-zA-Z0-9_']*")]
    Name,
    #[regex("[0-9][0-9_]*")]
    Integer,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("\\")]
    Lambda,
    #[token(".")]
    Dot,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("?")]
    Question,
    #[token("=")]
    Equals,
    #[token(":=")]
    Assign,
    #[token("::")]
    Cons,
    #[token("|")]
    Bar,
    #[token("|||")]
    TripleBar,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[token("~")]
    Not,
    #[token("+")]
    Plus,
    #[token("++")]
    DoublePlus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("==")]
    DoubleEquals,
    #[token("!=")]
    NotEquals,
    #[token("<>")]
    Diamond,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("->")]
    Arrow,
    #[token("=>")]
    FatArrow,
    #[token("--")]
    #[token("//")]
    #[token("(*")]
    #[token("/*")]
    ForeignComment,
    #[token("#")]
    Comment,

    // Names that a language's `Keywords` picks out.
    Data,
    Def,
    Do,
    Else,
    End,
    Extern,
    False,
    Fun,
    If,
    In,
    Input,
    Let,
    Main,
    Match,
    Output,
    Rec,
    Repeat,
    Skip,
    Then,
    True,
    Until,
    When,
    While,
    With,

    /// With its quotes. Its escapes are not yet checked.
    String,
    UnclosedString,
    BadNumber,
    BadCharacter,
    EndOfText,
}

#[expect(clippy::wildcard_enum_match_arm, reason = "every other token is no operator")]
impl Token {
    pub fn arithmetic(self) -> Option<Arithmetic> {
        Some(match self {
            Token::Plus => Arithmetic::Add,
            Token::Minus => Arithmetic::Subtract,
            Token::Star => Arithmetic::Multiply,
            Token::Slash => Arithmetic::Divide,
            Token::Percent => Arithmetic::Remainder,
            _ => return None,
        })
    }

    /// The comparisons that every language spells alike.
    pub fn comparison(self) -> Option<Comparison> {
        Some(match self {
            Token::DoubleEquals => Comparison::Equal,
            Token::NotEquals => Comparison::NotEqual,
            Token::Less => Comparison::Less,
            Token::LessOrEqual => Comparison::LessOrEqual,
            Token::Greater => Comparison::Greater,
            Token::GreaterOrEqual => Comparison::GreaterOrEqual,
            _ => return None,
        })
    }
}

/// A language's keywords: the token for a word, [`Token::Name`] if it is not reserved. A
/// language that has strings gives [`Token::String`] for `"`.
pub(crate) type Keywords = fn(&str) -> Token;

pub(crate) struct Lexer<'t> {
    automaton: logos::Lexer<'t, Token>,
    keywords: Keywords,
    /// All ones, or zero for a text whose tokens have no place.
    place_mask: u32,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, keywords: Keywords) -> Self {
        Lexer { automaton: Token::lexer(text), keywords, place_mask: u32::MAX }
    }

    /// Gives every token `Span::default()`.
    pub fn without_places(self) -> Self {
        Lexer { place_mask: 0, ..self }
    }

    /// The text of the last token.
    #[inline]
    pub fn slice(&self) -> &'t str {
        self.automaton.slice()
    }

    /// The next token and its place; at the end, [`Token::EndOfText`] for ever.
    pub fn next_token(&mut self) -> (Token, Span) {
        let token = loop {
            interrupt::poll();
            match self.automaton.next() {
                None => break Token::EndOfText,
                Some(Ok(Token::Name)) => break self.word(),
                Some(Ok(Token::Integer)) => {
                    let malformed = self.may_go_on() && self.take_name_characters() > 0;
                    let malformed = malformed || self.automaton.slice().ends_with('_');
                    break if malformed { Token::BadNumber } else { Token::Integer };
                }
                Some(Ok(Token::Comment)) => {
                    let rest = self.automaton.remainder();
                    self.automaton.bump(rest.find('\n').unwrap_or(rest.len()));
                }
                Some(Ok(token)) => break token,
                Some(Err(())) => match self.automaton.slice().chars().next() {
                    Some('λ') => break Token::Lambda,
                    Some('"') if (self.keywords)("\"") == Token::String => break self.string(),
                    Some(c) if c.is_alphabetic() => break self.word(),
                    Some(c) if is_space(c) => {}
                    _ => break Token::BadCharacter,
                },
            }
        };
        let range = self.automaton.span();
        let [start, end] =
            [range.start as u32 & self.place_mask, range.end as u32 & self.place_mask];
        (token, Span { start, end })
    }

    /// Extends an opening quote to the closing one, or else to the end of the line.
    #[inline(never)]
    fn string(&mut self) -> Token {
        let rest = self.automaton.remainder().as_bytes();
        let mut is_escaped = false;
        let end = rest.iter().position(|&byte| {
            let ends = byte == b'\n' || (byte == b'"' && !is_escaped);
            is_escaped = byte == b'\\' && !is_escaped;
            ends
        });
        let length = end.unwrap_or(rest.len());
        let is_closed = rest.get(length) == Some(&b'"');
        self.automaton.bump(length + usize::from(is_closed));
        if is_closed { Token::String } else { Token::UnclosedString }
    }

    fn word(&mut self) -> Token {
        if self.may_go_on() {
            self.take_name_characters();
        }
        (self.keywords)(self.automaton.slice())
    }

    /// Extends the token over any characters that continue a name, and counts their bytes.
    #[cold]
    fn take_name_characters(&mut self) -> usize {
        let rest = self.automaton.remainder();
        let length = rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
        self.automaton.bump(length);
        length
    }

    /// A quick test that rules out [`Self::take_name_characters`] after nearly every token.
    #[inline]
    fn may_go_on(&self) -> bool {
        let next = self.automaton.source().as_bytes().get(self.automaton.span().end);
        next.is_some_and(|&byte| !byte.is_ascii() || continues_name(char::from(byte)))
    }
}

/// Zero-width spaces count, and so does the byte-order mark of a file joined to another.
fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}')
}

#[inline]
fn continues_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || matches!(c, '_' | '\'');
    }
    // Identifier characters add the combining marks that many scripts need.
    c != 'λ' && (c.is_alphabetic() || unicode_ident::is_xid_continue(c))
}
