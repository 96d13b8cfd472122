#include "checks.h"

#include <stdio.h>
#include <stdlib.h>

void check(int holds, const char *condition, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: %s\n", file, line, condition);
    exit(1);
}

int blames(const ouro_machine *machine, const char *words) {
    return strstr(ouro_error_message(ouro_machine_error(machine)), words) != NULL;
}

int prints(ouro_machine *machine, ouro_value value, const char *expected) {
    ouro_buffer text;
    OK(ouro_print(machine, value, SIZE_MAX, &text));
    int same = text.length == strlen(expected) && strcmp(text.data, expected) == 0;
    ouro_buffer_free(&text);
    return same;
}

int ends_with(ouro_machine *machine, const char *expected) {
    ouro_value result;
    return ouro_run(machine, UINT64_MAX) == OURO_DONE && ouro_result(machine, &result) == OURO_OK &&
           prints(machine, result, expected);
}

ouro_machine *start(const char *language, const char *source) {
    ouro_module *module;
    ouro_machine *machine;
    OK(ouro_compile(language, "tour", source, strlen(source), 0, &module, NULL));
    OK(ouro_machine_new(module, &machine, NULL));
    ouro_module_free(module);
    return machine;
}

ouro_value integer(ouro_machine *machine, int64_t number) {
    ouro_value value;
    OK(ouro_integer(machine, number, &value));
    return value;
}

uint64_t measure(ouro_machine *machine, ouro_quantity quantity) {
    uint64_t amount;
    OK(ouro_measure(machine, quantity, &amount));
    return amount;
}
