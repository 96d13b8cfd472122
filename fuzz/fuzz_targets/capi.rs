//! Sequences of C API calls, in any order, with null pointers and with stale and foreign values.
//!
//! The sanitizer watches the library's memory, and reports what is not freed at the end.

#![no_main]

use ouro_capi::*;
use ouro_fuzz::{Entropy, corpus};
use std::ffi::{CStr, c_char};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

const MAX_MEMORY: u64 = 4 << 20;
/// Enough for the decisions of any call. Each has its own, so a mutation leaves the others alone.
const BYTES_PER_CALL: usize = 16;
const PROGRAMS: [(&CStr, &str); 8] = [
    (
        c"lam",
        "extern ask a b
         def x n = if n < 1 then [] else (n, n * n * n) :: x (n - 1)
         def add a = \\b c. output (a, ask b [c])
         def loop a b = loop (a, b) a
         main = let n = input in (add (x 50) n, ask n (x 200))",
    ),
    (c"lam", r"(\x. x x) (\x. x x)"),
    (
        c"lam",
        r#"data t = A | B t string
           def x v = match v with B a s -> (x a, s ++ s, ()) | (a, b, c) -> fail (show b)
           def add a = Some (sum a)
           def y = B A "é" "#,
    ),
    (c"while", "while true do input y; x := x * x + y ||| output x end"),
    (c"imp", "while x > 0 do x := x - 1; y := x end; z := y"),
    (c"alloc", "allocate loop { allocate allocate deallocate }"),
    (c"secd", "ldf { ld 0 ld 0 pair rtn } ldc 2 ap"),
    (c"lam", "def x = ("),
];
const FLAGS: [u32; 8] = [0, 0, 0, 0, 1, 2, 2, 3];
const TEXTS: [&CStr; 12] = [
    c"A",
    c"B",
    c"x",
    c"add",
    c"loop",
    c"y",
    c"heap",
    c"limit",
    c"-123456789012345678901234",
    c"",
    c"\xff",
    c"7",
];

/// For each program and its flags, a machine that never runs and only keeps the module. Compiling
/// takes as long as a hundred other calls, so an input's first two modules come from here.
static KEEPERS: [[AtomicPtr<ouro_machine>; 4]; PROGRAMS.len()] =
    [const { [const { AtomicPtr::new(null_mut()) }; 4] }; PROGRAMS.len()];

/// Everything that the host owns. A null handle is an empty slot, and is passed like any other.
struct Host<'a> {
    entropy: Entropy<'a>,
    modules: [*mut ouro_module; 2],
    machines: [*mut ouro_machine; 2],
    interrupter: *mut ouro_interrupter,
    error: *mut ouro_error,
    buffer: ouro_buffer,
    values: Vec<ouro_value>,
    mark: ouro_mark,
}

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    let (first, calls) = bytes.split_at(bytes.len().min(4));
    let mut host = Host {
        entropy: Entropy::from_bytes(first),
        modules: [null_mut(); 2],
        machines: [null_mut(); 2],
        interrupter: null_mut(),
        error: null_mut(),
        buffer: ouro_buffer { data: null_mut(), length: 0 },
        values: vec![ouro_bool(1), ouro_bool(0)],
        mark: ouro_mark { opaque: [0; 2] },
    };
    // SAFETY: the host keeps the header's contract. Each pointer is null or valid, and each handle
    // is freed once, when its slot is overwritten.
    unsafe {
        for slot in 0..2 {
            host.share(slot);
            host.start(slot, slot);
        }
        for decisions in calls.chunks(BYTES_PER_CALL) {
            host.entropy = Entropy::from_bytes(decisions);
            host.call();
        }
        host.modules.into_iter().for_each(|module| ouro_module_free(module));
        host.machines.into_iter().for_each(|machine| ouro_machine_free(machine));
        ouro_interrupter_free(host.interrupter);
        ouro_error_free(host.error);
        ouro_buffer_free(&mut host.buffer);
    }
});

fn prepare() {
    corpus::write(corpus::decisions);
    for (program, keepers) in PROGRAMS.into_iter().zip(&KEEPERS) {
        for (flags, keeper) in (0..).zip(keepers) {
            // SAFETY: each pointer is null or valid, and the module's handle is freed once.
            unsafe {
                let (_, module) = compile(program, c"kept".as_ptr(), flags, null_mut());
                ouro_machine_new(module, keeper.as_ptr(), null_mut());
                ouro_module_free(module);
            }
        }
    }
    assert!(!KEEPERS[0][0].load(Relaxed).is_null(), "the first program must compile");
}

/// The status, and the module or null. `name` and `error` must be null or valid.
unsafe fn compile(
    (language, source): (&CStr, &str),
    name: *const c_char,
    flags: u32,
    error: *mut *mut ouro_error,
) -> (ouro_status, *mut ouro_module) {
    let (language, start, mut module) = (language.as_ptr(), source.as_ptr().cast(), null_mut());
    // SAFETY: the other pointers come from references.
    let status =
        unsafe { ouro_compile(language, name, start, source.len(), flags, &mut module, error) };
    (status, module)
}

/// Reads a text to its end, so that the sanitizer sees every byte.
unsafe fn read(text: *const c_char) {
    if !text.is_null() {
        // SAFETY: the library's texts end in a NUL.
        assert!(unsafe { CStr::from_ptr(text) }.to_str().is_ok());
    }
}

#[expect(unsafe_op_in_unsafe_fn, reason = "every call rests on the one contract above")]
impl Host<'_> {
    fn text(&mut self) -> *const c_char {
        TEXTS.get(self.entropy.below(TEXTS.len() + 1)).map_or(null(), |text| text.as_ptr())
    }

    /// Mostly a recent value, and now and then one that was never made.
    fn value(&mut self) -> ouro_value {
        let back = self.entropy.below(self.values.len().min(8));
        let mut value = self.values[self.values.len() - 1 - back];
        if self.entropy.one_in(32) {
            value.opaque[self.entropy.below(2)] ^= 1 << self.entropy.below(64);
        }
        value
    }

    fn or_null<T>(&mut self, place: *mut T) -> *mut T {
        if self.entropy.one_in(32) { null_mut() } else { place }
    }

    unsafe fn fresh_error(&mut self) -> *mut *mut ouro_error {
        ouro_error_free(std::mem::take(&mut self.error));
        &raw mut self.error
    }

    unsafe fn fresh_buffer(&mut self) -> *mut ouro_buffer {
        ouro_buffer_free(&mut self.buffer);
        &raw mut self.buffer
    }

    unsafe fn put_module(&mut self, slot: usize, module: *mut ouro_module) {
        ouro_module_free(std::mem::replace(&mut self.modules[slot], module));
    }

    unsafe fn put_machine(&mut self, slot: usize, machine: *mut ouro_machine) {
        ouro_machine_free(std::mem::replace(&mut self.machines[slot], machine));
        ouro_set_limit(machine, OURO_MAX_MEMORY, MAX_MEMORY);
        ouro_set_limit(machine, OURO_MAX_INTEGER_BITS, 2048);
    }

    unsafe fn compile(&mut self, slot: usize) -> ouro_status {
        let (program, flags) = (self.entropy.pick(&PROGRAMS), self.entropy.pick(&FLAGS));
        let (status, module) = compile(program, self.text(), flags, self.fresh_error());
        self.put_module(slot, module);
        status
    }

    /// Takes a handle of a kept module, or null if the program is refused.
    unsafe fn share(&mut self, slot: usize) {
        let (program, flags) = (self.entropy.below(PROGRAMS.len()), self.entropy.pick(&FLAGS));
        let mut module = null_mut();
        ouro_machine_module(KEEPERS[program][flags as usize].load(Relaxed), &mut module);
        self.put_module(slot, module);
    }

    unsafe fn start(&mut self, module: usize, slot: usize) -> ouro_status {
        let mut machine = null_mut();
        let status = ouro_machine_new(self.modules[module], &mut machine, self.fresh_error());
        self.put_machine(slot, machine);
        status
    }

    /// Makes one call. The library turns a panic into a status, which is therefore a find.
    unsafe fn call(&mut self) {
        let machine = self.machines[usize::from(self.entropy.one_in(8))];
        let status = match self.entropy.below(8) {
            0 if self.entropy.one_in(4) => ouro_fuzz::findings::call(&mut self.entropy, machine),
            0 => self.manage(machine),
            1 | 2 => self.run(machine),
            3 => self.hold_or_call_back(machine),
            _ => self.exchange(machine),
        };
        assert_ne!(status, OURO_ERROR_INTERNAL);
        assert_ne!(CStr::from_ptr(ouro_status_name(status)), c"unknown");
        for error in [self.error.cast_const(), ouro_machine_error(self.machines[0])] {
            assert!(error.is_null() || ouro_error_status(error) != OURO_ERROR_INTERNAL);
            assert_eq!(ouro_error_line(error) == 0, ouro_error_column(error) == 0);
            read(ouro_error_message(error));
            read(ouro_error_report(error));
        }
    }

    /// A run, now and then with samples into a buffer that has no spare room.
    unsafe fn run(&mut self, machine: *mut ouro_machine) -> ouro_status {
        let fuel = self.entropy.pick(&[500, 0, 1, 20]);
        if !self.entropy.one_in(4) {
            return ouro_run(machine, fuel);
        }
        let (every, capacity) = (self.entropy.pick(&[1, 0, 7, u64::MAX]), self.entropy.below(5));
        let (mut samples, mut count) = (Box::<[ouro_sample]>::new_uninit_slice(capacity), 0);
        let (start, counted) = (self.or_null(samples.as_mut_ptr()), self.or_null(&mut count));
        let status = ouro_run_sampled(machine, fuel, every, start.cast(), capacity, counted);
        assert!(samples[..count].iter().all(|sample| sample.assume_init().step % every == 0));
        status
    }

    /// A call that makes or frees a handle, or changes a setting.
    unsafe fn manage(&mut self, machine: *mut ouro_machine) -> ouro_status {
        let (from, to) = (self.entropy.below(2), self.entropy.below(2));
        let (module, number) = (self.modules[from], self.entropy.below(14));
        let (mut new_module, mut new_machine) = (null_mut(), null_mut());
        let (mut name, mut count, mut amount) = (null(), 0, 0);
        let status = match self.entropy.below(18) {
            0 => self.compile(to),
            1 => self.start(from, to),
            2 => ouro_machine_clone(machine, &mut new_machine),
            3 | 4 => {
                let (bytes, length) = self.saved(|buffer| ouro_machine_save(machine, buffer));
                ouro_machine_restore(
                    bytes,
                    length,
                    MAX_MEMORY,
                    &mut new_machine,
                    self.fresh_error(),
                )
            }
            5 => {
                let (bytes, length) = self.saved(|buffer| ouro_module_save(module, buffer));
                ouro_module_load(bytes, length, &mut new_module, self.fresh_error())
            }
            6 => ouro_machine_module(machine, &mut new_module),
            7 => ouro_module_def(module, number / 3, &mut name, &mut count),
            8 => ouro_module_extern(module, number / 6, &mut name, &mut count),
            9 => {
                ouro_interrupter_free(std::mem::take(&mut self.interrupter));
                ouro_interrupter_new(machine, &mut self.interrupter)
            }
            10 => ouro_interrupt(self.interrupter),
            11 => ouro_measure(machine, number as i32, self.or_null(&mut amount)),
            12 => {
                let amount = self.entropy.pick(&[1 << 16, 0, 600, 2000, 9000]);
                let limit = self.entropy.pick(&[OURO_MAX_MEMORY, OURO_MAX_INTEGER_BITS, OURO_PEAK]);
                ouro_set_limit(machine, limit, amount)
            }
            13 => ouro_set_choice(machine, number as i32 / 3, 1),
            14 => ouro_module_strip(module, &mut new_module, self.fresh_error()),
            15 => ouro_module_is_library(module, self.or_null(&mut 0)),
            _ => ouro_reset(machine),
        };
        read(name);
        if !new_module.is_null() {
            self.put_module(to, new_module);
        }
        if !new_machine.is_null() {
            self.put_machine(to, new_machine);
        }
        status
    }

    /// The bytes that `save` gives, now and then cut short.
    unsafe fn saved(
        &mut self,
        save: impl FnOnce(*mut ouro_buffer) -> ouro_status,
    ) -> (*const std::ffi::c_void, usize) {
        assert_ne!(save(self.fresh_buffer()), OURO_ERROR_INTERNAL);
        (self.buffer.data.cast(), self.buffer.length >> u8::from(self.entropy.one_in(8)))
    }

    /// A call about callbacks, or about how long values last.
    unsafe fn hold_or_call_back(&mut self, machine: *mut ouro_machine) -> ouro_status {
        let [first, second] = [self.value(), self.value()];
        let (mut made, mut truth, mut mark) = (first, 0, self.mark);
        let place = self.or_null(&mut made);
        let status = match self.entropy.below(16) {
            0..=2 => ouro_begin_callback(machine),
            3 | 4 => ouro_end_callback(machine),
            5 => ouro_abandon(machine),
            6 => ouro_keep(machine, self.text(), first),
            7 => ouro_kept(machine, self.text(), place),
            8 => ouro_forget(machine, self.text()),
            9 => ouro_kept_names(machine, self.fresh_buffer()),
            10 => ouro_mark_now(machine, self.or_null(&mut mark)),
            11 => {
                mark.opaque[self.entropy.below(2)] ^= self.entropy.pick(&[0, 0, 1, 1 << 63]);
                ouro_release_since(machine, mark)
            }
            12 => ouro_release_all(machine),
            13 => ouro_collect(machine),
            14 => ouro_equal(machine, first, second, self.or_null(&mut truth)),
            _ => {
                let [target, source] = [0; 2].map(|_| self.entropy.pick(&self.machines));
                ouro_copy_from(target, source, first, place)
            }
        };
        self.mark = mark;
        self.values.extend((made.opaque != first.opaque).then_some(made));
        status
    }

    /// A call that takes or gives values.
    unsafe fn exchange(&mut self, machine: *mut ouro_machine) -> ouro_status {
        let given = [self.value(), self.value()];
        let ([first, second], count) = (given, self.entropy.below(3));
        let (mut made, mut integer, mut small, mut index) = ([first; 2], 0, 0, 0);
        let [left, right] = made.each_mut().map(|place| self.or_null(place));
        let status = match self.entropy.below(33) {
            0 | 1 => ouro_integer(machine, self.entropy.pick(&[3, 0, -1, 300, i64::MIN]), left),
            2 => ouro_parse_integer(machine, self.text(), left),
            3 => ouro_pair(machine, first, second, left),
            4 => ouro_list(machine, given.as_ptr(), count, left),
            5 => ouro_cons(machine, first, second, left),
            6 => ouro_kind_of(machine, first, self.or_null(&mut small)),
            7 => ouro_to_integer(machine, first, self.or_null(&mut integer)),
            8 => ouro_to_bool(machine, first, self.or_null(&mut small)),
            9 => ouro_unpair(machine, first, left, right),
            10 => ouro_uncons(machine, first, left, right),
            11 => ouro_print(machine, first, count * 100, self.fresh_buffer()),
            12 => ouro_release(machine, first),
            13 => ouro_call(machine, self.text(), given.as_ptr(), count),
            14 => ouro_apply(machine, first, second),
            15 => ouro_result(machine, left),
            16 => ouro_output(machine, left),
            17 => ouro_push_input(machine, first),
            18 if count == 0 => ouro_host_function(machine, self.or_null(&mut index)),
            18 => ouro_host_argument(machine, self.entropy.below(3), left),
            19 => ouro_answer(machine, first),
            20 if count == 0 => ouro_fail(machine, self.text()),
            20 | 21 => ouro_set(machine, self.text(), first),
            22 => ouro_get(machine, self.text(), left),
            23 => ouro_string(machine, c"aé".as_ptr(), self.entropy.below(5), left),
            24 => {
                let fields = [first, second, first, second];
                ouro_tuple(machine, fields.as_ptr(), self.entropy.below(5), left)
            }
            25 => ouro_data(machine, self.text(), given.as_ptr(), count, left),
            26 => ouro_to_string(machine, first, self.fresh_buffer()),
            27 => ouro_constructor(machine, first, self.fresh_buffer()),
            28 => ouro_field_count(machine, first, self.or_null(&mut index)),
            29 => ouro_field(machine, first, count, left),
            30 => ouro_crash_message(machine, self.fresh_buffer()),
            31 => {
                let mut frame = std::mem::MaybeUninit::uninit();
                ouro_backtrace(
                    machine,
                    count,
                    self.fresh_buffer(),
                    self.or_null(frame.as_mut_ptr()),
                )
            }
            _ => ouro_variables(machine, self.fresh_buffer()),
        };
        self.values.extend(made.into_iter().filter(|value| value.opaque != first.opaque));
        status
    }
}
