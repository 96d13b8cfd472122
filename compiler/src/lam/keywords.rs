//! The two ways to read `.lam`'s words.

use crate::lexer::Token;

/// Every keyword.
pub(super) fn all_keywords(word: &str) -> Token {
    match word {
        "data" => Token::Data,
        "match" => Token::Match,
        "with" => Token::With,
        "when" => Token::When,
        "fun" => Token::Fun,
        _ => reserved_words(word),
    }
}

/// The keywords that no file can use as names.
#[inline]
pub(super) fn reserved_words(word: &str) -> Token {
    match word {
        "def" => Token::Def,
        "extern" => Token::Extern,
        "main" => Token::Main,
        "let" => Token::Let,
        "rec" => Token::Rec,
        "in" => Token::In,
        "if" => Token::If,
        "then" => Token::Then,
        "else" => Token::Else,
        "true" => Token::True,
        "false" => Token::False,
        "input" => Token::Input,
        "\"" => Token::String,
        _ => Token::Name,
    }
}

/// Whether `word` is a keyword only in a file that does not parse with it as a name.
pub(super) fn is_contextual(word: &str) -> bool {
    all_keywords(word) != reserved_words(word)
}

/// Whether `name` is fit for a constructor.
#[inline]
pub(super) fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}
