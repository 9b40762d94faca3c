#include "flags/flux.hpp"

#include "support/expression.hpp"
#include "support/text.hpp"

namespace afsbp::cli {
namespace {

Function read_formula(const Arguments& arguments, std::string_view name) {
    const auto text = arguments.text(name);
    return text ? Function(arguments.blame(name, [&] { return Expression(*text, "u"); })) : nullptr;
}

} // namespace

FlagGroup flux_flags() {
    return {
        "Nonlinear law u_t + f(u)_x = 0",
        {{"flux", "burgers|EXPR", "f, in place of --speed: u^2/2, or a formula in u", {"speed"}},
         {"flux-derivative", "EXPR", "f' for such a formula [numerical]"}}};
}

std::optional<NamedFlux> read_flux(const Arguments& arguments) {
    const auto text = arguments.text("flux");
    const bool burgers = text && lower_case(trim(*text)) == "burgers";
    if (arguments.has("flux-derivative") && (!text || burgers)) {
        reject("{} needs a formula for --flux", arguments.origin("flux-derivative"));
    }
    if (!text) {
        return std::nullopt;
    }
    if (burgers) {
        return NamedFlux{"burgers", Flux::burgers()};
    }
    return NamedFlux{*text, Flux::pointwise(read_formula(arguments, "flux"),
                                            read_formula(arguments, "flux-derivative"))};
}

} // namespace afsbp::cli
