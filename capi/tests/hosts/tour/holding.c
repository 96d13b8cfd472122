// Callbacks, named values, marks, comparing and copying.

#include "tour.h"

static const char LIBRARY[] = "extern twice f x\n"
                              "def outer n = 1 + twice (\\x. x * n) 5\n"
                              "def spin n = spin n\n"
                              "def record n = (Some [n], \"text\")\n";

static ouro_value result_of(ouro_machine *m, const char *name, int64_t number) {
    ouro_value value = integer(m, number);
    OK(ouro_call(m, name, &value, 1));
    CHECK(ouro_run(m, 100) == OURO_DONE);
    OK(ouro_result(m, &value));
    return value;
}

static void callbacks(ouro_machine *m) {
    ouro_value function, value = integer(m, 3);
    REFUSED(m, ouro_begin_callback(m), "not waiting");
    REFUSED(m, ouro_end_callback(m), "no callback");
    OK(ouro_call(m, "outer", &value, 1));
    CHECK(ouro_run(m, 100) == OURO_NEEDS_HOST);
    OK(ouro_host_argument(m, 0, &function));
    OK(ouro_host_argument(m, 1, &value));
    OK(ouro_begin_callback(m));
    CHECK(measure(m, OURO_CALLBACK_DEPTH) == 1);
    REFUSED(m, ouro_answer(m, value), "not waiting");
    for (int turn = 0; turn < 2; turn++) {
        OK(ouro_apply(m, function, value));
        CHECK(ouro_run(m, 100) == OURO_DONE);
        OK(ouro_result(m, &value));
    }

    OK(ouro_call(m, "spin", &value, 1));
    CHECK(ouro_run(m, 100) == OURO_OUT_OF_FUEL);
    REFUSED(m, ouro_end_callback(m), "under way");
    OK(ouro_abandon(m));
    CHECK(ouro_run(m, 100) == OURO_CRASH_HOST && blames(m, "abandoned"));
    OK(ouro_end_callback(m));

    // A clone waits in the same call.
    ouro_machine *clone;
    ouro_value argument;
    OK(ouro_machine_clone(m, &clone));
    OK(ouro_host_argument(clone, 1, &argument));
    OK(ouro_answer(clone, argument));
    CHECK(ends_with(clone, "6"));
    ouro_machine_free(clone);
    OK(ouro_answer(m, value));
    CHECK(ends_with(m, "46"));
}

static void names(ouro_machine *m) {
    ouro_value record = result_of(m, "record", 1);
    ouro_machine *clone;
    ouro_buffer list;
    OK(ouro_keep(m, "b", record));
    OK(ouro_keep(m, "a", ouro_bool(1)));
    OK(ouro_release_all(m));
    OK(ouro_collect(m));
    MISUSE(ouro_keep(m, "c", record));
    REFUSED(m, ouro_keep(m, NOT_UTF8, ouro_bool(1)), "`name` is not UTF-8");
    REFUSED(m, ouro_kept(m, "a", NULL), "`value` is null");

    OK(ouro_machine_clone(m, &clone));
    OK(ouro_kept_names(clone, &list));
    CHECK(list.length == 4 && memcmp(list.data, "a\0b", 4) == 0);
    ouro_buffer_free(&list);
    OK(ouro_forget(m, "b"));
    CHECK(ouro_forget(m, "b") == OURO_ABSENT && ouro_kept(m, "b", &record) == OURO_ABSENT);
    OK(ouro_kept(clone, "b", &record));
    CHECK(prints(clone, record, "(Some [1], \"text\")"));
    ouro_machine_free(clone);
}

static void marks_and_copies(ouro_machine *m) {
    ouro_machine *other = start("lam", "\\x. x");
    ouro_value one = result_of(m, "record", 1), copy, back, function;
    ouro_mark mark;
    int truth;
    OK(ouro_mark_now(m, &mark));
    ouro_value two = result_of(m, "record", 2);
    OK(ouro_copy_from(other, m, one, &copy));
    OK(ouro_copy_from(m, other, copy, &back));
    CHECK(ouro_equal(m, one, back, &truth) == OURO_OK && truth == 1);
    CHECK(ouro_equal(m, one, two, &truth) == OURO_OK && truth == 0);
    MISUSE(ouro_equal(m, one, copy, &truth));
    MISUSE(ouro_copy_from(m, m, one, &back));
    MISUSE(ouro_copy_from(m, NULL, one, &back));
    CHECK(ouro_run(other, 10) == OURO_DONE);
    OK(ouro_result(other, &function));
    REFUSED(m, ouro_copy_from(m, other, function, &back), "function");

    MISUSE(ouro_release_since(other, mark));
    OK(ouro_release_since(m, mark));
    MISUSE(ouro_release(m, two));
    OK(ouro_release(m, one));
    ouro_machine_free(other);
}

void tour_holding(void) {
    ouro_machine *m = start("lam", LIBRARY);
    callbacks(m);
    names(m);
    marks_and_copies(m);
    ouro_machine_free(m);
}
