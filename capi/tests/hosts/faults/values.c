// Values that are deep, shared or huge, and work on them that takes no step.

#include "faults.h"

#include <pthread.h>
#include <sched.h>

// Far past what any recursion could do on the small stack.
#define DEPTH "50000"

// Compares a value with a copy of itself, and prints, clones, saves and frees it.
static void use_in_every_way(const char *value, size_t length, const char *ending) {
    char source[1024];
    sprintf(source, "%s let v = %s in (v == %s, v)", MAKERS, value, value);
    ouro_machine *machine = start("lam", source), *clone;
    CHECK(ouro_run(machine, UINT64_MAX) == OURO_DONE);
    OK(ouro_machine_clone(machine, &clone));
    ouro_machine_free(machine);
    machine = through_a_snapshot(clone);

    ouro_value result, same, kept;
    ouro_buffer text;
    OK(ouro_result(machine, &result));
    OK(ouro_unpair(machine, result, &same, &kept));
    CHECK(prints(machine, same, "true"));
    OK(ouro_print(machine, kept, 300000, &text));
    CHECK(text.length == length);
    SAME(text.data + length - strlen(ending), ending);
    ouro_buffer_free(&text);
    ouro_machine_free(machine);
}

static void built_by_the_host(void) {
    ouro_machine *machine = start("lam", "def same a b = a == b  main = 0");
    ouro_value sides[2];
    for (int side = 0; side < 2; side++) {
        sides[side] = integer(machine, 0);
        for (int level = 0; level < 20000; level++) {
            ouro_value inner = sides[side];
            OK(ouro_pair(machine, inner, inner, &sides[side]));
            OK(ouro_release(machine, inner));
        }
    }
    OK(ouro_call(machine, "same", sides, 2));
    CHECK(ends_with(machine, "true"));
    ouro_machine_free(machine);
}

static void *interrupt(void *interrupter) {
    for (int turn = 0; turn < 100; turn++) sched_yield();
    OK(ouro_interrupt(interrupter));
    return NULL;
}

// After its output the program takes no step, and compares for minutes unless it is stopped.
static void interrupted_while_comparing(void) {
    char *source = nest(MAKERS "let a = range 200000 [] in let b = range 200000 [] in output 0; ",
                        "a == b && ", "true", "", 5000);
    ouro_machine *machine = start("lam", source);
    ouro_interrupter *interrupter;
    pthread_t thread;
    OK(ouro_interrupter_new(machine, &interrupter));
    CHECK(ouro_run(machine, UINT64_MAX) == OURO_OUTPUT);
    CHECK(pthread_create(&thread, NULL, interrupt, interrupter) == 0);
    CHECK(ouro_run(machine, 0) == OURO_INTERRUPTED);
    CHECK(pthread_join(thread, NULL) == 0);
    ouro_interrupter_free(interrupter);
    ouro_machine_free(machine);
    free(source);
}

static void huge_integers(void) {
    const char *squaring[][2] = {{"lam", MAKERS "squared 100 3"},
                                 {"secd", "ldf { ldr 0 ld 0 ld 0 mul rap } ldc 3 ap"},
                                 {"while", "x := 3; while true do x := x * x end"},
                                 {"imp", "x := 3; while true do x := x * x end"}};
    for (size_t row = 0; row < COUNT(squaring); row++) {
        ouro_machine *machine = start(squaring[row][0], squaring[row][1]);
        OK(ouro_set_limit(machine, OURO_MAX_INTEGER_BITS, 1 << 16));
        CHECK(ouro_run(machine, UINT64_MAX) == OURO_INTEGER_LIMIT);
        ouro_machine_free(machine);
    }
}

void try_values(void) {
    use_in_every_way("left " DEPTH " 0", 250001, ", 0)");
    use_in_every_way("shared " DEPTH " 0", 300003, "\xE2\x80\xA6");
    use_in_every_way("squared 14 10", 16385, "000");
    built_by_the_host();
    interrupted_while_comparing();
    huge_integers();
}
