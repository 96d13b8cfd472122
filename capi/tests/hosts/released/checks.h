// What the hosts that test the ABI share.

#ifndef CHECKS_H
#define CHECKS_H

#include <ouro.h>
#include <string.h>

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == OURO_OK)
#define MISUSE(call) CHECK((call) == OURO_ERROR_USAGE)
#define SAME(text, expected) CHECK(strcmp((text), (expected)) == 0)
// The machine refuses the call, with these words in its message.
#define REFUSED(machine, call, words) CHECK((call) == OURO_ERROR_USAGE && blames(machine, words))

void check(int holds, const char *condition, const char *file, int line);
int blames(const ouro_machine *machine, const char *words);
int prints(ouro_machine *machine, ouro_value value, const char *expected);
int ends_with(ouro_machine *machine, const char *expected);
ouro_machine *start(const char *language, const char *source);
ouro_value integer(ouro_machine *machine, int64_t number);
uint64_t measure(ouro_machine *machine, ouro_quantity quantity);

#endif
