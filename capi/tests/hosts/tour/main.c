#include "tour.h"

#include <stdio.h>

static void null_handles(void) {
    ouro_value value = ouro_bool(1);
    ouro_buffer buffer = {(char *)&value, 1};
    ouro_machine *clone = (ouro_machine *)&value;
    ouro_module *module;
    ouro_interrupter *interrupter;
    ouro_sample sample;
    ouro_kind kind;
    uint64_t amount;
    int64_t number;
    size_t index;
    int truth;

    MISUSE(ouro_machine_clone(NULL, &clone));
    MISUSE(ouro_machine_save(NULL, &buffer));
    CHECK(clone == NULL && buffer.data == NULL && buffer.length == 0);
    MISUSE(ouro_machine_module(NULL, &module));
    MISUSE(ouro_run(NULL, 1));
    MISUSE(ouro_run_sampled(NULL, 1, 1, &sample, 1, &index));
    MISUSE(ouro_reset(NULL));
    MISUSE(ouro_interrupter_new(NULL, &interrupter));
    MISUSE(ouro_interrupt(NULL));
    MISUSE(ouro_measure(NULL, OURO_STEPS, &amount));
    MISUSE(ouro_set_limit(NULL, OURO_MAX_MEMORY, 1));
    MISUSE(ouro_set_choice(NULL, OURO_CHOOSE_LEFT, 0));
    MISUSE(ouro_call(NULL, "f", NULL, 0));
    MISUSE(ouro_apply(NULL, value, value));
    MISUSE(ouro_result(NULL, &value));
    MISUSE(ouro_output(NULL, &value));
    MISUSE(ouro_push_input(NULL, value));
    MISUSE(ouro_host_function(NULL, &index));
    MISUSE(ouro_host_argument(NULL, 0, &value));
    MISUSE(ouro_answer(NULL, value));
    MISUSE(ouro_fail(NULL, "no"));
    MISUSE(ouro_get(NULL, "x", &value));
    MISUSE(ouro_set(NULL, "x", value));
    MISUSE(ouro_variables(NULL, &buffer));
    MISUSE(ouro_integer(NULL, 1, &value));
    MISUSE(ouro_parse_integer(NULL, "1", &value));
    MISUSE(ouro_pair(NULL, value, value, &value));
    MISUSE(ouro_list(NULL, NULL, 0, &value));
    MISUSE(ouro_cons(NULL, value, value, &value));
    MISUSE(ouro_kind_of(NULL, value, &kind));
    MISUSE(ouro_to_integer(NULL, value, &number));
    MISUSE(ouro_to_bool(NULL, value, &truth));
    MISUSE(ouro_unpair(NULL, value, &value, &value));
    MISUSE(ouro_uncons(NULL, value, &value, &value));
    MISUSE(ouro_print(NULL, value, 1, &buffer));
    MISUSE(ouro_release(NULL, value));
    MISUSE(ouro_release_all(NULL));
    MISUSE(ouro_collect(NULL));
    MISUSE(ouro_keep(NULL, "x", value));
    MISUSE(ouro_begin_callback(NULL));
    MISUSE(ouro_abandon(NULL));

    CHECK(ouro_machine_error(NULL) == NULL && ouro_error_status(NULL) == OURO_OK);
    CHECK(ouro_error_line(NULL) == 0 && ouro_error_column(NULL) == 0);
    SAME(ouro_error_message(NULL), "");
    SAME(ouro_error_report(NULL), "");
    ouro_buffer_free(NULL);
    ouro_buffer_free(&buffer);
    ouro_error_free(NULL);
    ouro_interrupter_free(NULL);
    ouro_machine_free(NULL);
    ouro_module_free(NULL);
}

int main(void) {
    CHECK(ouro_abi_version() == OURO_ABI_VERSION);
    SAME(ouro_status_name(OURO_NEEDS_HOST), "needs-host");
    SAME(ouro_status_name(INT32_MIN), "unknown");
    null_handles();
    tour_compilers();
    tour_data();
    tour_findings();
    tour_holding();
    tour_modules();
    tour_runs();
    tour_values();
    puts("ok");
    return 0;
}
