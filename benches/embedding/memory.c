// The peak resident memory of a process that holds many suspended machines.

#include "bench.h"

#include <sys/resource.h>

enum { MACHINES = 10000, FUEL = 1000, LONGER = 30000, TARGET_MIB = 100 };

// It recurses 20 deep, keeps a list, and keeps making others that become garbage.
static const char SOURCE[] = "def range n = if n == 0 then [] else n :: range (n - 1)\n"
                             "def go kept = go (snd kept, range 20)\n"
                             "main = go ([], [])";

static ouro_machine *machines[MACHINES];

static double resident_mib_after(int fuel) {
    struct rusage usage;
    for (int i = 0; i < MACHINES; i++) REQUIRE(ouro_run(machines[i], fuel) == OURO_OUT_OF_FUEL);
    REQUIRE(getrusage(RUSAGE_SELF, &usage) == 0);
    return (double)usage.ru_maxrss / 1024;
}

static void start_all(const ouro_module *module, uint64_t max_memory) {
    for (int i = 0; i < MACHINES; i++) {
        ouro_machine_free(machines[i]);
        machines[i] = start(module);
        REQUIRE(ouro_set_limit(machines[i], OURO_MAX_MEMORY, max_memory) == OURO_OK);
    }
}

// A heap that stays busy grows, to collect less often, unless a low limit holds it back. The peak
// never falls, so the cases go from the smallest up.
int main(void) {
    ouro_module *module = compile(SOURCE);
    start_all(module, 1 << 30);
    double mib = resident_mib_after(FUEL);
    printf("%d machines suspended after %d steps: %.1f MiB resident (at most %d: %s)\n", MACHINES,
           FUEL, mib, TARGET_MIB, verdict(mib <= TARGET_MIB));
    start_all(module, 32 << 10);
    printf("  after %d steps, each limited to 32 KiB: at most %.1f MiB\n", LONGER,
           resident_mib_after(LONGER));
    start_all(module, 1 << 30);
    printf("  after %d steps, with the default limit: %.1f MiB\n", LONGER,
           resident_mib_after(LONGER));
    return mib > TARGET_MIB;
}
