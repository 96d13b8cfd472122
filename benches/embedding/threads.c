// The throughput of two threads against one. They share a module, and each makes machines of its
// own, which call, allocate and collect. It needs two idle cores.

#include "bench.h"

#include <pthread.h>

enum { MACHINES = 200, SLICES = 50, SLICE = 10000, REPEATS = 7 };

static const char SOURCE[] = "def range n = if n == 0 then [] else n :: range (n - 1)\n"
                             "def sum xs = if null xs then 0 else head xs + sum (tail xs)\n"
                             "def go total = go (total + sum (range 100))\n"
                             "main = go 0";

static void *work(void *module) {
    for (int made = 0; made < MACHINES; made++) {
        ouro_machine *machine = start(module);
        for (int slice = 0; slice < SLICES; slice++)
            REQUIRE(ouro_run(machine, SLICE) == OURO_OUT_OF_FUEL);
        ouro_machine_free(machine);
    }
    return NULL;
}

static double elapsed(ouro_module *module, int count) {
    pthread_t threads[2];
    double before = seconds(CLOCK_MONOTONIC);
    for (int i = 0; i < count; i++) REQUIRE(pthread_create(&threads[i], NULL, work, module) == 0);
    for (int i = 0; i < count; i++) REQUIRE(pthread_join(threads[i], NULL) == 0);
    return seconds(CLOCK_MONOTONIC) - before;
}

int main(void) {
    ouro_module *module = compile(SOURCE);
    double one = 1e9, two = 1e9;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        one = least(one, elapsed(module, 1));
        two = least(two, elapsed(module, 2));
    }
    double gain = 2 * one / two;
    printf("two threads: %.2f times the throughput of one (at least 1.8: %s)\n", gain,
           verdict(gain >= 1.8));
    return gain < 1.8;
}
