// Building, reading and releasing values.

#include "tour.h"

static ouro_kind kind_of(ouro_machine *m, ouro_value value) {
    ouro_kind kind;
    OK(ouro_kind_of(m, value, &kind));
    return kind;
}

static void scalars(ouro_machine *m) {
    const int64_t edges[] = {0, -1, INT64_MAX / 2, INT64_MAX / 2 + 1, INT64_MAX, INT64_MIN};
    int64_t number;
    int truth;
    ouro_value big;
    for (size_t i = 0; i < sizeof edges / sizeof *edges; i++) {
        OK(ouro_to_integer(m, integer(m, edges[i]), &number));
        CHECK(number == edges[i]);
    }
    OK(ouro_parse_integer(m, BIG, &big));
    CHECK(prints(m, big, BIG) && kind_of(m, big) == OURO_KIND_INTEGER);
    REFUSED(m, ouro_to_integer(m, big, &number), "64 bits");
    REFUSED(m, ouro_to_integer(m, ouro_bool(0), &number), "not an integer");
    REFUSED(m, ouro_to_integer(m, big, NULL), "`integer` is null");
    REFUSED(m, ouro_integer(m, 1, NULL), "`value` is null");
    REFUSED(m, ouro_parse_integer(m, "12x", &big), "digits");
    REFUSED(m, ouro_parse_integer(m, NULL, &big), "`digits` is null");
    REFUSED(m, ouro_parse_integer(m, NOT_UTF8, &big), "`digits` is not UTF-8");

    OK(ouro_to_bool(m, ouro_bool(256), &truth));
    CHECK(truth == 1 && prints(m, ouro_bool(0), "false"));
    CHECK(kind_of(m, ouro_bool(0)) == OURO_KIND_BOOL);
    REFUSED(m, ouro_to_bool(m, big, &truth), "not a boolean");
    REFUSED(m, ouro_to_bool(m, ouro_bool(0), NULL), "`truth` is null");
    REFUSED(m, ouro_kind_of(m, big, NULL), "`kind` is null");
}

static void structures(ouro_machine *m) {
    ouro_value items[] = {integer(m, 2), integer(m, 3)}, list, pair, left, right;
    ouro_buffer text;
    // A result may overwrite an argument.
    OK(ouro_list(m, items, 2, &items[0]));
    OK(ouro_cons(m, integer(m, 1), items[0], &list));
    OK(ouro_pair(m, ouro_bool(1), list, &pair));
    CHECK(kind_of(m, list) == OURO_KIND_LIST && kind_of(m, pair) == OURO_KIND_PAIR);

    CHECK(ouro_run(m, 100000) == OURO_OUT_OF_FUEL && measure(m, OURO_COLLECTIONS) > 0);
    CHECK(prints(m, pair, "(true, [1, 2, 3])"));
    OK(ouro_print(m, pair, 5, &text));
    SAME(text.data, "(true\xE2\x80\xA6");
    ouro_buffer_free(&text);
    OK(ouro_unpair(m, pair, &left, &right));
    OK(ouro_uncons(m, right, &left, &right));
    CHECK(prints(m, left, "1") && prints(m, right, "[2, 3]"));
    OK(ouro_list(m, NULL, 0, &right));
    CHECK(ouro_uncons(m, right, &left, &right) == OURO_ABSENT);

    REFUSED(m, ouro_unpair(m, list, &left, &right), "not a pair");
    REFUSED(m, ouro_uncons(m, pair, &left, &right), "not a list");
    REFUSED(m, ouro_cons(m, list, pair, &left), "not a list");
    REFUSED(m, ouro_unpair(m, pair, NULL, &right), "`left` is null");
    REFUSED(m, ouro_uncons(m, list, &left, NULL), "`tail` is null");
    REFUSED(m, ouro_pair(m, list, list, NULL), "`pair` is null");
    REFUSED(m, ouro_cons(m, list, list, NULL), "`list` is null");
    REFUSED(m, ouro_list(m, NULL, 1, &list), "`values` is null");
    REFUSED(m, ouro_list(m, items, SIZE_MAX, &list), "impossible length");
    REFUSED(m, ouro_print(m, list, 1, NULL), "`text` is null");
}

static void refused_everywhere(ouro_machine *m, ouro_value bad, const char *words) {
    ouro_value value;
    ouro_buffer text;
    ouro_kind kind;
    int64_t number;
    int truth;
    REFUSED(m, ouro_pair(m, ouro_bool(0), bad, &value), words);
    REFUSED(m, ouro_list(m, &bad, 1, &value), words);
    REFUSED(m, ouro_cons(m, ouro_bool(0), bad, &value), words);
    REFUSED(m, ouro_kind_of(m, bad, &kind), words);
    REFUSED(m, ouro_to_integer(m, bad, &number), words);
    REFUSED(m, ouro_to_bool(m, bad, &truth), words);
    REFUSED(m, ouro_unpair(m, bad, &value, &value), words);
    REFUSED(m, ouro_uncons(m, bad, &value, &value), words);
    REFUSED(m, ouro_print(m, bad, 10, &text), words);
    REFUSED(m, ouro_push_input(m, bad), words);
    REFUSED(m, ouro_set(m, "x", bad), words);
    OK(ouro_reset(m));
    REFUSED(m, ouro_call(m, "id", &bad, 1), words);
    REFUSED(m, ouro_apply(m, bad, bad), words);
    CHECK(ouro_run(m, 10) == OURO_NEEDS_HOST);
    REFUSED(m, ouro_answer(m, bad), words);
    REFUSED(m, ouro_release(m, bad), words);
}

static void bad_values(ouro_machine *other) {
    ouro_machine *m = start("lam", "extern ask x def id x = x main = ask id");
    ouro_value foreign, released, function, garbage;
    OK(ouro_parse_integer(other, BIG, &foreign));
    OK(ouro_parse_integer(m, BIG, &released));
    OK(ouro_release(m, released));
    // It takes the place of the released one.
    CHECK(ouro_run(m, 10) == OURO_NEEDS_HOST);
    OK(ouro_host_argument(m, 0, &function));
    CHECK(kind_of(m, function) == OURO_KIND_FUNCTION);
    memset(&garbage, 0xA5, sizeof garbage);
    refused_everywhere(m, foreign, "does not belong");
    refused_everywhere(m, released, "released");
    refused_everywhere(m, garbage, "does not belong");
    ouro_machine_free(m);
}

void tour_values(void) {
    ouro_machine *m = start("lam", "def go n xs = go (n + 1) [n, head xs] main = go 0 [0]");
    scalars(m);
    structures(m);
    bad_values(m);
    ouro_machine_free(m);
}
