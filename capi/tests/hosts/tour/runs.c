// Every way that a run stops, and going on from there.

#define _POSIX_C_SOURCE 200809L
#include "tour.h"

#include <pthread.h>
#include <signal.h>
#include <time.h>

static void fuel_and_limits(void) {
    ouro_machine *m = start("lam", OMEGA);
    uint64_t amount;
    CHECK(ouro_machine_error(m) == NULL);
    CHECK(ouro_run(m, 0) == OURO_OUT_OF_FUEL && ouro_run(m, 1000) == OURO_OUT_OF_FUEL);
    CHECK(measure(m, OURO_STEPS) == 1000 && measure(m, OURO_FUEL_LEFT) == 0);
    CHECK(measure(m, OURO_SIZE) == 1002 && measure(m, OURO_PEAK) == 1002);
    CHECK(measure(m, OURO_MAX_MEMORY) == 1 << 30 && measure(m, OURO_MAX_INTEGER_BITS) == 1 << 22);
    OK(ouro_set_limit(m, OURO_MAX_MEMORY, 1 << 16));
    CHECK(ouro_run(m, UINT64_MAX) == OURO_MEMORY_LIMIT && blames(m, "memory"));
    CHECK(measure(m, OURO_MEMORY) > 1 << 15 && measure(m, OURO_PEAK_MEMORY) <= 1 << 16);
    OK(ouro_set_limit(m, OURO_MAX_MEMORY, 1 << 20));
    CHECK(ouro_run(m, 1000) == OURO_OUT_OF_FUEL);
    OK(ouro_reset(m));
    CHECK(measure(m, OURO_STEPS) == 0 && measure(m, OURO_MAX_MEMORY) == 1 << 20);
    REFUSED(m, ouro_measure(m, 0, &amount), "`quantity`");
    REFUSED(m, ouro_measure(m, OURO_STEPS, NULL), "`amount` is null");
    REFUSED(m, ouro_set_limit(m, OURO_STEPS, 1), "`limit`");
    ouro_machine_free(m);
}

static void samples(void) {
    ouro_machine *m = start("lam", OMEGA);
    ouro_sample taken[4];
    size_t count;
    uint64_t next = 0, fuel = 95;
    while (fuel > 0) {
        CHECK(ouro_run_sampled(m, fuel, 10, taken, 4, &count) == OURO_OUT_OF_FUEL);
        for (size_t i = 0; i < count; i++, next += 10)
            CHECK(taken[i].step == next && taken[i].size == next + 2);
        fuel = measure(m, OURO_FUEL_LEFT);
    }
    CHECK(next == 100 && measure(m, OURO_STEPS) == 95);
    REFUSED(m, ouro_run_sampled(m, 1, 0, taken, 4, &count), "`every`");
    REFUSED(m, ouro_run_sampled(m, 1, 1, NULL, 4, &count), "`samples`");
    REFUSED(m, ouro_run_sampled(m, 1, 1, taken, 0, &count), "`capacity`");
    REFUSED(m, ouro_run_sampled(m, 1, 1, taken, 4, NULL), "`count`");
    CHECK(measure(m, OURO_STEPS) == 95);
    ouro_machine_free(m);
}

static void samples_of_copies(void) {
    ouro_machine *m = start("lam", OMEGA), *copies[2];
    ouro_sample taken[4];
    ouro_buffer snapshot;
    size_t count;
    CHECK(ouro_run_sampled(m, 20, 10, taken, 4, &count) == OURO_OUT_OF_FUEL && count == 3);
    OK(ouro_machine_clone(m, &copies[0]));
    OK(ouro_machine_save(m, &snapshot));
    OK(ouro_machine_restore(snapshot.data, snapshot.length, UINT64_MAX, &copies[1], NULL));
    ouro_buffer_free(&snapshot);
    for (size_t i = 0; i < 2; i++) {
        CHECK(ouro_run_sampled(copies[i], 10, 10, taken, 4, &count) == OURO_OUT_OF_FUEL);
        CHECK(count == 1 && taken[0].step == 30);
        ouro_machine_free(copies[i]);
    }

    ouro_interrupter *interrupter;
    CHECK(ouro_run(m, 10) == OURO_OUT_OF_FUEL);
    OK(ouro_interrupter_new(m, &interrupter));
    OK(ouro_interrupt(interrupter));
    CHECK(ouro_run_sampled(m, 10, 10, taken, 4, &count) == OURO_INTERRUPTED);
    CHECK(count == 1 && taken[0].step == 30);
    ouro_interrupter_free(interrupter);
    ouro_machine_free(m);
}

static void ends_badly(ouro_machine *m, ouro_status status, size_t line, size_t column) {
    CHECK(ouro_run(m, 1000) == status && ouro_run(m, 1000) == status);
    const ouro_error *error = ouro_machine_error(m);
    CHECK(ouro_error_status(error) == status);
    CHECK(ouro_error_line(error) == line && ouro_error_column(error) == column);
    CHECK(strstr(ouro_error_report(error), "--> tour:") != NULL);
    ouro_machine_free(m);
}

static void crashes(void) {
    ends_badly(start("lam", "\n 1 2"), OURO_CRASH_NOT_A_FUNCTION, 2, 2);
    ends_badly(start("lam", "(0, fst 1)"), OURO_CRASH_TYPE, 1, 5);
    ends_badly(start("lam", "1 / 0"), OURO_CRASH_DIVISION_BY_ZERO, 1, 3);
    ends_badly(start("lam", "head []"), OURO_CRASH_EMPTY_LIST, 1, 1);
    ends_badly(start("imp", "x := y"), OURO_CRASH_UNINITIALISED, 1, 6);
    ouro_machine *m = start("alloc", "allocate\nallocate");
    OK(ouro_set(m, "limit", integer(m, 1)));
    ends_badly(m, OURO_CRASH_HEAP_FULL, 2, 1);
    m = start("lam", "def f n = f (\nn * n) main = f 2");
    OK(ouro_set_limit(m, OURO_MAX_INTEGER_BITS, 100));
    ends_badly(m, OURO_INTEGER_LIMIT, 2, 3);
}

static void input_output_and_choice(void) {
    ouro_machine *m = start("lam", "output (input + 1); (1 | 2)");
    ouro_value value;
    REFUSED(m, ouro_output(m, &value), "not just emitted");
    REFUSED(m, ouro_result(m, &value), "not done");
    CHECK(ouro_run(m, 10) == OURO_NEEDS_INPUT);
    REFUSED(m, ouro_push_input(m, ouro_bool(1)), "not an integer");
    OK(ouro_push_input(m, integer(m, 41)));
    CHECK(measure(m, OURO_UNREAD_INPUTS) == 1 && ouro_run(m, 10) == OURO_OUTPUT);
    REFUSED(m, ouro_output(m, NULL), "`value` is null");
    OK(ouro_output(m, &value));
    CHECK(prints(m, value, "42"));
    REFUSED(m, ouro_set_choice(m, 3, 0), "`choice`");
    OK(ouro_set_choice(m, OURO_CHOOSE_RIGHT, 0));
    CHECK(ends_with(m, "2"));
    REFUSED(m, ouro_result(m, NULL), "`value` is null");
    ouro_machine_free(m);

    // SplitMix64 from 0 starts e220..., 6e78..., 06c4..., f88b...
    m = start("lam", "[0 | 1, 0 | 1, 0 | 1, 0 | 1]");
    OK(ouro_set_choice(m, OURO_CHOOSE_SEEDED, 0));
    CHECK(ends_with(m, "[1, 0, 0, 1]"));
    ouro_machine_free(m);
}

static void calls(void) {
    ouro_machine *m = start("lam", "extern log x extern ask a b def twice n = 2 * ask n 7 "
                                   "def adder a = \\b. a + b main = 0");
    ouro_value value = integer(m, 3);
    size_t index;
    REFUSED(m, ouro_call(m, "thrice", &value, 1), "no def named \"thrice\"");
    REFUSED(m, ouro_call(m, "twice", NULL, 0), "takes 1");
    REFUSED(m, ouro_call(m, "twice", NULL, 1), "`arguments` is null");
    REFUSED(m, ouro_call(m, NULL, &value, 1), "`name` is null");
    REFUSED(m, ouro_call(m, NOT_UTF8, &value, 1), "`name` is not UTF-8");
    REFUSED(m, ouro_host_function(m, &index), "not waiting");
    REFUSED(m, ouro_host_argument(m, 0, &value), "not waiting");
    REFUSED(m, ouro_answer(m, value), "not waiting");
    REFUSED(m, ouro_fail(m, "no"), "not waiting");

    OK(ouro_call(m, "twice", &value, 1));
    CHECK(ouro_run(m, 10) == OURO_NEEDS_HOST && ouro_run(m, 10) == OURO_NEEDS_HOST);
    REFUSED(m, ouro_call(m, "twice", &value, 1), "under way");
    REFUSED(m, ouro_host_function(m, NULL), "`index` is null");
    REFUSED(m, ouro_host_argument(m, 2, &value), "has 2 arguments");
    REFUSED(m, ouro_fail(m, NULL), "`reason` is null");
    REFUSED(m, ouro_fail(m, NOT_UTF8), "`reason` is not UTF-8");
    OK(ouro_fail(m, "ferm\xC3\xA9"));
    CHECK(ouro_run(m, 10) == OURO_CRASH_HOST && blames(m, "ferm\xC3\xA9"));

    OK(ouro_call(m, "twice", &value, 1));
    CHECK(ouro_run(m, 10) == OURO_NEEDS_HOST);
    OK(ouro_host_function(m, &index));
    OK(ouro_host_argument(m, 1, &value));
    OK(ouro_answer(m, value));
    CHECK(index == 1 && ends_with(m, "14"));

    REFUSED(m, ouro_apply(m, value, value), "not a function");
    OK(ouro_call(m, "adder", &value, 1));
    CHECK(ends_with(m, "<function>"));
    OK(ouro_result(m, &value));
    OK(ouro_apply(m, value, integer(m, 30)));
    CHECK(ends_with(m, "37"));
    ouro_machine_free(m);
}

static void store(void) {
    ouro_machine *m = start("imp", "y := x * 2");
    ouro_value value;
    ouro_buffer names;
    CHECK(ouro_get(m, "y", &value) == OURO_ABSENT);
    REFUSED(m, ouro_set(m, "x", ouro_bool(0)), "not an integer");
    REFUSED(m, ouro_set(m, NULL, integer(m, 1)), "`name` is null");
    REFUSED(m, ouro_get(m, NOT_UTF8, &value), "`name` is not UTF-8");
    REFUSED(m, ouro_get(m, "y", NULL), "`value` is null");
    REFUSED(m, ouro_variables(m, NULL), "`names` is null");
    OK(ouro_set(m, "x", integer(m, 21)));
    CHECK(ouro_run(m, 10) == OURO_DONE);
    REFUSED(m, ouro_result(m, &value), "store");
    OK(ouro_get(m, "y", &value));
    OK(ouro_variables(m, &names));
    CHECK(prints(m, value, "42") && names.length == 4 && memcmp(names.data, "x\0y\0", 4) == 0);
    ouro_buffer_free(&names);
    ouro_machine_free(m);
}

static ouro_interrupter *interrupter;
static pthread_t runner;

static void on_signal(int number) {
    (void)number;
    ouro_interrupt(interrupter);
}

// The pause only makes it likely that the run has begun: the status is the same either way.
static void *interrupt_soon(void *by_signal) {
    nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    CHECK(by_signal ? pthread_kill(runner, SIGUSR1) == 0 : ouro_interrupt(interrupter) == OURO_OK);
    return NULL;
}

static void interrupts(void) {
    ouro_machine *m = start("lam", "def go x = go x main = go 0");
    REFUSED(m, ouro_interrupter_new(m, NULL), "`interrupter` is null");
    OK(ouro_interrupter_new(m, &interrupter));
    CHECK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL) == 0);
    runner = pthread_self();
    for (int by_signal = 0; by_signal < 2; by_signal++) {
        pthread_t thread;
        CHECK(pthread_create(&thread, NULL, interrupt_soon, by_signal ? &thread : NULL) == 0);
        CHECK(ouro_run(m, UINT64_MAX) == OURO_INTERRUPTED);
        CHECK(pthread_join(thread, NULL) == 0 && ouro_run(m, 10) == OURO_OUT_OF_FUEL);
    }
    ouro_machine_free(m);
    OK(ouro_interrupt(interrupter));
    ouro_interrupter_free(interrupter);
}

static void native_code(void) {
    MISUSE(ouro_set_native(NULL, OURO_NATIVE_AUTO));
    const ouro_native settings[] = {OURO_NATIVE_OFF, OURO_NATIVE_AUTO, OURO_NATIVE_ALWAYS};
    for (int first = 0; first < 3; first++) {
        ouro_machine *m = start("lam", OMEGA);
        REFUSED(m, ouro_set_native(m, 3), "`native` is unknown");
        for (int slice = 1; slice <= 3; slice++) {
            OK(ouro_set_native(m, settings[(first + slice) % 3]));
            CHECK(ouro_run(m, 50000) == OURO_OUT_OF_FUEL);
            CHECK(measure(m, OURO_SIZE) == 50000u * (unsigned)slice + 2);
        }
        ouro_machine_free(m);
    }
}

void tour_runs(void) {
    fuel_and_limits();
    samples();
    samples_of_copies();
    crashes();
    input_output_and_choice();
    calls();
    store();
    interrupts();
    native_code();
}
