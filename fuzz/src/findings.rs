//! Checks, ceilings and verdicts through the C API, and every way to read their findings.

use ouro_capi::*;
use ouro_reference::generate::Entropy;
use std::ffi::CStr;
use std::ptr::{null, null_mut};

const SOURCES: [(&CStr, &str); 7] = [
    (c"lam", r"\x. match x with Some y -> [y; y]"),
    (c"lam", r"(\x. x x) (\x. x x)"),
    (c"lam", "def f x = ("),
    (c"while", "x := y; output z"),
    (c"imp", "x := y"),
    (c"secd", "ldf { ld 0 rtn }"),
    (c"alloc", "allocate"),
];

/// Makes one such call, reads all that it found, and gives its status.
///
/// # Safety
///
/// `machine` must be null, or live and in use nowhere else.
pub unsafe fn call(entropy: &mut Entropy, machine: *mut ouro_machine) -> ouro_status {
    let mut findings = null_mut();
    let place = if entropy.one_in(32) { null_mut() } else { &raw mut findings };
    // SAFETY: each pointer is null or valid, and the findings and the buffer are freed once.
    unsafe {
        let status = match entropy.below(4) {
            0 => check(entropy, place),
            1 => ouro_ceiling(machine, place),
            2 => ouro_judge(machine, entropy.pick(&[200, 0, 1, 20]), place),
            _ => return with_text(|hint| ouro_crash_hint(machine, hint)),
        };
        assert_eq!(findings.is_null(), status < 0);
        let index = entropy.pick(&[0, 0, 1, 2, usize::MAX]);
        for fact in (0..=OURO_FACT_IS_RESPONSIVE + 1).chain(OURO_NOTE_MESSAGE..=OURO_NOTE_REPORT) {
            let number = ouro_findings_number(findings, fact, index, &mut 0);
            let text = with_text(|text| ouro_findings_text(findings, fact, index, text));
            assert!(number != OURO_ERROR_INTERNAL && text != OURO_ERROR_INTERNAL);
        }
        ouro_findings_free(findings);
        status
    }
}

/// `findings` must be null or writable.
unsafe fn check(entropy: &mut Entropy, findings: *mut *mut ouro_findings) -> ouro_status {
    let (language, source) = entropy.pick(&SOURCES);
    let length = if entropy.one_in(4) { entropy.below(source.len()) } else { source.len() };
    let flags = entropy.pick(&[0, 0, OURO_TYPES_SIMPLE, OURO_TYPES_RECURSIVE, 3]);
    let variables = [c"y".as_ptr(), entropy.pick(&[c"z".as_ptr(), c"\xff".as_ptr(), null()])];
    // SAFETY: the other pointers are null, or come from references that cover their lengths.
    unsafe {
        ouro_check(
            null_mut(),
            language.as_ptr(),
            c"checked".as_ptr(),
            source.as_ptr().cast(),
            length,
            flags,
            variables.as_ptr(),
            entropy.below(3),
            findings,
            null_mut(),
        )
    }
}

/// Reads the text that `give` gives to its end, so that the sanitizer sees every byte.
fn with_text(give: impl FnOnce(*mut ouro_buffer) -> ouro_status) -> ouro_status {
    let mut text = ouro_buffer { data: null_mut(), length: 0 };
    let status = give(&mut text);
    assert_eq!(text.data.is_null(), status != OURO_OK);
    // SAFETY: the buffer is empty or as the library set it, and its text ends in a NUL.
    unsafe {
        assert!(text.data.is_null() || CStr::from_ptr(text.data).to_str().is_ok());
        ouro_buffer_free(&mut text);
    }
    status
}
