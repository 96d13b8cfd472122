// A game's scheduler. Each script has a machine, and gets the same fuel in every frame.
//
// usage: scheduler FRAMES [DIRECTORY]
// With a directory, it goes on from the game that is saved there, if any, and saves it again.
//
// All that the host knows of a script is in its machine, as named values. So a snapshot is a whole
// saved game, even in the middle of a callback.

#include <inttypes.h>
#include <ouro.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SCRIPTS = 3, FUEL_PER_FRAME = 100, FRAMES_PER_TICK = 4, MEMORY = 1 << 20 };
// In the order of their declarations.
enum { SAY, EACH };
#define EXTERNS "extern say text  extern each f xs\n"

// A script's `tick` takes its state and gives the next one. The first state is 0.
static const char *const NAMES[SCRIPTS] = {"guard", "miser", "dreamer"};
static const char *const SOURCES[SCRIPTS] = {
    EXTERNS "def walk n = if n == 0 then () else walk (n - 1)\n"
            "def tick round =\n"
            "  each (\\gate. walk 70; say (gate ++ \" gate, round \" ++ show round))\n"
            "    [\"north\", \"south\"];\n"
            "  round + 1",
    EXTERNS "def tick coins = say (show (6 / (3 - coins)) ++ \" each\"); coins + 1",
    EXTERNS "def dream n = dream (n + 1)\n"
            "def tick state = each dream [state]",
};

static void quit(const char *subject, const char *reason) {
    fprintf(stderr, "%s: %s\n", subject, reason);
    exit(1);
}

#define MUST(call) must(machine, (call), #call)
static ouro_status must(const ouro_machine *machine, ouro_status status, const char *call) {
    if (status < 0) quit(call, ouro_error_message(ouro_machine_error(machine)));
    return status;
}

static uint64_t measure(ouro_machine *machine, ouro_quantity quantity) {
    uint64_t amount = 0;
    MUST(ouro_measure(machine, quantity, &amount));
    return amount;
}

static void keep_integer(ouro_machine *machine, const char *name, int64_t integer) {
    ouro_value value;
    MUST(ouro_integer(machine, integer, &value));
    MUST(ouro_keep(machine, name, value));
}

// Adds one to a named counter, which starts at 0, and gives the sum.
static int64_t count(ouro_machine *machine, const char *name) {
    ouro_value value;
    int64_t integer = 0;
    if (MUST(ouro_kept(machine, name, &value)) == OURO_OK)
        MUST(ouro_to_integer(machine, value, &integer));
    keep_integer(machine, name, integer + 1);
    return integer + 1;
}

// Calls of `each` may nest, so the items that one has left are named after its depth.
static void name_items(ouro_machine *machine, char name[static 32]) {
    snprintf(name, 32, "items %" PRIu64, measure(machine, OURO_CALLBACK_DEPTH));
}

// Readies the waiting `each`'s function for the first of these items, or answers if there are none.
static void visit(ouro_machine *machine, ouro_value items) {
    ouro_value function, item;
    char name[32];
    name_items(machine, name);
    ouro_status status = ouro_uncons(machine, items, &item, &items);
    if (status == OURO_OK) {
        MUST(ouro_keep(machine, name, items));
        MUST(ouro_host_argument(machine, 0, &function));
        MUST(ouro_begin_callback(machine));
        MUST(ouro_apply(machine, function, item));
        return;
    }
    MUST(ouro_forget(machine, name));
    MUST(status == OURO_ABSENT ? ouro_answer(machine, items)
                               : ouro_fail(machine, "`each` needs a list"));
}

static void serve(ouro_machine *machine, const char *script, int64_t frame) {
    size_t function;
    ouro_value argument;
    ouro_buffer text;
    MUST(ouro_host_function(machine, &function));
    MUST(ouro_host_argument(machine, function == EACH ? 1 : 0, &argument));
    if (function == EACH) {
        visit(machine, argument);
    } else if (ouro_to_string(machine, argument, &text) == OURO_OK) {
        printf("%" PRId64 " %s: %s\n", frame, script, text.data);
        ouro_buffer_free(&text);
        MUST(ouro_answer(machine, argument));
    } else {
        MUST(ouro_fail(machine, "`say` needs a string"));
    }
}

static void begin_tick(ouro_machine *machine) {
    ouro_value state;
    MUST(ouro_kept(machine, "state", &state));
    MUST(ouro_call(machine, "tick", &state, 1));
    keep_integer(machine, "age", 0);
}

// Ends the tick and every callback in it. The state stays as the tick found it.
static void drop_tick(ouro_machine *machine) {
    MUST(ouro_abandon(machine));
    while (measure(machine, OURO_CALLBACK_DEPTH) > 0) {
        char name[32];
        MUST(ouro_end_callback(machine));
        name_items(machine, name);
        MUST(ouro_forget(machine, name));
        MUST(ouro_abandon(machine));
    }
}

// Runs until the tick ends or the frame's fuel does.
static ouro_status run_tick(ouro_machine *machine, const char *script, int64_t frame) {
    for (uint64_t fuel = FUEL_PER_FRAME;;) {
        ouro_status status = MUST(ouro_run(machine, fuel));
        fuel = measure(machine, OURO_FUEL_LEFT);
        if (status == OURO_NEEDS_HOST) {
            serve(machine, script, frame);
        } else if (status == OURO_DONE && measure(machine, OURO_CALLBACK_DEPTH) > 0) {
            char name[32];
            ouro_value items;
            MUST(ouro_end_callback(machine));
            name_items(machine, name);
            MUST(ouro_kept(machine, name, &items));
            visit(machine, items);
        } else if (status != OURO_OUTPUT) {
            return status;
        }
        MUST(ouro_release_all(machine));
    }
}

static void play_frame(ouro_machine *machine, const char *script) {
    int64_t frame = count(machine, "frame");
    ouro_status status = run_tick(machine, script, frame);
    if (status == OURO_DONE) {
        ouro_value state;
        MUST(ouro_result(machine, &state));
        MUST(ouro_keep(machine, "state", state));
    } else if (status == OURO_OUT_OF_FUEL && count(machine, "age") < FRAMES_PER_TICK) {
        return;
    } else {
        printf("%" PRId64 " %s is stopped: %s\n", frame, script, ouro_status_name(status));
        if (status != OURO_OUT_OF_FUEL) keep_integer(machine, "state", 0);
        drop_tick(machine);
    }
    begin_tick(machine);
}

static ouro_machine *start(const char *script, const char *source) {
    ouro_module *module;
    ouro_machine *machine;
    ouro_error *error;
    if (ouro_compile("lam", script, source, strlen(source), 0, &module, &error) < 0 ||
        ouro_machine_new(module, &machine, &error) < 0)
        quit(script, ouro_error_report(error));
    ouro_module_free(module);
    MUST(ouro_set_limit(machine, OURO_MAX_MEMORY, MEMORY));
    keep_integer(machine, "state", 0);
    begin_tick(machine);
    return machine;
}

// Null if there is no such file.
static ouro_machine *restore(const char *path) {
    static char bytes[4 * MEMORY];
    FILE *file = fopen(path, "rb");
    if (file == NULL) return NULL;
    size_t length = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    ouro_machine *machine;
    ouro_error *error;
    if (ouro_machine_restore(bytes, length, MEMORY, &machine, &error) < 0)
        quit(path, ouro_error_message(error));
    return machine;
}

static void save(ouro_machine *machine, const char *path) {
    ouro_buffer bytes;
    MUST(ouro_machine_save(machine, &bytes));
    FILE *file = fopen(path, "wb");
    if (file == NULL || fwrite(bytes.data, 1, bytes.length, file) < bytes.length || fclose(file))
        quit(path, "cannot be written");
    ouro_buffer_free(&bytes);
}

int main(int argc, char **argv) {
    if (argc != 2 && argc != 3) quit("usage", "scheduler FRAMES [DIRECTORY]");
    const char *directory = argv[2];
    char paths[SCRIPTS][FILENAME_MAX];
    ouro_machine *machines[SCRIPTS] = {NULL};
    for (int script = 0; script < SCRIPTS; script++) {
        if (directory != NULL) {
            snprintf(paths[script], FILENAME_MAX, "%s/%s.snapshot", directory, NAMES[script]);
            machines[script] = restore(paths[script]);
        }
        if (machines[script] == NULL) machines[script] = start(NAMES[script], SOURCES[script]);
    }

    for (int frames = atoi(argv[1]); frames > 0; frames--)
        for (int script = 0; script < SCRIPTS; script++) play_frame(machines[script], NAMES[script]);

    for (int script = 0; script < SCRIPTS; script++) {
        if (directory != NULL) save(machines[script], paths[script]);
        ouro_machine_free(machines[script]);
    }
    return 0;
}
