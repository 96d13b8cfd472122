// A host that gives the library what breaks other VMs, on a thread with a stack of 256 KiB.

#ifndef FAULTS_H
#define FAULTS_H

#define _POSIX_C_SOURCE 200809L

#include "../checks.h"

#include <stdio.h>
#include <stdlib.h>

#define MIB ((uint64_t)1 << 20)
#define COUNT(array) (sizeof(array) / sizeof *(array))

#define MAKERS                                                               \
    "def left n v = if n == 0 then v else left (n - 1) (v, 0)\n"             \
    "def shared n v = if n == 0 then v else shared (n - 1) (v, v)\n"         \
    "def range n xs = if n == 0 then xs else range (n - 1) (n :: xs)\n"      \
    "def squared n x = if n == 0 then x else squared (n - 1) (x * x)\n"      \
    "def deep n = if n == 0 then 0 else 1 + deep (n - 1)\n"                  \
    "main = "

// `before`, so many `opener`s, `inside`, and as many `closer`s. The caller frees it.
char *nest(const char *before, const char *opener, const char *inside, const char *closer,
           size_t count);
// Whether the run finishes with this value, or with it in the variable `x`.
int gives(ouro_machine *machine, const char *expected);
// Frees the machine, and gives one that is restored from its snapshot.
ouro_machine *through_a_snapshot(ouro_machine *machine);

void try_programs(void);
void try_values(void);
void try_the_memory_limit(void);
void try_a_system_without_memory(void);

#endif
