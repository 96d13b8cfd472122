// Shares fuel equally among many programs, most of which never stop.

#include <inttypes.h>
#include <ouro.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PROGRAMS = 4, COPIES = 25, ROUNDS = 50, SLICE = 1000, MEMORY = 64 * 1024 };

static const char *const NAMES[PROGRAMS] = {"omega", "loop", "counter", "finite"};
static const char *const SOURCES[PROGRAMS] = {
    "(\\x. x x) (\\x. x x)",
    "def go x = go (1, 2) main = go 0",
    "def count n = (if n % 100 == 0 then output n else 0); count (n + 1) main = count 1",
    "def fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) main = fib 18",
};

typedef struct {
    ouro_machine *machine;
    ouro_status status;
    int outputs;
} Task;

static ouro_status must(ouro_status status) {
    if (status < 0) {
        fprintf(stderr, "%s\n", ouro_status_name(status));
        exit(1);
    }
    return status;
}

static uint64_t measure(const Task *task, ouro_quantity quantity) {
    uint64_t amount = 0;
    must(ouro_measure(task->machine, quantity, &amount));
    return amount;
}

// An output does not end a turn: the task goes on with the fuel that it has left.
static void take_turn(Task *task) {
    uint64_t fuel = SLICE;
    while ((task->status = must(ouro_run(task->machine, fuel))) == OURO_OUTPUT) {
        task->outputs++;
        fuel = measure(task, OURO_FUEL_LEFT);
    }
}

static void report(const char *name, const Task *copies) {
    int left = 0, outputs = 0;
    for (int copy = 0; copy < COPIES; copy++) {
        left += copies[copy].status == OURO_OUT_OF_FUEL;
        outputs += copies[copy].outputs;
        if (measure(&copies[copy], OURO_STEPS) != measure(copies, OURO_STEPS)) puts("unfair");
    }
    printf("%-8s %d machines, %d left, %d outputs: ", name, COPIES, left, outputs);
    if (left > 0)
        printf("%" PRIu64 " steps each\n", measure(copies, OURO_STEPS));
    else
        puts(ouro_status_name(copies->status));
}

int main(void) {
    Task tasks[PROGRAMS][COPIES];
    for (int program = 0; program < PROGRAMS; program++) {
        const char *source = SOURCES[program];
        ouro_module *module;
        must(ouro_compile("lam", NAMES[program], source, strlen(source), 0, &module, NULL));
        for (Task *task = tasks[program]; task < tasks[program] + COPIES; task++) {
            *task = (Task){.status = OURO_OUT_OF_FUEL};
            must(ouro_machine_new(module, &task->machine, NULL));
            must(ouro_set_limit(task->machine, OURO_MAX_MEMORY, MEMORY));
        }
        ouro_module_free(module);
    }

    for (int round = 0; round < ROUNDS; round++)
        for (int program = 0; program < PROGRAMS; program++)
            for (Task *task = tasks[program]; task < tasks[program] + COPIES; task++)
                if (task->status == OURO_OUT_OF_FUEL) take_turn(task);

    for (int program = 0; program < PROGRAMS; program++) {
        report(NAMES[program], tasks[program]);
        for (int copy = 0; copy < COPIES; copy++) ouro_machine_free(tasks[program][copy].machine);
    }
    return 0;
}
