// Uses Ouro before and after a panic in another Rust library.

#include <ouro.h>
#include <stdio.h>
#include <string.h>

int32_t neighbour_panic(void);

int main(void) {
  const char *omega = "(\\x. x x) (\\x. x x)";
  ouro_module *module;
  ouro_machine *machine;
  if (ouro_compile("lam", "omega", omega, strlen(omega), 0, &module, NULL) != OURO_OK) return 1;
  if (ouro_machine_new(module, &machine, NULL) != OURO_OK) return 1;
  int caught = neighbour_panic();
  printf("caught %d, %s\n", caught, ouro_status_name(ouro_run(machine, 100)));
  ouro_machine_free(machine);
  ouro_module_free(module);
  return 0;
}
