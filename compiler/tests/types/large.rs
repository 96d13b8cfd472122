//! Long chains and deep nesting, on a small native stack. Quadratic work at these sizes would
//! exhaust the work budget, or never end.

use ouro_compiler::{DiagnosticKind, MAX_NESTING};

use crate::{recursive, refused, secd_type, simple, translate, warnings};

const LONG: usize = 200_000;
const DEEP: usize = MAX_NESTING as usize - 1;

fn on_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

fn nested(open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(DEEP), close.repeat(DEEP))
}

fn assert_cut_short(printed: &str) {
    assert!(printed.contains('…') && printed.len() < 10_000, "{} bytes", printed.len());
}

#[test]
fn long_chains() {
    on_small_stack(|| {
        for (start, link, end, expected) in [
            (r"let f = \x. x in ", r"let f = \x. f x in ", "f", "a -> a"),
            ("let x = 1 in ", "let x = (x, x) in ", "x == x", "bool"),
            (r"\x. ", "let x = [x] in ", "null x", "a -> bool"),
            (r"let i = \x. x in ", "i ", "1", "int"),
            ("[", "[], ", "[1]]", "list (list int)"),
            ("", "[] :: ", "[]", "list (list a)"),
            ("", "if true then [] else ", "[1]", "list int"),
            ("", "true && ", "true", "bool"),
            ("", "- ", "1 | 2", "int"),
            ("", r#""a" ++ "#, "show 1", "string"),
        ] {
            let source = format!("{start}{}{end}", link.repeat(LONG));
            assert_eq!(simple(&source).as_deref(), Ok(expected), "{link}");
        }
    });
}

#[test]
fn long_matches_are_settled() {
    on_small_stack(|| {
        const COUNT: usize = LONG / 10;
        let lets = "let (_, x) = (x, [x]) in ".repeat(COUNT);
        assert_eq!(warnings(&format!("let x = 1 in {lets} null x")), []);
        let each = |item: fn(usize) -> String| (0..COUNT).map(item).collect::<String>();
        let data = format!("data t a = Last {}", each(|n| format!("| C{n} a ")));
        for (source, example) in [
            (format!(r"\v. match v with {}", each(|n| format!("| {n} -> 0 "))), "`20000`"),
            (
                format!(r"\v. match v with {}", each(|n| format!("| (_, {n}) when true -> 0 "))),
                "`(_, 20000)`",
            ),
            (
                format!("{data} def f v = match v with {}", each(|n| format!("| C{n} _ -> 0 "))),
                "`Last`",
            ),
            (format!(r"\v. match v with {} _ -> 0", "_ :: ".repeat(COUNT)), "`[]`"),
            (format!(r"\v. match v with ({} true) -> 0", "_, ".repeat(COUNT)), "_, _, …)`"),
            (
                format!(r"\v. {} match v with 1 -> 1", "match v with 0 -> 0 | _ -> ".repeat(COUNT)),
                "`0`",
            ),
        ] {
            let found = warnings(&source);
            assert!(
                matches!(&found[..], [only] if only.message.ends_with(example)),
                "{:?}",
                found.first()
            );
        }
    });
}

#[test]
fn many_defs_in_a_chain_or_in_one_group() {
    on_small_stack(|| {
        let count = LONG / 2;
        let chain: String = (0..count).map(|n| format!("def f{n} x = f{} x\n", n + 1)).collect();
        for (last, expected) in [("x", "a -> a"), ("f0 x", "a -> b")] {
            let source = format!("{chain}def f{count} x = {last}\nmain = f0");
            assert_eq!(simple(&source).as_deref(), Ok(expected));
        }
    });
}

#[test]
fn deep_types_are_inferred_and_cut_short() {
    on_small_stack(|| {
        for source in [
            nested("([], ", "1", ")"),
            nested("(", "1", ", 1)"),
            nested("[", "", "]"),
            nested("Some (", "1", ")"),
            format!("({}1)", "1, ".repeat(2 * DEEP)),
            format!("data t = T ({}int) main = T", "int -> ".repeat(2 * DEEP)),
            nested(r"\x. ", "x", ""),
            format!(r"let wrap = \x. (x, 1) in {}", nested("wrap (", "[]", ")")),
            format!("let x = 1 in {} x", "let x = (x, x) in ".repeat(100)),
        ] {
            assert_cut_short(&simple(&source).unwrap());
        }
        let cycle = format!(r"rec f x. {}", nested("(1, ", "f", ")"));
        assert_cut_short(&recursive(&cycle).unwrap());
        assert_cut_short(&simple(&cycle).unwrap_err().message);
    });
}

#[test]
fn an_infinite_type_is_placed_in_a_long_program() {
    let filler = r"(\x. x) [1]; ".repeat(LONG / 20);
    refused(simple, &format!(r"{filler} let w = \x. x «x» in {filler} w w"));
}

#[test]
fn exploding_types_are_too_large() {
    on_small_stack(|| {
        let source = format!(r"let f = \x. (x, x) in {} 1", r"let f = \x. f (f x) in ".repeat(100));
        assert_eq!(recursive(&source).unwrap_err().kind, DiagnosticKind::TooLarge);
    });
}

#[test]
fn deep_secd_stacks_and_blocks() {
    on_small_stack(|| {
        let stack = "nil ".repeat(LONG);
        let ifs = "ldc true if { flp } { tail } ".repeat(LONG / 2);
        assert_eq!(secd_type(&format!("{stack}{ifs}")).as_deref(), Ok("list a"));
        let error = secd_type(&format!("{stack} not")).unwrap_err();
        assert!(error.message.ends_with("… 199994 more]`"), "{}", error.message);
        let blocks = nested("ldc true if { ", "ldc 1", " } { ldc 2 }");
        assert_eq!(secd_type(&blocks).as_deref(), Ok("int"));
        assert_cut_short(&secd_type(&nested("ldf { ", "ld 0", " }")).unwrap());
    });
}

#[test]
fn a_translation_is_refused_exactly_when_it_would_nest_too_deeply() {
    on_small_stack(|| {
        let chain = |links| format!("{}1", "if true then 1 else ".repeat(links));
        let listing = translate(&chain(DEEP + 1)).unwrap();
        assert!(listing.lines().all(|line| line.len() < 50));
        assert_eq!(secd_type(&listing).as_deref(), Ok("int"));
        assert_eq!(translate(&chain(DEEP + 2)).unwrap_err().kind, DiagnosticKind::TooLarge);
        let list = translate(&format!("{}[]", "1 :: ".repeat(LONG))).unwrap();
        assert_eq!(secd_type(&list).as_deref(), Ok("list int"));
    });
}
