#include "faults.h"

#include <pthread.h>

char *nest(const char *before, const char *opener, const char *inside, const char *closer,
           size_t count) {
    char *text =
        malloc(strlen(before) + strlen(inside) + count * (strlen(opener) + strlen(closer)) + 1);
    CHECK(text != NULL);
    char *end = stpcpy(text, before);
    for (size_t level = 0; level < count; level++) end = stpcpy(end, opener);
    end = stpcpy(end, inside);
    for (size_t level = 0; level < count; level++) end = stpcpy(end, closer);
    return text;
}

int gives(ouro_machine *machine, const char *expected) {
    ouro_value value;
    if (ouro_run(machine, UINT64_MAX) != OURO_DONE) return 0;
    if (ouro_result(machine, &value) != OURO_OK) OK(ouro_get(machine, "x", &value));
    return prints(machine, value, expected);
}

ouro_machine *through_a_snapshot(ouro_machine *machine) {
    ouro_buffer snapshot;
    OK(ouro_machine_save(machine, &snapshot));
    ouro_machine_free(machine);
    OK(ouro_machine_restore(snapshot.data, snapshot.length, UINT64_MAX, &machine, NULL));
    ouro_buffer_free(&snapshot);
    return machine;
}

static void *try_all(void *starve) {
    if (starve) {
        try_a_system_without_memory();
    } else {
        try_programs();
        try_values();
        try_the_memory_limit();
    }
    return NULL;
}

int main(int count, char **arguments) {
    pthread_attr_t small;
    pthread_t thread;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 256 << 10) == 0);
    CHECK(pthread_create(&thread, &small, try_all, count > 1 ? arguments[1] : NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0 && pthread_attr_destroy(&small) == 0);
    puts("ok");
    return 0;
}
