#include "commands/commands.hpp"

#include "support/text.hpp"

#include <afsbp/execution.hpp>
#include <afsbp/version.hpp>

namespace afsbp::cli {
namespace {

Report info(const Arguments& /*arguments*/) {
    const Execution execution = resolve();
    const std::string chosen(isa_name(execution.isa.value()));
    std::vector<std::string> isas;
    for (const Isa isa : available_isas()) {
        isas.emplace_back(isa_name(isa));
    }
    return {.json = {{"version", std::string(version())},
                     {"isas", isas},
                     {"isa", chosen},
                     {"threads", execution.threads}},
            .text =
                align({{"version", std::string(version())},
                       {"instruction sets", fmt::format("{} (using {})", join(isas, ", "), chosen)},
                       {"threads", std::to_string(execution.threads)}})};
}

} // namespace

Command info_command() {
    return {"info", "Show the version, the instruction sets and the threads", {}, info};
}

} // namespace afsbp::cli
