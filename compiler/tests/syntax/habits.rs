//! What a student of ML or Haskell types is refused with advice that fits.

use crate::errors::assert_refused;
use ouro_compiler::DiagnosticKind::{Scope, Syntax};
use ouro_compiler::Language;

#[test]
fn declarations() {
    let cases = [
        ("type t = A of int", "type", "`data shape"),
        ("def f x = x\ntype 'a t = A", "type", "`data shape"),
        ("data t = A of int * int", "of", "no `of`"),
        ("data t = A | B deriving (Show, Eq)", "deriving", "remove it"),
        ("data t = a | b", "a", "capital"),
        ("data 'a t = A", "'", "plain names"),
        ("data t = A [int]", "[", "(list a)"),
        ("data t = A (int, int)", ",", "(a * b)"),
        ("data t = A int * int", "*", "in parentheses"),
        ("data t = A ()", ")", "`unit`"),
        ("data p = P { x :: int }", "{", "no names"),
        ("I = λx.x", "=", "starts with `def`"),
        ("fac 0 = 1", "=", "starts with `def`"),
        ("def f x = x\ng y = y", "=", "starts with `def`"),
        ("data t = A\nf x = x", "=", "with `def`"),
        ("f :: Int -> Int\nf x = x", "->", "no type annotations"),
        ("main :: IO ()", "::", "no signature"),
        ("def f (x : int) = x", ":", "no type annotations"),
        ("def f [] = 0", "[", "`match xs with"),
        ("def f 0 = 1", "0", "`match xs with"),
        ("def f n | n < 0 = 1", "|", "no guards"),
        ("def f x = y where y = x", "where", "`let helper"),
        ("let rec even n = odd n and odd n = even n in 1", "and", "call each other"),
        ("let x = 1\nlet y = 2", "let", "top level"),
        ("let f x = x", "", "top level"),
        ("def f x = x\nlet y = 2", "let", "top level"),
        ("let x = 1;;", ";", "no `;;`"),
        ("import Data.List", "import", "no modules"),
        ("let rec f = function | [] -> 0 in f", "=", "no `function`"),
        ("fun f x = x", "=", "`def f x"),
        ("def main = 1", "main", "no `def`"),
        ("val x = 1", "val", "`def x"),
    ];
    assert_refused(Language::Lam, Syntax, &cases);
}

#[test]
fn expressions() {
    let cases = [
        ("case 1 of 0 -> 1", "case", "`match e with"),
        ("def f = function | [] -> 0", "function", "fun x -> match"),
        ("fn x => x", "fn", "fun x -> body"),
        ("fun x => x", "=>", "`->`"),
        ("fun x. x", ".", "fun x y -> body"),
        ("1 : [2]", ":", "`::`"),
        ("'a'", "'", "double quotes"),
        ("'a b'", "'", "double quotes"),
        ("1 /= 2", "=", "`!=`"),
        ("1 <> 2", "<>", "`!=`"),
        ("[1] @ [2]", "@", "append"),
        ("\"a\" ^ \"b\"", "^", "`++`"),
        ("abs $ 1", "$", "f (g x)"),
        ("1 |> abs", ">", "g (f x)"),
        ("7 `mod` 2", "`", "`%`"),
        ("abs . abs", ".", "compose"),
        ("List.map abs []", ".", "no modules"),
        ("[1..10]", ".", "range"),
        ("[x | x <- [1]] !! 0", "!", "indexing"),
        ("foldl (+) 0 []", "+", "both operands"),
        ("map (1 +) []", ")", "both operands"),
        ("foldl (*) 1 []", "(*", "`#`"),
        ("2 ** 3", "*", "power"),
        ("{- note -} 1", "{", "`#`"),
        ("let x, y = (1, 2) in x", ",", "let (x, y)"),
        ("let x :: r = [1] in x", "::", "parentheses"),
        ("let [x] = [1] in x", "[", "parentheses"),
    ];
    assert_refused(Language::Lam, Syntax, &cases);
}

#[test]
fn arms() {
    let cases = [
        ("match 1, 2 with a, b -> a", ",", "match (a, b)"),
        ("match (1, 2) with a, b -> a", ",", "parentheses"),
        ("match 1 with Some (1 | 2) -> 1", "|", "Some 1 | Some 2"),
        ("match 1 with | 0 => 1", "=>", "`->`"),
        ("match 1 with | 0 = 1", "=", "pattern -> e"),
        ("match 1 of | 0 -> 1", "of", "no `of`"),
        ("match [] with (x:xs) -> x", ":", "`::`"),
        ("match [] with [x; y] -> x", ";", "commas"),
        ("match [] with (x :: _) as all -> x", "as", "no alias"),
        ("match [] with all@(x :: _) -> x", "@", "no alias"),
        ("match 1 with n if n > 0 -> 1", "if", "when"),
        ("match 1 with n > 0 -> 1", ">", "guard"),
        ("match 1 with n when n = 0 -> 1", "=", "`==`"),
        ("match 1 with some x -> x", "x", "capital"),
        ("match 1 with\n  0 -> 1\n  _ -> 2", "->", "starts with `|`"),
        ("match 1 with _ -> 1 | 2", "", "(a | b)"),
        ("match 1 with\n| 0 -> let x = 1\n| _ -> 2", "->", "still needs `in`"),
        ("match 1 with\n| 0 -> if true then 1\n| _ -> 2", "->", "still needs `else`"),
        ("match 1 with | 0 -> 1; | _ -> 2", "|", "never after the last"),
    ];
    assert_refused(Language::Lam, Syntax, &cases);
}

#[test]
fn names() {
    let cases = [
        ("data t = N t int t def f t = match t with N (l, x, r) -> x", "N (l, x, r)", "one by one"),
        ("match 1 with Some x as y -> 1", "Some x as y", "no alias"),
        ("match true with True -> 1", "True", "`true`"),
        ("match 1 with Nothing -> 1", "Nothing", "`None`"),
        ("data t = A of int", "of", "no `of`"),
        ("data t = A | B deriving Show", "deriving", "remove it"),
        ("data T = A Int", "Int", "`int`"),
        ("data t = A (Maybe int)", "Maybe", "`option`"),
        ("def f x = 1\ndef f y = 2", "f", "`match`"),
        ("data t = A\nshow A", "show", "`main =`"),
        ("[x * 2 | x <- [1]]", "x", "`map` and `filter`"),
        ("7 mod 2", "mod", "`%`"),
        ("Just 1", "Just", "Some x"),
        ("Leaf", "Leaf", "declared by `data"),
        ("lenght []", "lenght", "`length`"),
        ("putStrLn \"a\"", "putStrLn", "output"),
        ("failwith \"a\"", "failwith", "`fail "),
    ];
    assert_refused(Language::Lam, Scope, &cases);
}
