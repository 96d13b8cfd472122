//! The way into native code and out of it. The registers are those of `assembler::number`.

use crate::tiers::native::context::{Context, left_by};
use std::arch::naked_asm;
use std::mem::offset_of;

/// Loads the registers from the context and jumps to `code`. It returns when that jumps to
/// [`leave`], with what was in `TEMP`.
///
/// # Safety
///
/// The context must hold the state that the code at `code` was made for.
#[unsafe(naked)]
pub(in crate::tiers::native) unsafe extern "C" fn enter(
    context: &mut Context,
    code: usize,
) -> usize {
    naked_asm!(
        "push rbx", "push rbp", "push r12", "push r13", "push r14", "push r15",
        // Leaf functions need the stack aligned to 16 bytes.
        "push rax",
        "mov rbx, rdi", "mov rax, rsi",
        "mov rsi, [rbx]", "mov rdi, [rbx + 8]", "mov rcx, [rbx + 16]", "mov r8, [rbx + 24]",
        "mov r9, [rbx + 32]", "mov r10, [rbx + 40]", "mov r11, [rbx + 48]", "mov r12, [rbx + 56]",
        "mov rbp, [rbx + {frame}]", "mov r13, [rbx + {meter}]",
        "mov r14, [rbx + {headroom}]", "mov r15, [rbx + {heap}]",
        "jmp rax",
        frame = const offset_of!(Context, frame),
        meter = const offset_of!(Context, meter),
        headroom = const offset_of!(Context, headroom),
        heap = const offset_of!(Context, nursery.top),
    )
}

const _: () = assert!(offset_of!(Context, general) == 0);

/// The second half of [`enter`]. It is only ever jumped to.
#[unsafe(naked)]
unsafe extern "C" fn leave() {
    naked_asm!(
        "mov [rbx], rsi", "mov [rbx + 8], rdi", "mov [rbx + 16], rcx", "mov [rbx + 24], r8",
        "mov [rbx + 32], r9", "mov [rbx + 40], r10", "mov [rbx + 48], r11", "mov [rbx + 56], r12",
        "mov [rbx + {frame}], rbp", "mov [rbx + {meter}], r13",
        "mov [rbx + {headroom}], r14", "mov [rbx + {heap}], r15",
        "pop rcx", "pop r15", "pop r14", "pop r13", "pop r12", "pop rbp", "pop rbx",
        "ret",
        frame = const offset_of!(Context, frame),
        meter = const offset_of!(Context, meter),
        headroom = const offset_of!(Context, headroom),
        heap = const offset_of!(Context, nursery.top),
    )
}

#[unsafe(naked)]
unsafe extern "C" fn return_to_host() {
    naked_asm!("mov eax, {}", "jmp {}", const left_by::RETURN, sym leave)
}

pub(in crate::tiers::native) fn leave_address() -> usize {
    leave as *const () as usize
}

/// Where native code goes when it returns to a call that it did not make.
pub(crate) fn return_to_host_address() -> usize {
    return_to_host as *const () as usize
}
