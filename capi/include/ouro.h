// Ouro: a bytecode VM for programs that may never stop.
//
// Compile a module, make a machine from it, and call ouro_run with fuel. A run always returns, with
// a status that says why, and can then go on. These rules hold for every function:
//
// Errors     A negative status is an error. A function with an `ouro_error **` parameter stores
//            an error there, or null if it succeeds; pass null if you want none. A function that
//            takes a machine leaves its error with ouro_machine_error.
// Results    They come through the last parameters. A handle or a buffer is set to null on
//            failure; any other result is then left as it was.
// Ownership  You own each handle and buffer that you are given, unless it is const, and free it
//            once with its _free function, in any order. Freeing null does nothing. The library
//            keeps no pointer that you pass.
// Pointers   Each must be null or valid. Null is OURO_ERROR_USAGE, but an array of no items may be
//            null. A string without a length is UTF-8 and ends in a NUL.
// Threads    A machine or a compiler belongs to one thread at a time. Modules and interrupters may
//            be shared.
// Stacks     Any stack of 256 KiB will do, a thread's or a coroutine's.
//
// The library never prints, calls back into the host, or sets an allocator or a signal handler.

#ifndef OURO_H
#define OURO_H

// Generated from capi/src. To update: OURO_UPDATE_HEADER=1 cargo test -p ouro-capi header

#include <stddef.h>
#include <stdint.h>

// The version of the ABI in this header. Releases add to the ABI without changing this number.
#define OURO_ABI_VERSION 1

// A flag of `ouro_check`: a `.lam` program must have a finite type.
#define OURO_TYPES_SIMPLE 4

// A flag of `ouro_check`: a `.lam` program must have a type, which may contain itself.
#define OURO_TYPES_RECURSIVE 8

// A flag of `ouro_compile`: no call is a tail call.
#define OURO_TAIL_CALLS_NONE 1

// A flag of `ouro_compile`: every call and application in tail position is a tail call.
#define OURO_TAIL_CALLS_ALL 2

// Nothing below is proved. The run may still be proved endless.
#define OURO_VERDICT_UNKNOWN 0

// The run finished.
#define OURO_VERDICT_TERMINATES 1

// The run crashed.
#define OURO_VERDICT_CRASHES 2

// The run repeats one cycle for ever.
#define OURO_VERDICT_DIVERGES 3

// Compiles sources that the host does not trust: it limits their size, and can be interrupted. It
// may move between threads, and only one may use it at a time.
typedef struct ouro_compiler ouro_compiler;

// Why a call failed, or a run crashed or reached a limit. Use it from one thread at a time.
typedef struct ouro_error ouro_error;

// What `ouro_check`, `ouro_ceiling` or `ouro_judge` found. It never changes, so any number of
// threads may read it at once.
typedef struct ouro_findings ouro_findings;

// Pauses a machine or stops a compiler, and may outlive it. Any number of threads may use it at
// once.
typedef struct ouro_interrupter ouro_interrupter;

// One run of a module, with its own stack and heap. It may move between threads, and only one may
// use it at a time.
typedef struct ouro_machine ouro_machine;

// A verified program. It never changes, so any number of threads may use it at once.
typedef struct ouro_module ouro_module;

// Bytes that the host owns, until it gives them to `ouro_buffer_free`.
typedef struct ouro_buffer {
  // `length` bytes, and then a NUL, so that text is a C string. Null if the call failed.
  char *data;
  // The number of bytes, without the final NUL.
  size_t length;
} ouro_buffer;

// What a call came to. A negative status is an error: the call failed, and changed nothing.
// A later version may add statuses.
typedef int32_t ouro_status;

// A count or a limit. `ouro_measure` reads those of a machine.
typedef int32_t ouro_quantity;

// The place of a crash, or of a call that was waiting.
typedef struct ouro_frame {
  // The line, from 1; or 0 in the prelude and in stripped bytecode.
  size_t line;
  // The column in characters, from 1; or 0 with the line.
  size_t column;
  // How many frames, from this one on, make a cycle that was folded; 0 if none starts here.
  size_t cycle;
  // How often that cycle stood on the stack in a row; 1 if none starts here.
  uint64_t repeats;
  // How many calls are left out between this frame and the next.
  uint64_t omitted;
} ouro_frame;

// A value in the hands of the host. Copy it freely: all copies are one value.
//
// It belongs to the machine that gave it, and stays valid across runs and collections until
// `ouro_release`. Every use is checked, so one that is released or another machine's is an error.
// Booleans, `[]`, `()` and integers of up to 63 bits are whole in the struct: they work on any
// machine, and need no release.
typedef struct ouro_value {
  // Private.
  uint64_t opaque[2];
} ouro_value;

// A number or a text that findings may hold. Each `OURO_FACT_` is at index 0. The notes are a
// list from index 0: a check's warnings, or what may make the size grow if there is no ceiling.
typedef int32_t ouro_fact;

// A moment in one machine's giving of values. It holds nothing, and may be used again and again.
typedef struct ouro_mark {
  // Private.
  uint64_t opaque[2];
} ouro_mark;

// The size when so many steps are spent and the next is due.
typedef struct ouro_sample {
  // The steps spent.
  uint64_t step;
  // `OURO_SIZE` then.
  uint64_t size;
} ouro_sample;

// Which side a program's choices take.
typedef int32_t ouro_choice;

// When a machine makes and runs native code. It changes nothing but speed.
typedef int32_t ouro_native;

// What a value is. A later version may add kinds.
typedef int32_t ouro_kind;

// Text, of a check: the type of a `.secd` program, or of a `.lam` program if it was asked for.
#define OURO_FACT_TYPE 1

// Number, of a check: 1 if the source has no `main`, and so no type of its own; else 0.
#define OURO_FACT_IS_LIBRARY 2

// Number: the ceiling; or of a verdict, the highest size of the whole run, even an endless one.
// It is absent if no bound is proved.
#define OURO_FACT_BOUND 3

// Number, of a verdict: an `OURO_VERDICT_` constant. As text, its name, such as `diverges`.
#define OURO_FACT_VERDICT 4

// Number, of a verdict: 1 if the run provably can neither finish nor crash; else 0.
#define OURO_FACT_IS_ENDLESS 5

// Text, of a verdict: the proof about the code in a sentence, or else what was tried. It is absent
// if the run finished, crashed or came back to a state.
#define OURO_FACT_REASON 6

// Number, of a run that diverges: a step from which it is known to repeat.
#define OURO_FACT_CYCLE_START 7

// Number, of a run that diverges: the steps in one turn.
#define OURO_FACT_CYCLE_LENGTH 8

// Number, of a run that diverges: what each turn adds to the size.
#define OURO_FACT_CYCLE_GROWTH 9

// Number, of a run that diverges: the line that makes the size grow, if one of the source does.
#define OURO_FACT_CYCLE_LINE 10

// Number, of a run that diverges: 1 if each turn outputs something; else 0.
#define OURO_FACT_IS_RESPONSIVE 11

// Text: the cause, in one line. Every note has one.
#define OURO_NOTE_MESSAGE 64

// Number: the line, from 1. The prelude and stripped bytecode have none.
#define OURO_NOTE_LINE 65

// Number, of a warning: the column in characters, from 1.
#define OURO_NOTE_COLUMN 66

// Text, of a warning: what to do about it, if that is known.
#define OURO_NOTE_HINT 67

// Text, of a warning: the message above its source line, with any hint, for people to read.
#define OURO_NOTE_REPORT 68

// The steps taken since the machine was made or reset.
#define OURO_STEPS 1

// The fuel that the latest run did not spend.
#define OURO_FUEL_LEFT 2

// The size where the machine stands: of the papers' stack, or of an `.alloc` program's heap.
#define OURO_SIZE 3

// The exact maximum of the size so far.
#define OURO_PEAK 4

// The bytes that the stack and the heap hold.
#define OURO_MEMORY 5

// The most bytes that they have held, counting the collector's copies.
#define OURO_PEAK_MEMORY 6

// How often the heap has been collected.
#define OURO_COLLECTIONS 7

// How many queued integers the program has not read.
#define OURO_UNREAD_INPUTS 8

// The limit on the stack and the heap together, in bytes; 1 GiB at first. Values in the heap
// count twice, because the collector copies them.
#define OURO_MAX_MEMORY 9

// The limit on the bits of an arithmetic result; 2^22 at first, and never under 64.
#define OURO_MAX_INTEGER_BITS 10

// A compiler's limit on the bytes of a source; 64 MiB at first, and never more.
#define OURO_MAX_SOURCE_BYTES 11

// How many callbacks have begun and not ended.
#define OURO_CALLBACK_DEPTH 12

// Always the left, as a new machine does.
#define OURO_CHOOSE_LEFT 0

// Always the right.
#define OURO_CHOOSE_RIGHT 1

// The right when the top bit of the next SplitMix64 number from the seed is set.
#define OURO_CHOOSE_SEEDED 2

// Never, as in a new or restored machine.
#define OURO_NATIVE_OFF 0

// For the functions that turn out to be hot.
#define OURO_NATIVE_AUTO 1

// For each function when it is first used.
#define OURO_NATIVE_ALWAYS 2

// The call did what was asked.
#define OURO_OK 0

// There is no such item: the list is empty, the variable is unset or the index is past the end.
#define OURO_ABSENT 1

// A step is due and the fuel is spent. Run again to go on.
#define OURO_OUT_OF_FUEL 16

// The program reads an integer. Give one to `ouro_push_input`, and run again.
#define OURO_NEEDS_INPUT 17

// The program called an `extern`. Use `ouro_answer` or `ouro_fail`, and run again.
#define OURO_NEEDS_HOST 18

// The program emitted the value that `ouro_output` gives. Run again to go on.
#define OURO_OUTPUT 19

// `ouro_interrupt` paused the run. Run again to go on.
#define OURO_INTERRUPTED 20

// The run needs more memory than `OURO_MAX_MEMORY`. Raise that, and run again.
#define OURO_MEMORY_LIMIT 21

// The program or the call finished. This and every higher status end the run for good.
#define OURO_DONE 64

// An integer grew past `OURO_MAX_INTEGER_BITS`.
#define OURO_INTEGER_LIMIT 65

// Something that is no function was applied.
#define OURO_CRASH_NOT_A_FUNCTION 66

// An operand was of the wrong kind.
#define OURO_CRASH_TYPE 67

// The divisor of `/` or `%` was 0.
#define OURO_CRASH_DIVISION_BY_ZERO 68

// The head or the tail of `[]` was asked for.
#define OURO_CRASH_EMPTY_LIST 69

// A variable was read before it was set.
#define OURO_CRASH_UNINITIALISED 70

// `allocate` found the heap at its limit.
#define OURO_CRASH_HEAP_FULL 71

// The host failed a call.
#define OURO_CRASH_HOST 72

// No arm of a `match` fits.
#define OURO_CRASH_NO_MATCH 73

// The program called `fail`. `ouro_crash_message` gives its string.
#define OURO_CRASH_FAILED 74

// An argument is null, invalid or another machine's, or the machine is in the wrong state.
#define OURO_ERROR_USAGE -1

// The memory limit, or the system, leaves no memory for the request.
#define OURO_ERROR_MEMORY -2

// The text is not a program.
#define OURO_ERROR_SYNTAX -3

// A name is unknown or defined twice.
#define OURO_ERROR_SCOPE -4

// The program has no type.
#define OURO_ERROR_TYPE -5

// The bytes are not valid bytecode.
#define OURO_ERROR_BYTECODE -6

// The bytes are not a valid snapshot.
#define OURO_ERROR_SNAPSHOT -7

// The input is past a documented limit.
#define OURO_ERROR_TOO_LARGE -8

// A bug in Ouro. The machine that met it refuses every later call, and can only be freed.
#define OURO_ERROR_INTERNAL -9

// `ouro_interrupt` stopped a compilation, a check or the search for a ceiling.
#define OURO_ERROR_INTERRUPTED -10

// An `.imp` program may read a variable before it is set.
#define OURO_ERROR_UNINITIALISED -11

// An integer of any size.
#define OURO_KIND_INTEGER 1

// `true` or `false`.
#define OURO_KIND_BOOL 2

// A pair.
#define OURO_KIND_PAIR 3

// A list, empty or not.
#define OURO_KIND_LIST 4

// A function, for `ouro_apply`.
#define OURO_KIND_FUNCTION 5

// A string.
#define OURO_KIND_STRING 6

// `()`, or a tuple of three or more.
#define OURO_KIND_TUPLE 7

// What a constructor made.
#define OURO_KIND_DATA 8

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the ABI in the library. It is `OURO_ABI_VERSION` in every release.
uint32_t ouro_abi_version(void);

// Frees the bytes of a buffer whose fields are as the library set them, and zeroes the fields.
void ouro_buffer_free(struct ouro_buffer *buffer);

// After `OURO_NEEDS_HOST`, sets the waiting run aside until `ouro_end_callback`. The machine then
// stands as if a call had just given `()`, and takes any number of `ouro_call`s and `ouro_apply`s.
// Those may begin callbacks of their own, as deep as the memory limit allows.
//
// Meanwhile every status, size and backtrace is about the callback alone. Steps and the peak are
// the whole machine's.
ouro_status ouro_begin_callback(struct ouro_machine *machine);

// Once the callback's run is over, goes back to the run that the latest `ouro_begin_callback` set
// aside. That waits as it did, with the same arguments, however the callback ended.
ouro_status ouro_end_callback(struct ouro_machine *machine);

// Ends the innermost run where it stands, with `OURO_CRASH_HOST` and the reason `abandoned`, so
// that its backtrace tells where that was. All else stays: the runs that wait for it, steps, inputs
// and values. If no run is under way, nothing happens.
ouro_status ouro_abandon(struct ouro_machine *machine);

// Checks that a source compiles, that it has a type, and that it sets each variable before it
// reads it. The findings have the type, and the warnings as notes.
//
// It takes a source as `ouro_compile_with` does, and a null `compiler` means the default limits.
// `flags` is 0 or one of the `OURO_TYPES_` flags. `initialised` names `count` variables of `.while`
// or `.imp` that the host will set before the run.
ouro_status ouro_check(struct ouro_compiler *compiler,
                       const char *language,
                       const char *name,
                       const char *source,
                       size_t length,
                       uint32_t flags,
                       const char *const *initialised,
                       size_t count,
                       struct ouro_findings **findings,
                       struct ouro_error **error);

// Compiles `length` bytes of source, in UTF-8 or in UTF-16 with a byte-order mark.
//
// `language` is `"lam"`, `"secd"`, `"while"`, `"imp"` or `"alloc"`, and `name` is what reports
// call the source. `flags` is 0 or one of the `OURO_TAIL_CALLS_` flags.
ouro_status ouro_compile(const char *language,
                         const char *name,
                         const char *source,
                         size_t length,
                         uint32_t flags,
                         struct ouro_module **module,
                         struct ouro_error **error);

// Makes a compiler with the default limits.
ouro_status ouro_compiler_new(struct ouro_compiler **compiler);

// Sets `OURO_MAX_SOURCE_BYTES`.
ouro_status ouro_compiler_set_limit(struct ouro_compiler *compiler,
                                    ouro_quantity limit,
                                    uint64_t amount);

// Makes an interrupter for a compiler. Make it before the compilation that it is to stop.
ouro_status ouro_compiler_interrupter(struct ouro_compiler *compiler,
                                      struct ouro_interrupter **interrupter);

// As `ouro_compile`, under a compiler's limits. A source past the limit is `OURO_ERROR_TOO_LARGE`
// before any of it is read. After `OURO_ERROR_INTERRUPTED`, the compiler works as before.
ouro_status ouro_compile_with(struct ouro_compiler *compiler,
                              const char *language,
                              const char *name,
                              const char *source,
                              size_t length,
                              uint32_t flags,
                              struct ouro_module **module,
                              struct ouro_error **error);

// Frees a compiler. Its modules and interrupters stay valid.
void ouro_compiler_free(struct ouro_compiler *compiler);

// Gives what went wrong: the string of `fail`, the host's reason, or a sentence for people. It
// returns `OURO_ABSENT` unless the machine has crashed.
ouro_status ouro_crash_message(struct ouro_machine *machine, struct ouro_buffer *message);

// Gives what was probably meant, if the value that the machine crashed on suggests it; or returns
// `OURO_ABSENT`.
ouro_status ouro_crash_hint(struct ouro_machine *machine, struct ouro_buffer *hint);

// Gives the frame at `index` of a crash's backtrace, and the name of the function that it is in;
// or returns `OURO_ABSENT`. Frame 0 is the crash's place, and each waiting call follows. Repeats
// are folded, and past 100 frames the middle is left out.
ouro_status ouro_backtrace(struct ouro_machine *machine,
                           size_t index,
                           struct ouro_buffer *function,
                           struct ouro_frame *frame);

// Makes a string of `length` bytes of UTF-8, which may include NULs.
ouro_status ouro_string(struct ouro_machine *machine,
                        const char *bytes,
                        size_t length,
                        struct ouro_value *string);

// Makes a tuple of any `count` but 1: `()` of no values, and a pair of two.
ouro_status ouro_tuple(struct ouro_machine *machine,
                       const struct ouro_value *fields,
                       size_t count,
                       struct ouro_value *tuple);

// Makes what the constructor with this name and `count` fields makes. If the module has none such,
// the value fits no constructor's pattern, and the machine keeps the name for good.
ouro_status ouro_data(struct ouro_machine *machine,
                      const char *constructor,
                      const struct ouro_value *fields,
                      size_t count,
                      struct ouro_value *data);

// Gives a copy of a string's UTF-8, which may include NULs.
ouro_status ouro_to_string(struct ouro_machine *machine,
                           struct ouro_value string,
                           struct ouro_buffer *text);

// Gives the name of the constructor that made a value of `OURO_KIND_DATA`.
ouro_status ouro_constructor(struct ouro_machine *machine,
                             struct ouro_value data,
                             struct ouro_buffer *name);

// Gives the number of fields in a pair, a tuple or constructed data.
ouro_status ouro_field_count(struct ouro_machine *machine, struct ouro_value value, size_t *count);

// Gives a field of a pair, a tuple or constructed data, from 0.
ouro_status ouro_field(struct ouro_machine *machine,
                       struct ouro_value value,
                       size_t index,
                       struct ouro_value *field);

// The status that the error came with; `OURO_OK` for null.
ouro_status ouro_error_status(const struct ouro_error *error);

// The cause, without its place; empty for null. The text lives as long as the error.
const char *ouro_error_message(const struct ouro_error *error);

// The message above its source line, with any hint, for people to read; or the message alone if
// it has no place. The text lives as long as the error.
const char *ouro_error_report(const struct ouro_error *error);

// The line in the source, from 1; or 0 if the error has no place there.
size_t ouro_error_line(const struct ouro_error *error);

// The column in characters, from 1; or 0 if the error has no place in the source.
size_t ouro_error_column(const struct ouro_error *error);

// Frees an error that came through an `ouro_error **` parameter.
void ouro_error_free(struct ouro_error *error);

// Gives a fact that is a number, or returns `OURO_ABSENT` if the findings have none at `index`.
ouro_status ouro_findings_number(const struct ouro_findings *findings,
                                 ouro_fact fact,
                                 size_t index,
                                 uint64_t *number);

// Gives a fact that is a text, or returns `OURO_ABSENT` if the findings have none at `index`.
ouro_status ouro_findings_text(const struct ouro_findings *findings,
                               ouro_fact fact,
                               size_t index,
                               struct ouro_buffer *text);

// Frees findings.
void ouro_findings_free(struct ouro_findings *findings);

// Keeps a value under a name, in place of any that had it. Clones and snapshots have it too, and
// it outlasts `ouro_reset` and every release. It counts against the memory limit, and the program
// never sees the name.
ouro_status ouro_keep(struct ouro_machine *machine, const char *name, struct ouro_value value);

// Gives the value that is kept under a name, or returns `OURO_ABSENT`.
ouro_status ouro_kept(struct ouro_machine *machine, const char *name, struct ouro_value *value);

// Drops a name, or returns `OURO_ABSENT` if no value has it.
ouro_status ouro_forget(struct ouro_machine *machine, const char *name);

// Gives the names that values are kept under, sorted, each followed by a NUL.
ouro_status ouro_kept_names(struct ouro_machine *machine, struct ouro_buffer *names);

// Marks this moment for `ouro_release_since`.
ouro_status ouro_mark_now(struct ouro_machine *machine, struct ouro_mark *mark);

// Releases every value that the machine has given since the mark, and that is still held.
ouro_status ouro_release_since(struct ouro_machine *machine, struct ouro_mark mark);

// Releases every value of the machine. Those that `ouro_keep` has named stay under their names.
ouro_status ouro_release_all(struct ouro_machine *machine);

// Collects all garbage now, and gives back the spare stack. A run never needs this.
ouro_status ouro_collect(struct ouro_machine *machine);

// Readies a call of the `def` with this name, for `ouro_run` to carry out.
//
// The machine must be new, reset, at the end of a run, even one that crashed, or past
// `ouro_begin_callback`. The call stands in for `main`: it takes no step itself, and its sizes
// count from 0. Steps and the peak carry on.
ouro_status ouro_call(struct ouro_machine *machine,
                      const char *name,
                      const struct ouro_value *arguments,
                      size_t count);

// Readies the application of a function value to one argument, as `ouro_call` does.
ouro_status ouro_apply(struct ouro_machine *machine,
                       struct ouro_value function,
                       struct ouro_value argument);

// After `OURO_DONE`, gives the value of the program or of the call. A `.while` or `.imp` program
// has its store instead.
ouro_status ouro_result(struct ouro_machine *machine, struct ouro_value *value);

// After `OURO_OUTPUT`, gives the value that was emitted.
ouro_status ouro_output(struct ouro_machine *machine, struct ouro_value *value);

// Queues an integer for the program to read, at any time.
ouro_status ouro_push_input(struct ouro_machine *machine, struct ouro_value integer);

// After `OURO_NEEDS_HOST`, tells which `extern` was called, as an index for `ouro_module_extern`.
ouro_status ouro_host_function(struct ouro_machine *machine, size_t *index);

// After `OURO_NEEDS_HOST`, gives an argument of the call, from 0.
ouro_status ouro_host_argument(struct ouro_machine *machine,
                               size_t index,
                               struct ouro_value *value);

// After `OURO_NEEDS_HOST`, gives the call its result.
ouro_status ouro_answer(struct ouro_machine *machine, struct ouro_value result);

// After `OURO_NEEDS_HOST`, fails the call. `ouro_run` then returns `OURO_CRASH_HOST`, with
// `reason` in its error's message.
ouro_status ouro_fail(struct ouro_machine *machine, const char *reason);

// Gives the value of a variable in the store, or returns `OURO_ABSENT` if it has none.
ouro_status ouro_get(struct ouro_machine *machine, const char *name, struct ouro_value *value);

// Sets a variable to an integer, before or between runs. An `.alloc` program has `heap`, its size
// at the start, and `limit`, its bound.
ouro_status ouro_set(struct ouro_machine *machine, const char *name, struct ouro_value integer);

// Gives the names of the variables that have a value, sorted, each followed by a NUL.
ouro_status ouro_variables(struct ouro_machine *machine, struct ouro_buffer *names);

// Makes a machine at the start of the module's program.
ouro_status ouro_machine_new(const struct ouro_module *module,
                             struct ouro_machine **machine,
                             struct ouro_error **error);

// Makes a machine in the same state, which goes its own way. It has the values that `ouro_keep`
// has named, but the first one's `ouro_value`s and interrupters do not apply to it.
ouro_status ouro_machine_clone(struct ouro_machine *machine, struct ouro_machine **clone);

// Gives the machine as a snapshot, with its program, settings, unread inputs, callbacks and the
// values that `ouro_keep` has named. Every later release can restore it, in any process.
ouro_status ouro_machine_save(struct ouro_machine *machine, struct ouro_buffer *snapshot);

// Makes the machine that a snapshot describes. Any bytes are either refused or safe to run. Its
// memory limit, while it is restored and after, is the lower of `max_memory` and the saved one.
ouro_status ouro_machine_restore(const void *bytes,
                                 size_t length,
                                 uint64_t max_memory,
                                 struct ouro_machine **machine,
                                 struct ouro_error **error);

// Gives a new handle on the module that the machine runs, for `ouro_module_free` to free.
ouro_status ouro_machine_module(struct ouro_machine *machine, struct ouro_module **module);

// The latest error, crash or limit of a call on this machine, or null if there was none. The
// machine owns it, and it lives until the next call on the machine.
const struct ouro_error *ouro_machine_error(const struct ouro_machine *machine);

// Frees a machine, and with it every value that the host holds there.
void ouro_machine_free(struct ouro_machine *machine);

// Runs for at most `fuel` steps, and returns why it stopped: an error, or a status from
// `OURO_OUT_OF_FUEL` up. How fuel is sliced changes nothing. Once the run is over, it returns the
// same status again.
ouro_status ouro_run(struct ouro_machine *machine, uint64_t fuel);

// Drops the run with its callbacks, store, inputs and counts, and goes back to the start of the
// program. The limits, the choice and the host's values stay, named ones too.
ouro_status ouro_reset(struct ouro_machine *machine);

// Makes an interrupter for a machine.
ouro_status ouro_interrupter_new(struct ouro_machine *machine,
                                 struct ouro_interrupter **interrupter);

// Makes the run in progress, or else the next one, return `OURO_INTERRUPTED`; or a compilation,
// `OURO_ERROR_INTERRUPTED`. It is one atomic store, so another thread or a signal handler may call
// it.
ouro_status ouro_interrupt(const struct ouro_interrupter *interrupter);

// Frees an interrupter that no thread or signal handler will use again.
void ouro_interrupter_free(struct ouro_interrupter *interrupter);

// Reads and verifies bytecode. Any bytes are either refused or safe to run.
ouro_status ouro_module_load(const void *bytes,
                             size_t length,
                             struct ouro_module **module,
                             struct ouro_error **error);

// Gives the module as bytecode, which every later release can load.
ouro_status ouro_module_save(const struct ouro_module *module, struct ouro_buffer *bytecode);

// Makes the same module without its source text and comments. Its crashes have no lines.
ouro_status ouro_module_strip(const struct ouro_module *module,
                              struct ouro_module **stripped,
                              struct ouro_error **error);

// Gives 1 if the module has no `main`, and only declares functions for `ouro_call`; else 0.
ouro_status ouro_module_is_library(const struct ouro_module *module, int *truth);

// Gives the name and the number of parameters of the `def` at `index`, from 0, or returns
// `OURO_ABSENT`. The name lives as long as the module's handle.
ouro_status ouro_module_def(const struct ouro_module *module,
                            size_t index,
                            const char **name,
                            size_t *parameters);

// As `ouro_module_def`, for the `extern` at `index`. They are in the order of the source.
ouro_status ouro_module_extern(const struct ouro_module *module,
                               size_t index,
                               const char **name,
                               size_t *parameters);

// Frees a module's handle. The machines that were made from it go on working.
void ouro_module_free(struct ouro_module *module);

// Looks for a size that no run of the machine's program passes, without running it. For a library,
// that covers every call. The findings have `OURO_FACT_BOUND`, or else notes on what may grow.
//
// An interrupt gives `OURO_ERROR_INTERRUPTED`, and is still pending for the machine's next run.
ouro_status ouro_ceiling(struct ouro_machine *machine, struct ouro_findings **findings);

// Runs as `ouro_run` does, but passes over outputs, and proves where it can what the run will do
// for ever. Unless the status is an error, there are findings with `OURO_FACT_VERDICT`.
//
// The machine stands where the run stopped, and can go on. To leave it as it is, judge a clone.
ouro_status ouro_judge(struct ouro_machine *machine,
                       uint64_t fuel,
                       struct ouro_findings **findings);

// Runs as `ouro_run` does, and samples each step that is a multiple of `every`. It writes at most
// `capacity` samples, and their number to `count`.
//
// A full buffer also returns `OURO_OUT_OF_FUEL`, with the rest of the fuel in `OURO_FUEL_LEFT`.
// Call it again to go on; no sample is lost or repeated.
ouro_status ouro_run_sampled(struct ouro_machine *machine,
                             uint64_t fuel,
                             uint64_t every,
                             struct ouro_sample *samples,
                             size_t capacity,
                             size_t *count);

// Reads one of a machine's counts or limits.
ouro_status ouro_measure(struct ouro_machine *machine, ouro_quantity quantity, uint64_t *amount);

// Sets `OURO_MAX_MEMORY` or `OURO_MAX_INTEGER_BITS`, before or between runs.
ouro_status ouro_set_limit(struct ouro_machine *machine, ouro_quantity limit, uint64_t amount);

// Decides the choices from here on. Only `OURO_CHOOSE_SEEDED` uses `seed`.
ouro_status ouro_set_choice(struct ouro_machine *machine, ouro_choice choice, uint64_t seed);

// Lets the machine make and run native code, which the machines of its module then share. A clone
// keeps the setting. Where there is no back end, or the system refuses executable memory, the call
// succeeds and the interpreter runs.
ouro_status ouro_set_native(struct ouro_machine *machine, ouro_native native);

// A status in a word or two, such as `out-of-fuel`. The text is static, and never null.
const char *ouro_status_name(ouro_status status);

// Makes an integer.
ouro_status ouro_integer(struct ouro_machine *machine, int64_t integer, struct ouro_value *value);

// Makes an integer of any size from decimal digits, with an optional sign.
ouro_status ouro_parse_integer(struct ouro_machine *machine,
                               const char *digits,
                               struct ouro_value *value);

// Gives `false` for 0, and `true` for anything else.
struct ouro_value ouro_bool(int truth);

// Makes a pair.
ouro_status ouro_pair(struct ouro_machine *machine,
                      struct ouro_value left,
                      struct ouro_value right,
                      struct ouro_value *pair);

// Makes a list of `count` values, which may be none.
ouro_status ouro_list(struct ouro_machine *machine,
                      const struct ouro_value *values,
                      size_t count,
                      struct ouro_value *list);

// Makes the list that has `head` in front of the list `tail`.
ouro_status ouro_cons(struct ouro_machine *machine,
                      struct ouro_value head,
                      struct ouro_value tail,
                      struct ouro_value *list);

// Tells what a value is.
ouro_status ouro_kind_of(struct ouro_machine *machine, struct ouro_value value, ouro_kind *kind);

// Reads an integer that fits in 64 bits. `ouro_print` gives the digits of any other.
ouro_status ouro_to_integer(struct ouro_machine *machine,
                            struct ouro_value value,
                            int64_t *integer);

// Reads a boolean as 0 or 1.
ouro_status ouro_to_bool(struct ouro_machine *machine, struct ouro_value value, int *truth);

// Gives the two sides of a pair.
ouro_status ouro_unpair(struct ouro_machine *machine,
                        struct ouro_value pair,
                        struct ouro_value *left,
                        struct ouro_value *right);

// Gives the head and the tail of a list, or returns `OURO_ABSENT` if it is empty.
ouro_status ouro_uncons(struct ouro_machine *machine,
                        struct ouro_value list,
                        struct ouro_value *head,
                        struct ouro_value *tail);

// Gives 1 if two values are equal by the program's `==`, and else 0. A function equals nothing.
ouro_status ouro_equal(struct ouro_machine *machine,
                       struct ouro_value left,
                       struct ouro_value right,
                       int *truth);

// Gives `machine` a copy of a value of `source`, which is another machine, of any module. The
// value may hold no function. Parts that are shared stay so, and constructors go by their names,
// as in `ouro_data`. No other thread may be using either machine, and `machine` gets any error.
ouro_status ouro_copy_from(struct ouro_machine *machine,
                           const struct ouro_machine *source,
                           struct ouro_value value,
                           struct ouro_value *copy);

// Gives a value as the languages write it, such as `(1, [2, 3])`. A text of more than `limit`
// bytes is cut there and ends in an ellipsis, so that its `length` is more than `limit`. A small
// value may have a vast text, so give a limit unless you trust the program.
ouro_status ouro_print(struct ouro_machine *machine,
                       struct ouro_value value,
                       size_t limit,
                       struct ouro_buffer *text);

// Lets go of a value, so that it can be collected. Passing a value to a function never does.
ouro_status ouro_release(struct ouro_machine *machine, struct ouro_value value);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* OURO_H */
