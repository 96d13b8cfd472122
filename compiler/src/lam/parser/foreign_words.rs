//! What to write for the words of other languages. None is reserved here.

/// Advice about a keyword of another language, or about one of ours that was read as a name.
pub(super) fn keyword_hint(word: &str) -> Option<&'static str> {
    Some(match word {
        "case" | "switch" | "match" | "with" | "when" => {
            "cases are written `match e with | pattern -> e | pattern when test -> e`"
        }
        "of" => "there is no `of`: write `data t = A int int`, and `match e with …`",
        "type" | "datatype" | "newtype" | "enum" | "data" => {
            "a type is declared as `data shape = Dot | Box int int`, with no `of`"
        }
        "where" => "helpers come first, in `let helper x = … in …`, or are `def`s of their own",
        "and" => {
            "functions that call each other are `def`s, and a `let` binds one name; conjunction is `&&`"
        }
        "or" | "andalso" | "orelse" => "the boolean operators are `&&` and `||`",
        "fun" | "fn" | "lambda" => "a function is written `fun x -> body` or `\\x. body`",
        "function" => "write `fun x -> match x with | pattern -> e`",
        "val" | "var" | "const" => "a name is bound by `def x = …` or `let x = … in …`",
        "deriving" => "remove it: `==` and `show` work on every value",
        "import" | "open" | "module" => "there are no modules, and the prelude needs no import",
        "do" | "begin" => "a sequence is written `(a; b)`",
        "elif" | "elsif" => "write `else if`",
        "try" | "raise" | "exception" => {
            "there are no exceptions; return `None`, or `fail \"why\"`"
        }
        "class" | "instance" => "there are no type classes; `==` and `show` work on every value",
        _ => return None,
    })
}

/// Advice about a name that another language predefines.
pub(super) fn name_hint(name: &str) -> Option<&'static str> {
    Some(match name {
        "print" | "println" | "printf" | "putStr" | "putStrLn" | "print_int" | "print_string"
        | "print_endline" => "`output v` emits a value",
        "string_of_int" | "str" | "toString" => "`show v` gives the string that a value prints as",
        "error" | "failwith" | "undefined" => "`fail \"why\"` stops the program",
        "nil" => "the empty list is written `[]`",
        "mod" | "div" | "rem" | "quot" => "division is `/`, and the remainder `%`",
        "end" | "fi" => "an `if`, a `let` or a `match` needs no closing word",
        "return" => "a function's body is its result, with no `return`",
        "otherwise" => "the pattern `_` fits everything",
        "Just" | "Nothing" => "an optional value is `Some x` or `None`",
        "fold_left" | "fold_right" => "the folds are `foldl f acc xs` and `foldr f acc xs`",
        "hd" | "tl" => "a list's parts are `head xs` and `tail xs`",
        "rev" => "did you mean `reverse`?",
        "len" => "did you mean `length`?",
        "ref" => "variables never change; pass the new value to the next call",
        _ => return None,
    })
}
