// What the embedding benchmarks share.

#ifndef BENCH_H
#define BENCH_H

#include <ouro.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: failed\n", __FILE__, __LINE__), exit(2)))

static inline ouro_module *compile(const char *source) {
    ouro_module *module;
    REQUIRE(ouro_compile("lam", "benchmark", source, strlen(source), 0, &module, NULL) == OURO_OK);
    return module;
}

static inline ouro_machine *start(const ouro_module *module) {
    ouro_machine *machine;
    REQUIRE(ouro_machine_new(module, &machine, NULL) == OURO_OK);
    return machine;
}

static inline double seconds(clockid_t clock) {
    struct timespec now;
    REQUIRE(clock_gettime(clock, &now) == 0);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static inline double least(double a, double b) { return a < b ? a : b; }

static inline const char *verdict(int met) { return met ? "met" : "MISSED"; }

#endif
