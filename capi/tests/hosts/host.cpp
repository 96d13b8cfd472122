// The header gives C++ the C names, and its handles suit smart pointers.

#include <iostream>
#include <memory>
#include <ouro.h>
#include <string_view>

template <class Handle> using Owned = std::unique_ptr<Handle, void (*)(Handle *)>;

int main() {
    constexpr std::string_view source = "(2 * 3, 7)";
    ouro_module *compiled;
    ouro_compile("lam", "pair", source.data(), source.size(), 0, &compiled, nullptr);
    const Owned<ouro_module> module(compiled, ouro_module_free);
    ouro_machine *made;
    ouro_machine_new(module.get(), &made, nullptr);
    const Owned<ouro_machine> machine(made, ouro_machine_free);

    ouro_value result{};
    ouro_buffer text{};
    if (ouro_run(machine.get(), 100) != OURO_DONE || ouro_result(machine.get(), &result) < 0 ||
        ouro_print(machine.get(), result, 100, &text) < 0)
        return 1;
    std::cout << std::string_view(text.data, text.length) << '\n';
    ouro_buffer_free(&text);
}
