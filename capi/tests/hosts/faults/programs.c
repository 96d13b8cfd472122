// Long, deep, oddly saved and damaged programs.

#include "faults.h"

// At a few words a link, any recursion along a chain overflows the small stack.
#define LINKS 9990
// Where a file has its version, and where its body starts.
#define VERSION 8
#define HEADER 12

static const struct {
    const char *language, *before, *opener, *inside, *closer, *expected;
} LONG_AND_DEEP[] = {
    {"lam", "let x = 0 in ", "let x = x + 1 in ", "x", "", "9990"},
    {"lam", "", "(1 + ", "0", ")", "9990"},
    {"secd", "ldc 0 ", "ldc 1 ", "", "add ", "9990"},
    {"secd", "ldc 0 ", "ldc true if { ldc 1 add ", "", "} { } ", "9990"},
    {"while", "x := 0", " + 1", "", "", "9990"},
    {"while", "", "while x < 7 do ", "x := x + 1", " end", "7"},
    {"imp", "x := 0", "; x := x + 1", "", "", "9990"},
    {"imp", "", "repeat ", "x := 7", " until true end", "7"},
    {"alloc", "", "allocate ", "", "", "9990"},
};

static ouro_status compile(const char *language, const char *source, size_t length,
                           ouro_module **module) {
    return ouro_compile(language, "faults", source, length, 0, module, NULL);
}

// Stores, loads and runs a module, and goes on from a snapshot on the way.
static void check_gives(ouro_module *module, const char *expected) {
    ouro_buffer bytecode;
    ouro_machine *machine;
    OK(ouro_module_save(module, &bytecode));
    ouro_module_free(module);
    OK(ouro_module_load(bytecode.data, bytecode.length, &module, NULL));
    ouro_buffer_free(&bytecode);
    OK(ouro_machine_new(module, &machine, NULL));
    ouro_module_free(module);
    CHECK(ouro_run(machine, 3) > 0);
    machine = through_a_snapshot(machine);
    CHECK(gives(machine, expected));
    ouro_machine_free(machine);
}

static void long_and_deep(void) {
    for (size_t row = 0; row < COUNT(LONG_AND_DEEP); row++) {
        const char *language = LONG_AND_DEEP[row].language;
        char *source = nest(LONG_AND_DEEP[row].before, LONG_AND_DEEP[row].opener,
                            LONG_AND_DEEP[row].inside, LONG_AND_DEEP[row].closer, LINKS);
        ouro_module *module;
        OK(compile(language, source, strlen(source), &module));
        check_gives(module, LONG_AND_DEEP[row].expected);
        free(source);
    }
}

static void too_deep(void) {
    const char *openers[][2] = {
        {"lam", "("}, {"secd", "ldf { "}, {"while", "repeat "}, {"imp", "if true then "}};
    for (size_t row = 0; row < COUNT(openers); row++) {
        char *source = nest("", openers[row][1], "", "", 10001);
        ouro_module *module;
        CHECK(compile(openers[row][0], source, strlen(source), &module) == OURO_ERROR_TOO_LARGE);
        free(source);
    }
}

static void as_people_save_them(void) {
    const char *programs[][2] = {{"LAM", "1 + 1"},
                                 {"secd", "ldc 2"},
                                 {"While", "x := 2"},
                                 {"imp", "x := 2"},
                                 {"alloc", "allocate allocate"}};
    // A byte-order mark, each line ending, a no-break space, and a comment in Latin-1.
    const char *starts[] = {"\xEF\xBB\xBF", "# a\r\n", "# a\r", "\xC2\xA0", "# caf\xE9\n"};
    for (size_t row = 0; row < COUNT(programs); row++) {
        ouro_module *module;
        char text[64], wide[128];
        for (size_t form = 0; form < COUNT(starts); form++) {
            int length = sprintf(text, "%s%s", starts[form], programs[row][1]);
            OK(compile(programs[row][0], text, (size_t)length, &module));
            check_gives(module, "2");
        }
        size_t length = (size_t)sprintf(text, "# caf\xE9\r\n%s\r\n", programs[row][1]);
        for (int low = 0; low < 2; low++) {
            memset(wide, 0, sizeof wide);
            wide[low] = '\xFF';
            wide[1 - low] = '\xFE';
            for (size_t at = 0; at < length; at++) wide[2 + 2 * at + low] = text[at];
            OK(compile(programs[row][0], wide, 2 + 2 * length, &module));
            check_gives(module, "2");
        }
    }
}

static ouro_status read_file(int is_snapshot, const char *bytes, size_t length, const char *words) {
    ouro_module *module = NULL;
    ouro_machine *machine = NULL;
    ouro_error *error;
    ouro_status status = is_snapshot ? ouro_machine_restore(bytes, length, MIB, &machine, &error)
                                     : ouro_module_load(bytes, length, &module, &error);
    CHECK(strstr(ouro_error_message(error), words) != NULL);
    ouro_error_free(error);
    ouro_module_free(module);
    ouro_machine_free(machine);
    return status;
}

// Makes the checksum at the end of a file fit its other bytes.
static void seal(ouro_buffer file) {
    uint32_t sum = UINT32_MAX;
    for (size_t at = 0; at < file.length - 4; at++) {
        sum ^= (unsigned char)file.data[at];
        for (int bit = 0; bit < 8; bit++) sum = (sum >> 1) ^ (sum & 1 ? 0xEDB88320u : 0);
    }
    for (int at = 0; at < 4; at++) file.data[file.length - 4 + at] = (char)(~sum >> 8 * at);
}

static void damaged(int is_snapshot, ouro_buffer file) {
    const ouro_status refusal = is_snapshot ? OURO_ERROR_SNAPSHOT : OURO_ERROR_BYTECODE;
    seal(file);
    OK(read_file(is_snapshot, file.data, file.length, ""));
    CHECK(read_file(!is_snapshot, file.data, file.length, "") < 0);
    for (size_t length = 0; length < file.length; length++) {
        CHECK(read_file(is_snapshot, file.data, length, "") == refusal);
    }
    // Wherever a count stands, it claims four thousand million items.
    size_t refused = 0;
    for (size_t at = HEADER; at + 5 + 4 <= file.length; at++) {
        char kept[5];
        memcpy(kept, file.data + at, 5);
        memcpy(file.data + at, "\xFF\xFF\xFF\xFF\x0F", 5);
        seal(file);
        ouro_status status = read_file(is_snapshot, file.data, file.length, "");
        // A snapshot may also claim more than the memory limit allows.
        CHECK(status == OURO_OK || status == refusal ||
              (is_snapshot && status == OURO_ERROR_MEMORY));
        refused += status == refusal;
        memcpy(file.data + at, kept, 5);
    }
    CHECK(refused > 0);
    file.data[VERSION]++;
    seal(file);
    CHECK(read_file(is_snapshot, file.data, file.length, "version") == refusal);
    ouro_buffer_free(&file);
}

static void damaged_files(void) {
    ouro_machine *machine = start("lam", "let xs = [1, 2] in (\\x. (x, xs)) 3");
    ouro_module *module;
    ouro_buffer file;
    CHECK(ouro_run(machine, 0) == OURO_OUT_OF_FUEL);
    OK(ouro_machine_module(machine, &module));
    OK(ouro_module_save(module, &file));
    damaged(0, file);
    OK(ouro_machine_save(machine, &file));
    damaged(1, file);
    ouro_module_free(module);
    ouro_machine_free(machine);
}

void try_programs(void) {
    long_and_deep();
    too_deep();
    as_people_save_them();
    damaged_files();
}
