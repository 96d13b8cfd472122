// Compiles only against a header that has all that release 0.1.0 declared, with the same types,
// values and layouts.

#include <ouro.h>

#define HOLDS(condition) _Static_assert(condition, #condition)
#define HAS_TYPE(item, ...) _Static_assert(_Generic(item, __VA_ARGS__: 1, default: 0), #item)
#define FUNCTION(name, result, ...) HAS_TYPE(&name, result (*)(__VA_ARGS__))
#define FIELD(parent, name, offset, pointer) \
  HOLDS(offsetof(struct parent, name) == offset); \
  HAS_TYPE(&((parent *)0)->name, pointer)

HAS_TYPE((ouro_status *)0, int32_t *);
HAS_TYPE((ouro_quantity *)0, int32_t *);
HAS_TYPE((ouro_choice *)0, int32_t *);
HAS_TYPE((ouro_kind *)0, int32_t *);
HAS_TYPE((ouro_error *)0, struct ouro_error *);
HAS_TYPE((ouro_interrupter *)0, struct ouro_interrupter *);
HAS_TYPE((ouro_machine *)0, struct ouro_machine *);
HAS_TYPE((ouro_module *)0, struct ouro_module *);

HOLDS(sizeof(ouro_buffer) == sizeof(char *) + sizeof(size_t));
FIELD(ouro_buffer, data, 0, char **);
FIELD(ouro_buffer, length, sizeof(char *), size_t *);
HOLDS(sizeof(ouro_value) == 16 && _Alignof(ouro_value) == _Alignof(uint64_t));
FIELD(ouro_value, opaque, 0, uint64_t (*)[2]);
HOLDS(sizeof(ouro_sample) == 16 && _Alignof(ouro_sample) == _Alignof(uint64_t));
FIELD(ouro_sample, step, 0, uint64_t *);
FIELD(ouro_sample, size, 8, uint64_t *);

HOLDS(OURO_ABI_VERSION >= 1);
HOLDS(OURO_TAIL_CALLS_NONE == 1);
HOLDS(OURO_TAIL_CALLS_ALL == 2);
HOLDS(OURO_STEPS == 1);
HOLDS(OURO_FUEL_LEFT == 2);
HOLDS(OURO_SIZE == 3);
HOLDS(OURO_PEAK == 4);
HOLDS(OURO_MEMORY == 5);
HOLDS(OURO_PEAK_MEMORY == 6);
HOLDS(OURO_COLLECTIONS == 7);
HOLDS(OURO_UNREAD_INPUTS == 8);
HOLDS(OURO_MAX_MEMORY == 9);
HOLDS(OURO_MAX_INTEGER_BITS == 10);
HOLDS(OURO_CHOOSE_LEFT == 0);
HOLDS(OURO_CHOOSE_RIGHT == 1);
HOLDS(OURO_CHOOSE_SEEDED == 2);
HOLDS(OURO_OK == 0);
HOLDS(OURO_ABSENT == 1);
HOLDS(OURO_OUT_OF_FUEL == 16);
HOLDS(OURO_NEEDS_INPUT == 17);
HOLDS(OURO_NEEDS_HOST == 18);
HOLDS(OURO_OUTPUT == 19);
HOLDS(OURO_INTERRUPTED == 20);
HOLDS(OURO_MEMORY_LIMIT == 21);
HOLDS(OURO_DONE == 64);
HOLDS(OURO_INTEGER_LIMIT == 65);
HOLDS(OURO_CRASH_NOT_A_FUNCTION == 66);
HOLDS(OURO_CRASH_TYPE == 67);
HOLDS(OURO_CRASH_DIVISION_BY_ZERO == 68);
HOLDS(OURO_CRASH_EMPTY_LIST == 69);
HOLDS(OURO_CRASH_UNINITIALISED == 70);
HOLDS(OURO_CRASH_HEAP_FULL == 71);
HOLDS(OURO_CRASH_HOST == 72);
HOLDS(OURO_ERROR_USAGE == -1);
HOLDS(OURO_ERROR_MEMORY == -2);
HOLDS(OURO_ERROR_SYNTAX == -3);
HOLDS(OURO_ERROR_SCOPE == -4);
HOLDS(OURO_ERROR_TYPE == -5);
HOLDS(OURO_ERROR_BYTECODE == -6);
HOLDS(OURO_ERROR_SNAPSHOT == -7);
HOLDS(OURO_ERROR_TOO_LARGE == -8);
HOLDS(OURO_ERROR_INTERNAL == -9);
HOLDS(OURO_KIND_INTEGER == 1);
HOLDS(OURO_KIND_BOOL == 2);
HOLDS(OURO_KIND_PAIR == 3);
HOLDS(OURO_KIND_LIST == 4);
HOLDS(OURO_KIND_FUNCTION == 5);

FUNCTION(ouro_abi_version, uint32_t, void);
FUNCTION(ouro_buffer_free, void, ouro_buffer *);
FUNCTION(ouro_error_status, ouro_status, const ouro_error *);
FUNCTION(ouro_error_message, const char *, const ouro_error *);
FUNCTION(ouro_error_report, const char *, const ouro_error *);
FUNCTION(ouro_error_line, size_t, const ouro_error *);
FUNCTION(ouro_error_column, size_t, const ouro_error *);
FUNCTION(ouro_error_free, void, ouro_error *);
FUNCTION(ouro_call, ouro_status, ouro_machine *, const char *, const ouro_value *, size_t);
FUNCTION(ouro_apply, ouro_status, ouro_machine *, ouro_value, ouro_value);
FUNCTION(ouro_result, ouro_status, ouro_machine *, ouro_value *);
FUNCTION(ouro_output, ouro_status, ouro_machine *, ouro_value *);
FUNCTION(ouro_push_input, ouro_status, ouro_machine *, ouro_value);
FUNCTION(ouro_host_function, ouro_status, ouro_machine *, size_t *);
FUNCTION(ouro_host_argument, ouro_status, ouro_machine *, size_t, ouro_value *);
FUNCTION(ouro_answer, ouro_status, ouro_machine *, ouro_value);
FUNCTION(ouro_fail, ouro_status, ouro_machine *, const char *);
FUNCTION(ouro_get, ouro_status, ouro_machine *, const char *, ouro_value *);
FUNCTION(ouro_set, ouro_status, ouro_machine *, const char *, ouro_value);
FUNCTION(ouro_variables, ouro_status, ouro_machine *, ouro_buffer *);
FUNCTION(ouro_machine_new, ouro_status, const ouro_module *, ouro_machine **, ouro_error **);
FUNCTION(ouro_machine_clone, ouro_status, ouro_machine *, ouro_machine **);
FUNCTION(ouro_machine_save, ouro_status, ouro_machine *, ouro_buffer *);
FUNCTION(ouro_machine_restore, ouro_status, const void *, size_t, uint64_t, ouro_machine **,
         ouro_error **);
FUNCTION(ouro_machine_module, ouro_status, ouro_machine *, ouro_module **);
FUNCTION(ouro_machine_error, const ouro_error *, const ouro_machine *);
FUNCTION(ouro_machine_free, void, ouro_machine *);
FUNCTION(ouro_run, ouro_status, ouro_machine *, uint64_t);
FUNCTION(ouro_reset, ouro_status, ouro_machine *);
FUNCTION(ouro_interrupter_new, ouro_status, ouro_machine *, ouro_interrupter **);
FUNCTION(ouro_interrupt, ouro_status, const ouro_interrupter *);
FUNCTION(ouro_interrupter_free, void, ouro_interrupter *);
FUNCTION(ouro_compile, ouro_status, const char *, const char *, const char *, size_t, uint32_t,
         ouro_module **, ouro_error **);
FUNCTION(ouro_module_load, ouro_status, const void *, size_t, ouro_module **, ouro_error **);
FUNCTION(ouro_module_save, ouro_status, const ouro_module *, ouro_buffer *);
FUNCTION(ouro_module_def, ouro_status, const ouro_module *, size_t, const char **, size_t *);
FUNCTION(ouro_module_extern, ouro_status, const ouro_module *, size_t, const char **, size_t *);
FUNCTION(ouro_module_free, void, ouro_module *);
FUNCTION(ouro_run_sampled, ouro_status, ouro_machine *, uint64_t, uint64_t, ouro_sample *, size_t,
         size_t *);
FUNCTION(ouro_measure, ouro_status, ouro_machine *, ouro_quantity, uint64_t *);
FUNCTION(ouro_set_limit, ouro_status, ouro_machine *, ouro_quantity, uint64_t);
FUNCTION(ouro_set_choice, ouro_status, ouro_machine *, ouro_choice, uint64_t);
FUNCTION(ouro_status_name, const char *, ouro_status);
FUNCTION(ouro_integer, ouro_status, ouro_machine *, int64_t, ouro_value *);
FUNCTION(ouro_parse_integer, ouro_status, ouro_machine *, const char *, ouro_value *);
FUNCTION(ouro_bool, ouro_value, int);
FUNCTION(ouro_pair, ouro_status, ouro_machine *, ouro_value, ouro_value, ouro_value *);
FUNCTION(ouro_list, ouro_status, ouro_machine *, const ouro_value *, size_t, ouro_value *);
FUNCTION(ouro_cons, ouro_status, ouro_machine *, ouro_value, ouro_value, ouro_value *);
FUNCTION(ouro_kind_of, ouro_status, ouro_machine *, ouro_value, ouro_kind *);
FUNCTION(ouro_to_integer, ouro_status, ouro_machine *, ouro_value, int64_t *);
FUNCTION(ouro_to_bool, ouro_status, ouro_machine *, ouro_value, int *);
FUNCTION(ouro_unpair, ouro_status, ouro_machine *, ouro_value, ouro_value *, ouro_value *);
FUNCTION(ouro_uncons, ouro_status, ouro_machine *, ouro_value, ouro_value *, ouro_value *);
FUNCTION(ouro_print, ouro_status, ouro_machine *, ouro_value, size_t, ouro_buffer *);
FUNCTION(ouro_release, ouro_status, ouro_machine *, ouro_value);
