// A host that uses and misuses every function of the ABI.

#ifndef TOUR_H
#define TOUR_H

#include "../checks.h"

#define NOT_UTF8 "caf\xE9"
#define OMEGA "(\\x. x x) (\\x. x x)"
#define BIG "-123456789012345678901234567890"

void tour_compilers(void);
void tour_data(void);
void tour_findings(void);
void tour_holding(void);
void tour_modules(void);
void tour_runs(void);
void tour_values(void);

#endif
