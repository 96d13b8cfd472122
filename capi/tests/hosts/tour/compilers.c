// Compiling under a limit, and interrupting it.

#define _POSIX_C_SOURCE 200809L
#include "tour.h"

#include <pthread.h>

static ouro_status compile(ouro_compiler *compiler, const char *source, ouro_error **error) {
    ouro_module *module = (ouro_module *)&compiler;
    ouro_status status =
        ouro_compile_with(compiler, "lam", "guest", source, strlen(source), 0, &module, error);
    CHECK((module != NULL) == (status == OURO_OK));
    ouro_module_free(module);
    return status;
}

static void size_limit(ouro_compiler *compiler) {
    ouro_error *error;
    OK(ouro_compiler_set_limit(compiler, OURO_MAX_SOURCE_BYTES, 3));
    OK(compile(compiler, "1+2", NULL));
    CHECK(compile(compiler, NOT_UTF8, &error) == OURO_ERROR_TOO_LARGE);
    SAME(ouro_error_message(error), "the source has 4 bytes, and the limit is 3");
    ouro_error_free(error);
    OK(ouro_compiler_set_limit(compiler, OURO_MAX_SOURCE_BYTES, UINT64_MAX));
    CHECK(compile(compiler, NOT_UTF8, NULL) == OURO_ERROR_SYNTAX);
}

static void *interrupt(void *interrupter) {
    OK(ouro_interrupt(interrupter));
    return NULL;
}

static void interrupts(ouro_compiler *compiler, ouro_interrupter *interrupter) {
    pthread_t thread;
    ouro_error *error;
    CHECK(pthread_create(&thread, NULL, interrupt, interrupter) == 0);
    while (compile(compiler, OMEGA, &error) == OURO_OK) continue;
    CHECK(pthread_join(thread, NULL) == 0 && ouro_error_status(error) == OURO_ERROR_INTERRUPTED);
    SAME(ouro_status_name(OURO_ERROR_INTERRUPTED), "error-interrupted");
    ouro_error_free(error);
    OK(compile(compiler, OMEGA, NULL));
}

static void misuse(ouro_compiler *compiler) {
    ouro_interrupter *interrupter;
    MISUSE(ouro_compiler_new(NULL));
    MISUSE(ouro_compiler_set_limit(NULL, OURO_MAX_SOURCE_BYTES, 1));
    MISUSE(ouro_compiler_set_limit(compiler, OURO_MAX_MEMORY, 1));
    MISUSE(ouro_compiler_interrupter(NULL, &interrupter));
    MISUSE(ouro_compiler_interrupter(compiler, NULL));
    MISUSE(compile(NULL, "1", NULL));
    ouro_compiler_free(NULL);
}

void tour_compilers(void) {
    ouro_compiler *compiler;
    ouro_interrupter *interrupter;
    OK(ouro_compiler_new(&compiler));
    OK(ouro_compiler_interrupter(compiler, &interrupter));
    size_limit(compiler);
    interrupts(compiler, interrupter);
    misuse(compiler);
    ouro_compiler_free(compiler);
    OK(ouro_interrupt(interrupter));
    ouro_interrupter_free(interrupter);
}
