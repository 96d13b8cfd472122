// The CPU time of a call each way, beside Lua's. Both are shared libraries, both find the function
// by name for each call from the host, and both check every status and type.

#include "bench.h"

#include <lauxlib.h>
#include <lua.h>

#ifndef CALLS
#define CALLS 2000000
#endif
enum { REPEATS = 9 };

static const char OURO_SOURCE[] = "extern host_add a b\n"
                                  "def add a b = a + b\n"
                                  "def sum n total = if n == 0 then total\n"
                                  "                  else sum (n - 1) (host_add total n)\n"
                                  "main = 0";
static const char LUA_SOURCE[] = "function add(a, b) return a + b end\n"
                                 "function sum(n, total)\n"
                                 "  local host_add = host_add\n"
                                 "  for i = n, 1, -1 do total = host_add(total, i) end\n"
                                 "  return total\n"
                                 "end";

static ouro_machine *machine;
static lua_State *lua;

static int64_t argument(size_t index) {
    ouro_value value;
    int64_t integer;
    REQUIRE(ouro_host_argument(machine, index, &value) == OURO_OK);
    REQUIRE(ouro_to_integer(machine, value, &integer) == OURO_OK);
    return integer;
}

static int64_t call_ouro(const char *name, int64_t a, int64_t b) {
    ouro_value values[2];
    ouro_status status;
    REQUIRE(ouro_integer(machine, a, &values[0]) == OURO_OK);
    REQUIRE(ouro_integer(machine, b, &values[1]) == OURO_OK);
    REQUIRE(ouro_call(machine, name, values, 2) == OURO_OK);
    while ((status = ouro_run(machine, UINT64_MAX)) == OURO_NEEDS_HOST) {
        size_t function;
        REQUIRE(ouro_host_function(machine, &function) == OURO_OK && function == 0);
        REQUIRE(ouro_integer(machine, argument(0) + argument(1), values) == OURO_OK);
        REQUIRE(ouro_answer(machine, values[0]) == OURO_OK);
    }
    REQUIRE(status == OURO_DONE && ouro_result(machine, values) == OURO_OK);
    REQUIRE(ouro_to_integer(machine, values[0], &a) == OURO_OK);
    return a;
}

static int host_add(lua_State *state) {
    lua_pushinteger(state, luaL_checkinteger(state, 1) + luaL_checkinteger(state, 2));
    return 1;
}

static int64_t call_lua(const char *name, int64_t a, int64_t b) {
    int is_integer;
    REQUIRE(lua_getglobal(lua, name) == LUA_TFUNCTION);
    lua_pushinteger(lua, a);
    lua_pushinteger(lua, b);
    REQUIRE(lua_pcall(lua, 2, 1, 0) == LUA_OK);
    a = lua_tointegerx(lua, -1, &is_integer);
    REQUIRE(is_integer);
    lua_pop(lua, 1);
    return a;
}

typedef int64_t Call(const char *name, int64_t a, int64_t b);
typedef int64_t Workload(Call *call);

static int64_t host_calls(Call *call) {
    int64_t total = 0;
    for (int64_t n = CALLS; n > 0; n--) total = call("add", total, n);
    return total;
}

static int64_t program_calls(Call *call) { return call("sum", CALLS, 0); }

static double nanoseconds(Workload *workload, Call *call) {
    double before = seconds(CLOCK_THREAD_CPUTIME_ID);
    REQUIRE(workload(call) == (int64_t)CALLS * (CALLS + 1) / 2);
    return (seconds(CLOCK_THREAD_CPUTIME_ID) - before) * 1e9 / CALLS;
}

static int compare(const char *title, Workload *workload) {
    double ours = 1e9, theirs = 1e9;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        ours = least(ours, nanoseconds(workload, call_ouro));
        theirs = least(theirs, nanoseconds(workload, call_lua));
    }
    int met = ours <= 1.5 * theirs;
    printf("%s: %.1f ns, %.2f times Lua's %.1f ns (at most 1.5: %s)\n", title, ours, ours / theirs,
           theirs, verdict(met));
    return met;
}

int main(void) {
    machine = start(compile(OURO_SOURCE));
    REQUIRE((lua = luaL_newstate()) != NULL && luaL_dostring(lua, LUA_SOURCE) == LUA_OK);
    lua_register(lua, "host_add", host_add);
    int inwards = compare("the host calls a def", host_calls);
    int outwards = compare("the program calls the host", program_calls);
    return !(inwards && outwards);
}
