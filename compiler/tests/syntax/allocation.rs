//! The `.alloc` optimiser and printer.

use bumpalo::Bump;
use ouro_compiler::alloc::ast::{Program, StatementKind};
use ouro_compiler::alloc::{opt, parse, print};

fn optimised(text: &str) -> String {
    let arena = Bump::new();
    print(&opt(&arena, &parse(&arena, text).unwrap()))
}

/// The start of the endless program, one letter to a statement.
fn unrolled(program: &Program<'_>, length: usize) -> String {
    let statements = program.prefix.iter().chain(program.cycle.iter().cycle()).take(length);
    statements.map(|it| if it.kind == StatementKind::Allocate { 'a' } else { 'd' }).collect()
}

#[test]
fn the_papers_example_needs_less_heap() {
    let text = "loop { allocate allocate deallocate deallocate }";
    assert_eq!(optimised(text), "loop {\n  allocate\n  deallocate\n}\n");
}

#[test]
fn there_is_only_one_pass() {
    let text = "allocate allocate allocate deallocate deallocate";
    assert_eq!(optimised(text), "allocate\nallocate\ndeallocate\n");
}

#[test]
fn every_small_program_is_rewritten_as_its_unrolling_is() {
    // The bits below the highest one spell the statements.
    let words = |bits: u32| -> String {
        (0..bits.ilog2())
            .map(|at| ["allocate ", "deallocate "][(bits >> at & 1) as usize])
            .collect()
    };
    for (prefix, cycle) in (1..32).flat_map(|prefix| (1..128).map(move |cycle| (prefix, cycle))) {
        let mut text = words(prefix);
        if cycle > 1 {
            text += &format!("loop {{ {} }}", words(cycle));
        }
        let arena = Bump::new();
        let mut expected = unrolled(&parse(&arena, &text).unwrap(), 200).replace("aad", "a");
        expected.truncate(60);
        assert_eq!(unrolled(&parse(&arena, &optimised(&text)).unwrap(), 60), expected, "{text}");
    }
}
