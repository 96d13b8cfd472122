// Uses the library on 256 KiB coroutine stacks below, above and inside their thread's own stack.

#define _DEFAULT_SOURCE
#include "checks.h"

#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { GUARD = 64 << 10, STACK = 256 << 10, SLOT = GUARD + STACK, THREAD = 8 << 20 };

// A program of any depth: `opener` and `closer` repeat around `inside`.
static const struct {
    const char *language, *before, *opener, *inside, *closer;
} NESTS[] = {
    {"lam", "", "[", "1", "]"},
    {"lam", "", "\\x. (1, ", "x", ")"},
    {"lam", "def f x = x main = ", "f (", "1", ")"},
    {"secd", "", "ldf {", "ld 0", "}"},
    {"while", "x := ", "1 - (", "1", ")"},
    {"imp", "x := 1; ", "while x < 1 do ", "skip", " end"},
};

static void try_a_nest(size_t index, int depth) {
    static char source[1 << 17];
    char *end = stpcpy(source, NESTS[index].before);
    for (int level = 0; level < depth; level++) end = stpcpy(end, NESTS[index].opener);
    end = stpcpy(end, NESTS[index].inside);
    for (int level = 0; level < depth; level++) end = stpcpy(end, NESTS[index].closer);

    const char *language = NESTS[index].language;
    ouro_machine *machine = start(language, source);
    ouro_findings *findings;
    ouro_buffer buffer;
    ouro_value value;
    uint32_t types = strcmp(language, "lam") == 0 ? OURO_TYPES_SIMPLE : 0;
    OK(ouro_check(NULL, language, "nest", source, strlen(source), types, NULL, 0, &findings, NULL));
    ouro_findings_free(findings);
    OK(ouro_ceiling(machine, &findings));
    ouro_findings_free(findings);
    CHECK(ouro_judge(machine, 0, &findings) >= OURO_OUT_OF_FUEL);
    ouro_findings_free(findings);
    CHECK(ouro_run(machine, UINT64_MAX) == OURO_DONE);
    OK(ouro_machine_save(machine, &buffer));
    ouro_machine_free(machine);
    OK(ouro_machine_restore(buffer.data, buffer.length, UINT64_MAX, &machine, NULL));
    ouro_buffer_free(&buffer);
    if (ouro_result(machine, &value) != OURO_OK) OK(ouro_get(machine, "x", &value));
    OK(ouro_print(machine, value, SIZE_MAX, &buffer));
    ouro_buffer_free(&buffer);
    ouro_machine_free(machine);
}

static void try_all_nests(void) {
    for (size_t index = 0; index < sizeof NESTS / sizeof *NESTS; index++) {
        try_a_nest(index, 300);
        try_a_nest(index, 5000);
    }
}

// Runs a coroutine at the top of `slot`. Overflowing its stack hits the guard below.
static void run_in(char *slot) {
    ucontext_t back, coroutine;
    CHECK(mprotect(slot, GUARD, PROT_NONE) == 0 && getcontext(&coroutine) == 0);
    coroutine.uc_stack.ss_sp = slot + GUARD;
    coroutine.uc_stack.ss_size = STACK;
    coroutine.uc_link = &back;
    makecontext(&coroutine, try_all_nests, 0);
    CHECK(swapcontext(&back, &coroutine) == 0);
}

// The pool holds a slot, the thread's stack, and another slot.
static void *try_each_place(void *start) {
    char *pool = start;
    run_in(pool + SLOT + THREAD);
    run_in(pool + SLOT + THREAD / 2);
    run_in(pool);
    try_all_nests();
    return NULL;
}

int main(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    char *pool =
        mmap(NULL, 2 * SLOT + THREAD, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pool != MAP_FAILED && pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setstack(&attributes, pool + SLOT, THREAD) == 0);
    CHECK(pthread_create(&thread, &attributes, try_each_place, pool) == 0);
    CHECK(pthread_join(thread, NULL) == 0 && pthread_attr_destroy(&attributes) == 0);
    puts("ok");
    return 0;
}
