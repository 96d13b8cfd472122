// Compiling, loading, cloning and snapshots.

#define _POSIX_C_SOURCE 200809L
#include "tour.h"

#include <pthread.h>

static void refused_source(const char *language, const char *source, ouro_status status,
                           size_t line, size_t column) {
    ouro_error *error;
    ouro_module *module = (ouro_module *)&error;
    CHECK(ouro_compile(language, "bad", source, strlen(source), 0, &module, &error) == status);
    CHECK(module == NULL && ouro_error_status(error) == status);
    CHECK(ouro_error_line(error) == line && ouro_error_column(error) == column);
    CHECK(strstr(ouro_error_report(error), ouro_error_message(error)) != NULL);
    ouro_error_free(error);
}

static void refusals(void) {
    static char nested[20001];
    ouro_module *module;
    ouro_machine *machine;
    refused_source("lam", "1 +\n  )", OURO_ERROR_SYNTAX, 2, 3);
    refused_source("lam", "\xCE\xBBx. y", OURO_ERROR_SCOPE, 1, 5);
    refused_source("lam", NOT_UTF8, OURO_ERROR_SYNTAX, 1, 4);
    refused_source("secd", "ldc 1 not", OURO_ERROR_TYPE, 1, 7);
    refused_source("cobol", "1", OURO_ERROR_USAGE, 0, 0);
    refused_source(NOT_UTF8, "1", OURO_ERROR_USAGE, 0, 0);
    refused_source(NULL, "1", OURO_ERROR_USAGE, 0, 0);
    memset(nested, '(', sizeof nested - 1);
    CHECK(ouro_compile("lam", "", nested, 20000, 0, &module, NULL) == OURO_ERROR_TOO_LARGE);
    CHECK(ouro_compile("lam", "", NULL, 0, 0, &module, NULL) == OURO_ERROR_SYNTAX);
    MISUSE(ouro_compile("lam", NULL, "1", 1, 0, &module, NULL));
    MISUSE(ouro_compile("lam", NOT_UTF8, "1", 1, 0, &module, NULL));
    MISUSE(ouro_compile("lam", "", NULL, 1, 0, &module, NULL));
    MISUSE(ouro_compile("lam", "", "1", SIZE_MAX, 0, &module, NULL));
    MISUSE(ouro_compile("lam", "", "1", 1, 4, &module, NULL));
    MISUSE(ouro_compile("lam", "", "1", 1, 0, NULL, NULL));
    MISUSE(ouro_module_load(NULL, 1, &module, NULL));
    MISUSE(ouro_module_load("x", 1, NULL, NULL));
    MISUSE(ouro_machine_new(NULL, &machine, NULL));
    MISUSE(ouro_machine_restore(NULL, 1, UINT64_MAX, &machine, NULL));
    MISUSE(ouro_machine_restore("x", 1, UINT64_MAX, NULL, NULL));
}

static uint64_t size_after_100_steps(const char *source, uint32_t flags) {
    ouro_module *module;
    ouro_machine *machine;
    OK(ouro_compile("LAM", "", source, strlen(source), flags, &module, NULL));
    OK(ouro_machine_new(module, &machine, NULL));
    CHECK(ouro_run(machine, 100) == OURO_OUT_OF_FUEL);
    uint64_t size = measure(machine, OURO_SIZE);
    ouro_machine_free(machine);
    ouro_module_free(module);
    return size;
}

static void tail_calls(void) {
    const char *go = "def go x = go x main = go 0";
    CHECK(size_after_100_steps(OMEGA, 0) == 102);
    CHECK(size_after_100_steps(OMEGA, OURO_TAIL_CALLS_ALL) == 3);
    CHECK(size_after_100_steps(go, 0) == 2);
    CHECK(size_after_100_steps(go, OURO_TAIL_CALLS_NONE) == 101);
}

static void *run_main(void *module) {
    ouro_machine *machine;
    OK(ouro_machine_new(module, &machine, NULL));
    CHECK(ends_with(machine, "5"));
    return machine;
}

static void bytecode(void) {
    ouro_machine *machine = start("lam", "extern log x def add a b = a + b main = add 2 3");
    ouro_module *module;
    ouro_buffer bytes;
    ouro_error *error = (ouro_error *)&bytes;
    MISUSE(ouro_machine_module(machine, NULL));
    OK(ouro_machine_module(machine, &module));
    ouro_machine_free(machine);
    MISUSE(ouro_module_save(NULL, &bytes));
    MISUSE(ouro_module_save(module, NULL));
    MISUSE(ouro_machine_new(module, NULL, NULL));
    OK(ouro_module_save(module, &bytes));
    ouro_module_free(module);
    CHECK(ouro_module_load(bytes.data, bytes.length - 1, &module, NULL) == OURO_ERROR_BYTECODE);
    OK(ouro_module_load(bytes.data, bytes.length, &module, &error));
    CHECK(error == NULL);
    ouro_buffer_free(&bytes);
    ouro_buffer_free(&bytes);

    const char *name;
    size_t parameters;
    OK(ouro_module_def(module, 0, &name, &parameters));
    CHECK(strcmp(name, "add") == 0 && parameters == 2);
    OK(ouro_module_extern(module, 0, &name, &parameters));
    CHECK(strcmp(name, "log") == 0 && parameters == 1);
    CHECK(ouro_module_def(module, 1, &name, &parameters) == OURO_ABSENT);
    CHECK(ouro_module_extern(module, SIZE_MAX, &name, &parameters) == OURO_ABSENT);
    MISUSE(ouro_module_def(NULL, 0, &name, &parameters));
    MISUSE(ouro_module_def(module, 0, NULL, &parameters));
    MISUSE(ouro_module_extern(module, 0, &name, NULL));

    pthread_t threads[4];
    for (int i = 0; i < 4; i++) CHECK(pthread_create(&threads[i], NULL, run_main, module) == 0);
    for (int i = 0; i < 4; i++) {
        void *moved;
        CHECK(pthread_join(threads[i], &moved) == 0 && measure(moved, OURO_STEPS) == 1);
        ouro_machine_free(moved);
    }
    ouro_module_free(module);
}

static void copies(void) {
    ouro_machine *first = start("lam", "def up n = if n == 0 then input else 1 + up (n - 1) "
                                       "main = up 5000");
    ouro_machine *clone, *restored;
    ouro_buffer snapshot;
    ouro_error *error;
    CHECK(ouro_run(first, UINT64_MAX) == OURO_NEEDS_INPUT);
    REFUSED(first, ouro_machine_clone(first, NULL), "`clone` is null");
    REFUSED(first, ouro_machine_save(first, NULL), "`snapshot` is null");
    OK(ouro_machine_clone(first, &clone));
    OK(ouro_machine_save(first, &snapshot));
    ouro_machine_free(first);

    CHECK(ouro_machine_restore(snapshot.data, snapshot.length, 1000, &restored, NULL) ==
          OURO_ERROR_MEMORY);
    OK(ouro_machine_restore(snapshot.data, snapshot.length, 1 << 20, &restored, NULL));
    CHECK(measure(restored, OURO_MAX_MEMORY) == 1 << 20);
    OK(ouro_push_input(clone, integer(clone, 1)));
    OK(ouro_push_input(restored, integer(restored, 2)));
    CHECK(ends_with(clone, "5001") && ends_with(restored, "5002"));
    ouro_machine_free(clone);
    ouro_machine_free(restored);

    snapshot.data[snapshot.length / 2] ^= 1;
    CHECK(ouro_machine_restore(snapshot.data, snapshot.length, UINT64_MAX, &restored, &error) ==
          OURO_ERROR_SNAPSHOT);
    CHECK(restored == NULL && strstr(ouro_error_message(error), "checksum") != NULL);
    ouro_error_free(error);
    ouro_buffer_free(&snapshot);
}

void tour_modules(void) {
    refusals();
    tail_calls();
    bytecode();
    copies();
}
