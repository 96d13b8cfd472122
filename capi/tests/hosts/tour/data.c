// Strings, tuples, constructed data, libraries and crash reports.

#include "tour.h"

static const char LIBRARY[] =
    "def greet who = match who with Some name -> (\"hi \" ++ name, Some 1, ())\n"
    "def down n = if n == 0 then fail \"at\\u{0}0\" else 1 + down (n - 1)\n";

// Whether the buffer holds these bytes. It is freed.
static int holds(ouro_buffer *buffer, const char *bytes, size_t length) {
    int same = buffer->length == length && memcmp(buffer->data, bytes, length + 1) == 0;
    ouro_buffer_free(buffer);
    return same;
}

static int is_kind(ouro_machine *m, ouro_value value, ouro_kind expected) {
    ouro_kind kind;
    return ouro_kind_of(m, value, &kind) == OURO_OK && kind == expected;
}

static void values(ouro_machine *m) {
    ouro_value name, who, triple, fields[3];
    ouro_buffer text;
    size_t count;
    OK(ouro_string(m, "a\0b", 3, &name));
    OK(ouro_data(m, "Some", &name, 1, &who));
    OK(ouro_call(m, "greet", &who, 1));
    CHECK(ouro_run(m, 100) == OURO_DONE);
    OK(ouro_result(m, &triple));
    OK(ouro_field_count(m, triple, &count));
    CHECK(count == 3 && is_kind(m, triple, OURO_KIND_TUPLE));
    for (size_t i = 0; i < 3; i++) OK(ouro_field(m, triple, i, &fields[i]));
    CHECK(is_kind(m, fields[0], OURO_KIND_STRING) && is_kind(m, fields[1], OURO_KIND_DATA));
    OK(ouro_to_string(m, fields[0], &text));
    CHECK(holds(&text, "hi a\0b", 6));
    OK(ouro_constructor(m, fields[1], &text));
    CHECK(holds(&text, "Some", 4));

    OK(ouro_string(m, NULL, 0, &fields[0]));
    OK(ouro_data(m, "Unheard", NULL, 0, &fields[1]));
    OK(ouro_tuple(m, NULL, 0, &fields[2]));
    OK(ouro_tuple(m, fields, 3, &fields[0]));
    CHECK(prints(m, fields[0], "(\"\", Unheard, ())"));

    REFUSED(m, ouro_string(m, NOT_UTF8, 4, &name), "`bytes` is not UTF-8");
    REFUSED(m, ouro_string(m, NULL, 1, &name), "`bytes` is null");
    REFUSED(m, ouro_tuple(m, fields, 1, &name), "one value");
    REFUSED(m, ouro_data(m, NULL, NULL, 0, &name), "`constructor` is null");
    REFUSED(m, ouro_to_string(m, who, &text), "not a string");
    REFUSED(m, ouro_constructor(m, triple, &text), "no constructor");
    REFUSED(m, ouro_field(m, triple, 3, &name), "3 fields");
    REFUSED(m, ouro_field_count(m, triple, NULL), "`count` is null");
}

static void crashes(ouro_machine *m, size_t line) {
    ouro_value depth = integer(m, 40);
    ouro_buffer text;
    ouro_frame frame;
    CHECK(ouro_crash_message(m, &text) == OURO_ABSENT && text.data == NULL);
    CHECK(ouro_backtrace(m, 0, &text, &frame) == OURO_ABSENT && text.data == NULL);

    OK(ouro_call(m, "greet", &depth, 1));
    CHECK(ouro_run(m, 100) == OURO_CRASH_NO_MATCH);
    OK(ouro_crash_message(m, &text));
    CHECK(holds(&text, "no pattern fits 40", 18));

    OK(ouro_call(m, "down", &depth, 1));
    CHECK(ouro_run(m, 100) == OURO_CRASH_FAILED && blames(m, "crash: failed: at"));
    CHECK(ouro_error_line(ouro_machine_error(m)) == line);
    OK(ouro_crash_message(m, &text));
    CHECK(holds(&text, "at\0" "0", 4));
    // Without places, the crash and the calls that wait are all alike.
    size_t last = line > 0;
    OK(ouro_backtrace(m, last, &text, &frame));
    CHECK(holds(&text, "down", 4) && frame.line == line && frame.column == (line ? 54 : 0));
    CHECK(frame.cycle == 1 && frame.repeats == 41 - last && frame.omitted == 0);
    CHECK(ouro_backtrace(m, last + 1, &text, &frame) == OURO_ABSENT);
    REFUSED(m, ouro_backtrace(m, 0, &text, NULL), "`frame` is null");
    REFUSED(m, ouro_crash_message(m, NULL), "`message` is null");
    MISUSE(ouro_backtrace(NULL, 0, &text, &frame));
}

void tour_data(void) {
    ouro_machine *m = start("lam", LIBRARY);
    ouro_module *module, *stripped;
    int truth;
    values(m);
    crashes(m, 2);

    OK(ouro_machine_module(m, &module));
    ouro_machine_free(m);
    MISUSE(ouro_module_strip(NULL, &stripped, NULL));
    OK(ouro_module_strip(module, &stripped, NULL));
    CHECK(ouro_module_is_library(stripped, &truth) == OURO_OK && truth == 1);
    MISUSE(ouro_module_is_library(NULL, &truth));
    OK(ouro_machine_new(stripped, &m, NULL));
    crashes(m, 0);
    ouro_machine_free(m);
    ouro_module_free(stripped);
    ouro_module_free(module);
}
