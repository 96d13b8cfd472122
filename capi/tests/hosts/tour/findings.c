// Checks, ceilings, verdicts and the hints of crashes, on a thread with a stack of 256 KiB.

#define _POSIX_C_SOURCE 200809L
#include "tour.h"

#include <pthread.h>

#define NONE UINT64_MAX
#define FAC "def fac n =\n  if n == 0 then 1 else n * fac (n - 1)\nmain = fac input"

static ouro_findings *found;
static ouro_error *error;

static uint64_t number(ouro_fact fact, size_t index) {
    uint64_t amount = NONE;
    ouro_status status = ouro_findings_number(found, fact, index, &amount);
    CHECK(status == (amount == NONE ? OURO_ABSENT : OURO_OK));
    return amount;
}

// Whether the text has these words, or is absent if they are null.
static int says(ouro_fact fact, size_t index, const char *words) {
    ouro_buffer text;
    CHECK(ouro_findings_text(found, fact, index, &text) == (text.data ? OURO_OK : OURO_ABSENT));
    int agrees = words && text.data ? strstr(text.data, words) != NULL : words == text.data;
    ouro_buffer_free(&text);
    return agrees;
}

// Each of these replaces the findings.
static ouro_status check_with(ouro_compiler *compiler, const char *language, const char *source,
                              uint32_t flags, const char *variable) {
    ouro_findings_free(found);
    ouro_error_free(error);
    ouro_status status = ouro_check(compiler, language, "guest", source, strlen(source), flags,
                                    &variable, variable != NULL, &found, &error);
    CHECK((found != NULL) == (status == OURO_OK) && ouro_error_status(error) == status);
    return status;
}

static ouro_status ceiling(ouro_machine *machine) {
    ouro_findings_free(found);
    return ouro_ceiling(machine, &found);
}

static ouro_status judge(ouro_machine *machine, uint64_t fuel) {
    ouro_findings_free(found);
    return ouro_judge(machine, fuel, &found);
}

static ouro_status judge_source(const char *language, const char *source) {
    ouro_machine *machine = start(language, source);
    ouro_status status = judge(machine, 1000);
    ouro_machine_free(machine);
    return status;
}

static void types(void) {
    OK(check_with(NULL, "lam", "\\f x. f (f x)", OURO_TYPES_SIMPLE, NULL));
    CHECK(says(OURO_FACT_TYPE, 0, "(a -> a) -> a -> a") && says(OURO_FACT_TYPE, 1, NULL));
    CHECK(number(OURO_FACT_IS_LIBRARY, 0) == 0 && says(OURO_NOTE_MESSAGE, 0, NULL));
    CHECK(number(OURO_FACT_BOUND, 0) == NONE && says(OURO_FACT_VERDICT, 0, NULL));
    OK(check_with(NULL, "lam", "def f x = x", OURO_TYPES_SIMPLE, NULL));
    CHECK(number(OURO_FACT_IS_LIBRARY, 0) == 1 && says(OURO_FACT_TYPE, 0, NULL));
    OK(check_with(NULL, "secd", "ldc 1", 0, NULL));
    CHECK(says(OURO_FACT_TYPE, 0, "int"));

    CHECK(check_with(NULL, "lam", OMEGA, OURO_TYPES_SIMPLE, NULL) == OURO_ERROR_TYPE);
    CHECK(ouro_error_line(error) == 1);
    OK(check_with(NULL, "lam", OMEGA, OURO_TYPES_RECURSIVE, NULL));
    OK(check_with(NULL, "lam", "1 + true", 0, NULL));
    CHECK(says(OURO_FACT_TYPE, 0, NULL));
    CHECK(check_with(NULL, "lam", "(", 0, NULL) == OURO_ERROR_SYNTAX);
}

static void warnings(void) {
    const char *reads = "\xEF\xBB\xBFx := y;\r\nz := 1 + w";
    OK(check_with(NULL, "while", reads, 0, NULL));
    CHECK(says(OURO_NOTE_MESSAGE, 0, "`y`") && says(OURO_NOTE_MESSAGE, 1, "`w`"));
    CHECK(number(OURO_NOTE_LINE, 1) == 2 && number(OURO_NOTE_COLUMN, 1) == 10);
    CHECK(says(OURO_NOTE_REPORT, 1, "guest:2:10") && says(OURO_NOTE_REPORT, 1, "z := 1 + w"));
    CHECK(says(OURO_NOTE_REPORT, 2, NULL) && number(OURO_NOTE_LINE, SIZE_MAX) == NONE);
    OK(check_with(NULL, "while", reads, 0, "y"));
    CHECK(says(OURO_NOTE_MESSAGE, 0, "`w`") && says(OURO_NOTE_MESSAGE, 1, NULL));

    CHECK(check_with(NULL, "imp", "x := y", 0, NULL) == OURO_ERROR_UNINITIALISED);
    SAME(ouro_status_name(OURO_ERROR_UNINITIALISED), "error-uninitialised");
    CHECK(ouro_error_column(error) == 6);
    OK(check_with(NULL, "imp", "x := y", 0, "y"));
    OK(check_with(NULL, "lam", "[1; 2]", 0, NULL));
    CHECK(says(OURO_NOTE_HINT, 0, "commas separate"));
    OK(check_with(NULL, "lam", "\\x. match x with Some y -> y", OURO_TYPES_SIMPLE, NULL));
    CHECK(says(OURO_NOTE_REPORT, 0, "None"));
}

static void checks_under_limits(void) {
    ouro_compiler *compiler;
    ouro_interrupter *interrupter;
    OK(ouro_compiler_new(&compiler));
    OK(ouro_compiler_interrupter(compiler, &interrupter));
    OK(ouro_compiler_set_limit(compiler, OURO_MAX_SOURCE_BYTES, 3));
    CHECK(check_with(compiler, "lam", "1 + 2", 0, NULL) == OURO_ERROR_TOO_LARGE);
    OK(ouro_interrupt(interrupter));
    CHECK(check_with(compiler, "lam", "1", OURO_TYPES_SIMPLE, NULL) == OURO_ERROR_INTERRUPTED);
    OK(check_with(compiler, "lam", "1", OURO_TYPES_SIMPLE, NULL));
    ouro_compiler_free(compiler);
    ouro_interrupter_free(interrupter);
    CHECK(says(OURO_FACT_TYPE, 0, "int"));
}

static void ceilings(void) {
    ouro_machine *machine = start("lam", "def serve n = serve (output (n + input)) main = serve 0");
    OK(ceiling(machine));
    CHECK(number(OURO_FACT_BOUND, 0) == 3 && says(OURO_NOTE_MESSAGE, 0, NULL));
    CHECK(number(OURO_FACT_BOUND, 1) == NONE && measure(machine, OURO_STEPS) == 0);
    ouro_machine_free(machine);

    machine = start("lam", FAC);
    OK(ceiling(machine));
    ouro_machine_free(machine);
    CHECK(number(OURO_FACT_BOUND, 0) == NONE && number(OURO_NOTE_LINE, 0) == 2);
    CHECK(says(OURO_NOTE_MESSAGE, 0, "still needed by `*`") && says(OURO_NOTE_MESSAGE, 1, NULL));
    CHECK(says(OURO_NOTE_REPORT, 0, NULL) && number(OURO_NOTE_COLUMN, 0) == NONE);
}

static void verdicts(void) {
    CHECK(judge_source("lam", "output 1; output 2; 3") == OURO_DONE);
    CHECK(number(OURO_FACT_VERDICT, 0) == OURO_VERDICT_TERMINATES);
    CHECK(number(OURO_FACT_BOUND, 0) == 1 && number(OURO_FACT_IS_ENDLESS, 0) == 0);
    CHECK(judge_source("lam", "1 / 0") == OURO_CRASH_DIVISION_BY_ZERO);
    CHECK(number(OURO_FACT_VERDICT, 0) == OURO_VERDICT_CRASHES && says(OURO_FACT_REASON, 0, NULL));

    CHECK(judge_source("lam", "\n" OMEGA) == OURO_OUT_OF_FUEL);
    CHECK(number(OURO_FACT_VERDICT, 0) == OURO_VERDICT_DIVERGES);
    CHECK(number(OURO_FACT_CYCLE_LENGTH, 0) == 1 && number(OURO_FACT_CYCLE_GROWTH, 0) == 1);
    CHECK(number(OURO_FACT_CYCLE_LINE, 0) == 2 && number(OURO_FACT_CYCLE_START, 0) < 10);
    CHECK(number(OURO_FACT_BOUND, 0) == NONE && number(OURO_FACT_IS_RESPONSIVE, 0) == 0);

    CHECK(judge_source("while", "x := 1; while x > 0 do output x; x := x + 1 end") ==
          OURO_OUT_OF_FUEL);
    CHECK(says(OURO_FACT_VERDICT, 0, "diverges") && number(OURO_FACT_IS_RESPONSIVE, 0) == 1);
    CHECK(says(OURO_FACT_REASON, 0, "`x > 0` on line 1 always holds"));
    CHECK(number(OURO_FACT_BOUND, 0) == 0 && number(OURO_FACT_IS_ENDLESS, 0) == 1);

    judge_source("while", "while n >= 0 do i := n; while i > 0 do i := i - 1 end; n := n + 1 end");
    CHECK(number(OURO_FACT_VERDICT, 0) == OURO_VERDICT_UNKNOWN);
    CHECK(number(OURO_FACT_IS_ENDLESS, 0) == 1 && number(OURO_FACT_CYCLE_LENGTH, 0) == NONE);

    judge_source("while", "x := 5000000; while true do y := 1 / x; x := x - 1 end");
    CHECK(says(OURO_FACT_VERDICT, 0, "unknown") && number(OURO_FACT_IS_ENDLESS, 0) == 0);
    CHECK(says(OURO_FACT_REASON, 0, "`/` on line 1 may crash"));
}

static void a_judged_machine_goes_on(void) {
    ouro_machine *machine = start("lam", "extern ask x  def wait n = if ask n then n else wait n");
    ouro_value seven = integer(machine, 7);
    OK(ouro_call(machine, "wait", &seven, 1));
    for (int answer = 0; answer < 2; answer++) {
        CHECK(judge(machine, 1000) == OURO_NEEDS_HOST && number(OURO_FACT_IS_ENDLESS, 0) == 0);
        OK(ouro_answer(machine, ouro_bool(answer)));
    }
    CHECK(ends_with(machine, "7"));
    ouro_machine_free(machine);
}

static void *interrupt(void *interrupter) {
    OK(ouro_interrupt(interrupter));
    return NULL;
}

static void interrupts(void) {
    ouro_machine *machine = start("lam", "def go n = go (output (n + 1)) main = go 0");
    ouro_interrupter *interrupter;
    pthread_t thread;
    OK(ouro_interrupter_new(machine, &interrupter));
    OK(ouro_interrupt(interrupter));
    CHECK(ceiling(machine) == OURO_ERROR_INTERRUPTED && found == NULL);
    CHECK(ouro_run(machine, 10) == OURO_INTERRUPTED);
    OK(ceiling(machine));
    CHECK(pthread_create(&thread, NULL, interrupt, interrupter) == 0);
    CHECK(judge(machine, UINT64_MAX) == OURO_INTERRUPTED && pthread_join(thread, NULL) == 0);
    CHECK(number(OURO_FACT_IS_ENDLESS, 0) == 1);
    ouro_interrupter_free(interrupter);
    ouro_machine_free(machine);
}

static void hints(void) {
    ouro_machine *machine = start("lam", "\"a\" + \"b\"");
    ouro_buffer hint;
    CHECK(ouro_crash_hint(machine, &hint) == OURO_ABSENT && hint.data == NULL);
    CHECK(judge(machine, 10) == OURO_CRASH_TYPE && ouro_error_line(ouro_machine_error(machine)));
    OK(ouro_crash_hint(machine, &hint));
    SAME(hint.data, "join strings with `++`");
    ouro_buffer_free(&hint);
    REFUSED(machine, ouro_crash_hint(machine, NULL), "`hint` is null");
    MISUSE(ouro_crash_hint(NULL, &hint));
    ouro_machine_free(machine);
}

static void misuse(void) {
    ouro_machine *machine = start("lam", OMEGA);
    const char *nameless = NULL;
    ouro_findings *none;
    ouro_buffer text;
    uint64_t amount;
    MISUSE(check_with(NULL, "lam", "1", OURO_TYPES_SIMPLE | OURO_TYPES_RECURSIVE, NULL));
    MISUSE(check_with(NULL, "while", "skip", OURO_TYPES_SIMPLE, NULL));
    MISUSE(check_with(NULL, "while", "skip", 0, NOT_UTF8));
    MISUSE(check_with(NULL, "cobol", "1", 0, NULL));
    MISUSE(ouro_check(NULL, "imp", "a", "skip", 4, 0, NULL, 1, &none, NULL));
    MISUSE(ouro_check(NULL, "imp", "a", "skip", 4, 0, &nameless, 1, &none, NULL));
    MISUSE(ouro_check(NULL, "imp", "a", "skip", 4, 0, NULL, 0, NULL, NULL));
    MISUSE(ceiling(NULL));
    MISUSE(judge(NULL, 1));
    REFUSED(machine, ouro_ceiling(machine, NULL), "`findings` is null");
    REFUSED(machine, ouro_judge(machine, 10, NULL), "`findings` is null");
    CHECK(measure(machine, OURO_STEPS) == 0 && judge(machine, 0) == OURO_OUT_OF_FUEL);
    MISUSE(ouro_findings_number(found, OURO_FACT_REASON, 0, &amount));
    MISUSE(ouro_findings_number(found, OURO_FACT_VERDICT, 0, NULL));
    MISUSE(ouro_findings_number(NULL, OURO_FACT_VERDICT, 0, &amount));
    MISUSE(ouro_findings_text(found, -1, 0, &text));
    MISUSE(ouro_findings_text(found, OURO_FACT_VERDICT, 0, NULL));
    MISUSE(ouro_findings_text(NULL, OURO_FACT_VERDICT, 0, &text));
    CHECK(text.data == NULL);
    ouro_machine_free(machine);
}

static void *try_all(void *unused) {
    types();
    warnings();
    checks_under_limits();
    ceilings();
    verdicts();
    a_judged_machine_goes_on();
    interrupts();
    hints();
    misuse();
    ouro_findings_free(found);
    ouro_error_free(error);
    return unused;
}

void tour_findings(void) {
    pthread_attr_t small;
    pthread_t thread;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 256 << 10) == 0);
    CHECK(pthread_create(&thread, &small, try_all, NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0 && pthread_attr_destroy(&small) == 0);
}
