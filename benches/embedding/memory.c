// The peak resident memory of a process that holds many suspended machines.

#include "bench.h"

#include <sys/resource.h>

enum { MACHINES = 10000, FUEL = 1000, TARGET_MIB = 100 };

// It recurses 20 deep, keeps a list, and keeps making others that become garbage.
static const char SOURCE[] = "def range n = if n == 0 then [] else n :: range (n - 1)\n"
                             "def go kept = go (snd kept, range 20)\n"
                             "main = go ([], [])";

int main(void) {
    ouro_module *module = compile(SOURCE);
    for (int made = 0; made < MACHINES; made++)
        REQUIRE(ouro_run(start(module), FUEL) == OURO_OUT_OF_FUEL);

    struct rusage usage;
    REQUIRE(getrusage(RUSAGE_SELF, &usage) == 0);
    double mib = (double)usage.ru_maxrss / 1024;
    printf("%d machines suspended after %d steps: %.1f MiB resident (at most %d: %s)\n", MACHINES,
           FUEL, mib, TARGET_MIB, verdict(mib <= TARGET_MIB));
    return mib > TARGET_MIB;
}
