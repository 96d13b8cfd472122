//! The translation from `.lam` to `.secd`.

use ouro_compiler::DiagnosticKind;

use crate::{refused, secd_type, simple, translate};

#[test]
fn factorial_is_the_thesis_listing() {
    let listing = "\
ldf {
  ldc 1
  ld 0
  eq?
  if {
    ldc 1
    rtn
  } {
    ldr 0
    ldc 1
    ld 0
    sub
    ap
    ld 0
    mul
    rtn
  }
}
";
    let source = "rec fac n. if n == 1 then 1 else n * fac (n - 1)";
    assert_eq!(translate(source).as_deref(), Ok(listing));
}

#[test]
fn each_form_follows_the_scheme_and_keeps_its_type() {
    for (source, code) in [
        ("1 - 2 + -3", "ldc -3 ldc 2 ldc 1 sub add"),
        ("(1, true)", "ldc true ldc 1 pair"),
        ("1 :: [2, 3]", "nil ldc 3 cons ldc 2 cons ldc 1 cons"),
        ("-99999999999999999999", "ldc -99999999999999999999"),
        ("null [] && true", "nil nil? if { ldc true } { ldc false }"),
        ("snd", "ldf { ld 0 snd rtn }"),
        (r"\l. head l", "ldf { ld 0 head rtn }"),
        (r"\l. head l 1", "ldf { ld 0 head ldc 1 rap }"),
        (r"\head. head 1", "ldf { ld 0 ldc 1 rap }"),
        (r"(\x. x) 1", "ldf { ld 0 rtn } ldc 1 ap"),
        ("rec f x y. f y x", "ldf { ldf { ldr 1 ld 0 ap ld 1 rap } rtn }"),
        (r"\x. (\y. x, x)", "ldf { ld 0 ldf { ld 1 rtn } pair rtn }"),
        (
            r"\f. if f 1 then f 2 else true",
            "ldf { ld 0 ldc 1 ap if { ld 0 ldc 2 rap } { ldc true rtn } }",
        ),
    ] {
        let listing = translate(source).unwrap();
        assert_eq!(listing.split_whitespace().collect::<Vec<_>>().join(" "), code);
        assert_eq!(secd_type(&listing), simple(source), "{source}");
    }
}

#[test]
fn forms_outside_the_fragment_are_refused_in_place() {
    for (example, form) in [
        ("def «f» x = x main = f 1", "`def`"),
        ("extern «f» x main = f 1", "`extern`"),
        ("let «x» = 1 in x", "`let`"),
        ("1 + 4 «/» 2", "`/`"),
        ("[«1 < 2»]", "`<`"),
        ("«1 != 2»", "`!=`"),
        (r"\x. «-x»", "negation"),
        ("«1 | 2»", "a choice"),
        ("1 + «input»", "`input`"),
        ("«output» 1", "`output`"),
        ("«show» 1", "`show`"),
        ("def «c» = 1 main = c", "`def`"),
        ("data «t» = A main = 1", "`data`"),
        ("«abs» 1", "the prelude's `abs`"),
        ("«Some» 1", "a constructor"),
        (r#"[«"a"»]"#, "a string"),
        (r"\x. «x ++ x»", "`++`"),
        ("«()»", "`()`"),
        ("«(1, 2, 3)»", "a tuple"),
        ("match 1 with «x» -> x", "a pattern"),
    ] {
        let error = refused(translate, example);
        assert_eq!(error.kind, DiagnosticKind::Usage);
        assert!(error.message.starts_with(form), "{}", error.message);
    }
}

#[test]
fn a_program_without_a_simple_type_is_refused() {
    assert_eq!(refused(translate, "1 + «true»").kind, DiagnosticKind::Type);
    assert!(refused(translate, r"\x. x «x»").hint.unwrap().contains("simple types only"));
}
