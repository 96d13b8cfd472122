// The limit on a machine's memory, and the system's.

#include "faults.h"

#include <sys/resource.h>
#include <unistd.h>

void try_the_memory_limit(void) {
    const char *hungry[][2] = {
        {"lam", MAKERS "deep (-1)"},
        {"lam", MAKERS "range (-1) []"},
        {"lam", MAKERS "(rec f x xs. f (x + 1) (x :: xs)) (squared 14 2) []"},
        {"secd", "ldf { ldr 0 ld 0 ap ldc 1 add } ldc 0 ap"},
        {"secd", "ldf { ldr 0 ld 0 ldc 1 cons rap } nil ap"},
    };
    for (size_t row = 0; row < COUNT(hungry); row++) {
        ouro_machine *machine = start(hungry[row][0], hungry[row][1]);
        uint64_t steps = 0;
        for (uint64_t limit = MIB; limit <= 2 * MIB; limit += MIB) {
            OK(ouro_set_limit(machine, OURO_MAX_MEMORY, limit));
            CHECK(ouro_run(machine, UINT64_MAX) == OURO_MEMORY_LIMIT);
            CHECK(measure(machine, OURO_PEAK_MEMORY) <= limit + limit / 4);
            CHECK(measure(machine, OURO_STEPS) > steps);
            steps = measure(machine, OURO_STEPS);
        }
        ouro_machine_free(machine);
    }
}

static struct rlimit unlimited;

// Leaves the process so many more bytes of address space.
static void leave_room(uint64_t bytes) {
    unsigned long pages;
    FILE *figures = fopen("/proc/self/statm", "r");
    CHECK(figures != NULL && fscanf(figures, "%lu", &pages) == 1 && fclose(figures) == 0);
    struct rlimit limit = unlimited;
    limit.rlim_cur = pages * (uint64_t)sysconf(_SC_PAGESIZE) + bytes;
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}

// Takes all that `malloc` has, as a list.
static void **hoard(void) {
    void **taken = NULL, **block;
    leave_room(0);
    for (size_t size = MIB; size >= sizeof *taken; size -= size > 2048 ? size / 2 : 8) {
        while ((block = malloc(size)) != NULL) {
            *block = taken;
            taken = block;
        }
    }
    return taken;
}

static void give_back(void **taken) {
    CHECK(setrlimit(RLIMIT_AS, &unlimited) == 0);
    while (taken != NULL) {
        void **next = *taken;
        free(taken);
        taken = next;
    }
}

// Makes the call with no memory at all, and then with ever more until it gives `success`. It must
// have been refused at least once.
#define STARVED(call, refusal, success)                                    \
    do {                                                                   \
        void **taken = hoard();                                            \
        uint64_t room = 0;                                                 \
        ouro_status status;                                                \
        while ((status = (call)) == (refusal)) {                           \
            struct rlimit limit;                                           \
            CHECK(getrlimit(RLIMIT_AS, &limit) == 0 && room < 1024 * MIB); \
            limit.rlim_cur += room / 4 + 4096;                             \
            room += room / 4 + 4096;                                       \
            CHECK(setrlimit(RLIMIT_AS, &limit) == 0);                      \
        }                                                                  \
        give_back(taken);                                                  \
        CHECK(status == (success) && room > 0);                            \
    } while (0)
#define STARVED_OK(call) STARVED(call, OURO_ERROR_MEMORY, OURO_OK)

static void from_source_to_result(const char *language, char *source, const char *expected) {
    ouro_module *module;
    ouro_machine *machine, *clone;
    ouro_buffer file;
    STARVED_OK(ouro_compile(language, "starved", source, strlen(source), 0, &module, NULL));
    free(source);
    STARVED_OK(ouro_module_save(module, &file));
    ouro_module_free(module);
    STARVED_OK(ouro_module_load(file.data, file.length, &module, NULL));
    ouro_buffer_free(&file);
    STARVED_OK(ouro_machine_new(module, &machine, NULL));
    ouro_module_free(module);
    STARVED_OK(ouro_machine_module(machine, &module));
    ouro_module_free(module);
    STARVED_OK(ouro_machine_clone(machine, &clone));
    ouro_machine_free(machine);
    STARVED_OK(ouro_machine_save(clone, &file));
    ouro_machine_free(clone);
    STARVED_OK(ouro_machine_restore(file.data, file.length, UINT64_MAX, &machine, NULL));
    ouro_buffer_free(&file);
    CHECK(gives(machine, expected));
    ouro_machine_free(machine);
}

static void running_and_printing(void) {
    ouro_machine *machine = start("lam", MAKERS "deep 100000; range 50000 [] == range 50000 []");
    ouro_interrupter *interrupter;
    ouro_value value;
    ouro_buffer text;
    STARVED(ouro_run(machine, UINT64_MAX), OURO_MEMORY_LIMIT, OURO_DONE);
    CHECK(gives(machine, "true"));
    STARVED_OK(ouro_interrupter_new(machine, &interrupter));
    ouro_interrupter_free(interrupter);
    char *digits = nest("", "7", "", "", 20000);
    STARVED_OK(ouro_parse_integer(machine, digits, &value));
    STARVED_OK(ouro_print(machine, value, SIZE_MAX, &text));
    SAME(text.data, digits);
    ouro_buffer_free(&text);
    ouro_machine_free(machine);
    free(digits);

    machine = start("while", "x := 1");
    STARVED_OK(ouro_set(machine, "other", integer(machine, 2)));
    STARVED_OK(ouro_variables(machine, &text));
    CHECK(text.length == 8 && memcmp(text.data, "other\0x", 8) == 0);
    ouro_buffer_free(&text);
    ouro_machine_free(machine);
}

static void checks_and_proofs(void) {
    const char *source = "x := 1; while x > 0 do x := x + 1; y := z + w end", *set[] = {"w"};
    ouro_machine *machine = start("while", source);
    ouro_findings *findings;
    ouro_buffer text;
    STARVED_OK(ouro_check(NULL, "while", "a", source, strlen(source), 0, set, 1, &findings, NULL));
    STARVED_OK(ouro_findings_text(findings, OURO_NOTE_REPORT, 0, &text));
    ouro_buffer_free(&text);
    ouro_findings_free(findings);
    // A refusal neither spends fuel nor turns into a weaker verdict.
    STARVED(ouro_judge(machine, 100, &findings), OURO_ERROR_MEMORY, OURO_OUT_OF_FUEL);
    STARVED_OK(ouro_findings_text(findings, OURO_FACT_VERDICT, 0, &text));
    CHECK(strcmp(text.data, "diverges") == 0 && measure(machine, OURO_STEPS) == 100);
    ouro_buffer_free(&text);
    ouro_findings_free(findings);
    ouro_machine_free(machine);

    source = MAKERS "deep 3 + deep";
    machine = start("lam", source);
    STARVED(ouro_check(NULL, "lam", "a", source, strlen(source), OURO_TYPES_SIMPLE, NULL, 0,
                       &findings, NULL),
            OURO_ERROR_MEMORY, OURO_ERROR_TYPE);
    STARVED_OK(ouro_ceiling(machine, &findings));
    STARVED_OK(ouro_findings_text(findings, OURO_NOTE_MESSAGE, 0, &text));
    ouro_buffer_free(&text);
    ouro_findings_free(findings);
    CHECK(ouro_run(machine, 100) == OURO_CRASH_TYPE);
    STARVED_OK(ouro_crash_hint(machine, &text));
    ouro_buffer_free(&text);
    ouro_machine_free(machine);
}

// A status is still right when there is no memory to describe it.
static void errors_without_memory(void) {
    ouro_machine *machine = start("lam", "1 / 0");
    ouro_module *module;
    ouro_error *error;
    CHECK(ouro_run(machine, 1) == OURO_CRASH_DIVISION_BY_ZERO);
    void **taken = hoard();
    CHECK(ouro_error_line(ouro_machine_error(machine)) == 0);
    SAME(ouro_error_report(ouro_machine_error(machine)), "crash: division-by-zero");
    CHECK(ouro_run(machine, 1) == OURO_CRASH_DIVISION_BY_ZERO);
    CHECK(ouro_compile("lam", "starved", "1", 1, 0, &module, &error) == OURO_ERROR_MEMORY);
    CHECK(ouro_error_status(error) == OURO_ERROR_MEMORY);
    CHECK(strstr(ouro_error_report(error), "memory") != NULL);
    ouro_error_free(error);
    give_back(taken);
    CHECK(ouro_run(machine, 1) == OURO_CRASH_DIVISION_BY_ZERO);
    CHECK(ouro_error_line(ouro_machine_error(machine)) == 1);
    ouro_machine_free(machine);
}

void try_a_system_without_memory(void) {
    CHECK(getrlimit(RLIMIT_AS, &unlimited) == 0);
    from_source_to_result("lam", nest("def f x = x + 1 main = ", "f (", "0", ")", 2000), "2000");
    from_source_to_result("secd", nest("ldc 0 ", "ldc 1 ", "", "add ", 2000), "2000");
    from_source_to_result("while", nest("", "while x < 7 do ", "x := x + 1", " end", 2000), "7");
    from_source_to_result("imp", nest("x := 0", "; x := x + 1", "", "", 2000), "2000");
    from_source_to_result("alloc", nest("", "allocate ", "", "", 2000), "2000");
    checks_and_proofs();
    running_and_printing();
    errors_without_memory();
}
