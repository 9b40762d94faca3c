#include "flags/groups.hpp"

#include "files/file_format.hpp"
#include "files/hdf5/file.hpp"
#include "files/json/coefficients.hpp"
#include "flags/choices.hpp"
#include "flags/flux.hpp"
#include "plots/figure.hpp"
#include "support/console.hpp"
#include "support/memory.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <numbers>

namespace afsbp::cli {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

// The first is the default, and the second with a limiter.
constexpr std::array<Choice<Tableau (*)()>, 3> built_in_methods{
    {{"rdpk35", rdpk35}, {"ssprk33", ssprk33}, {"rk4", rk4}}};

void check_extension(const Arguments& arguments, std::string_view flag, const std::string& file,
                     Content content) {
    const auto format = format_by_name(file);
    const bool is_checkpoint = content == Content::checkpoint;
    const bool takes_hdf5 = is_checkpoint || content == Content::state;
    if (!format || content == Content::image || (takes_hdf5 && is_hdf5_name(file)) ||
        (is_checkpoint && (format->is_ambiguous || format->signature == "\x89HDF"))) {
        return;
    }
    const std::string fault =
        fmt::format("{} is named like {}, but gets {}", file, format->name,
                    is_checkpoint                ? "HDF5; end the name in .h5"
                    : content == Content::state  ? "CSV; end the name in .csv, or in .h5 for HDF5"
                    : content == Content::matrix ? "Matrix Market text; end the name in .mtx"
                                                 : "CSV; end the name in .csv");
    // A checkpoint serves under any name, and so must the names that one has saved.
    const auto resumed = arguments.text("resume");
    if (!format->is_ambiguous && !is_checkpoint &&
        !(resumed && arguments.origin(flag).starts_with(*resumed + ": "))) {
        reject("{}", fault);
    }
    warn(fmt::format("{}: {}", arguments.origin(flag), fault));
}

} // namespace

FlagGroup without(FlagGroup group, const std::vector<std::string_view>& names) {
    for (const std::string_view name : names) {
        std::erase_if(group.flags, [&](const Flag& flag) { return flag.name == name; });
    }
    return group;
}

FlagGroup grid_flags() {
    return {"Grid",
            {{"cells", "N", "Number of cells [100]"},
             {"domain", "A B", "Ends of the interval [0 2*pi]"}}};
}

std::optional<Domain> read_domain(const Arguments& arguments, std::string_view flag) {
    if (!arguments.has(flag)) {
        return std::nullopt;
    }
    const Domain domain{arguments.number(flag, 0).value(), arguments.number(flag, 1).value()};
    if (domain.x_min >= domain.x_max) {
        reject("{}: the left end {} must be less than the right end {}", arguments.origin(flag),
               domain.x_min, domain.x_max);
    }
    return domain;
}

Grid read_grid(const Arguments& arguments, std::size_t bytes_per_cell) {
    const std::int64_t cells = arguments.count("cells", 1).value_or(100);
    arguments.blame("cells", [&] { require_memory(cells, bytes_per_cell); });
    const Domain domain = read_domain(arguments).value_or(Domain{0, two_pi});
    return {domain.x_min, domain.x_max, cells};
}

Grid read_unit_grid(const Arguments& arguments) {
    const std::size_t cells = read_grid(arguments, 0).cells();
    return {0.0, static_cast<double>(cells), cells};
}

FlagGroup method_flags() {
    return {"Runge-Kutta method",
            {{"method", "NAME",
              fmt::format("{} [{}; {} with a limiter]", join(names_of(built_in_methods), ", "),
                          built_in_methods[0].name, built_in_methods[1].name)},
             {"tableau",
              "FILE.json",
              R"(An explicit method, as {"A": [[...]], "b": [...]})",
              {"method"}}}};
}

Method read_method(const Arguments& arguments) {
    if (const auto path = arguments.text("tableau")) {
        return {*path, read_tableau(*path)};
    }
    const auto [name, tableau] = read_choice(arguments, "method", built_in_methods)
                                     .value_or(built_in_methods[read_limiter(arguments) ? 1 : 0]);
    return {name, tableau()};
}

FlagGroup stepping_flags() {
    return {
        "Time stepping",
        {{"cfl", "C",
          "|speed| dt / dx [0.5, or 0.9 of the stability limit if less; 0.2 with a limiter]"},
         {"dt", "DT", "Step size, in place of --cfl", {"cfl"}},
         {"t-start", "T|input", "Time of the initial state, or the one that --input holds [0]"},
         {"t-end", "T", "End time [2*pi]"},
         {"steps", "K", "Number of steps, in place of --t-end", {"t-end"}},
         {.name = "relax",
          .values = "",
          .help =
              "Scale each step to the scheme's energy [on; off with --flux, --stencil, a limiter, "
              "--mesh, --inflow, a formula for --speed or --variant classic]",
          .negatable = true}}};
}

StepOptions read_step_options(const Arguments& arguments) {
    return {.cfl = arguments.positive("cfl"),
            .dt = arguments.positive("dt"),
            .relax = arguments.boolean("relax")};
}

End read_end(const Arguments& arguments) {
    const double time = arguments.number("t-end").value_or(two_pi);
    if (time < 0 && !arguments.has("t-start")) {
        reject("{}: must not be negative, and is {}", arguments.origin("t-end"), time);
    }
    return {time, arguments.count("steps", 0)};
}

FlagGroup execution_flags() {
    return {"Machine",
            {{"threads", "N", "Number of threads [OMP_NUM_THREADS, or all within a CPU quota]"},
             {"isa", "NAME", "Instruction set, from afsbp info [AFSBP_ISA, or the widest]"},
             {"flush-subnormals", "", "Treat subnormal numbers as zero, for speed"}}};
}

Execution read_execution(const Arguments& arguments) {
    Execution execution;
    execution.threads =
        static_cast<int>(arguments.count("threads", 1, Execution::max_threads).value_or(0));
    execution.flush_subnormals = arguments.boolean("flush-subnormals").value_or(false);
    std::vector<std::string> names;
    for (const Isa isa : available_isas()) {
        names.emplace_back(isa_name(isa));
    }
    if (const auto name = arguments.choice("isa", names)) {
        execution.isa = parse_isa(*name);
    }
    Execution resolved = resolve(execution);
    if (execution.threads == 0) {
        resolved.threads = std::min(resolved.threads, processes().most_threads());
    }
    return resolved;
}

FlagGroup config_flags() {
    return {"Settings", {{"config", "FILE.toml", "Flags as keys; those on the command line win"}}};
}

std::optional<OutputPath> read_output(const Arguments& arguments, std::string_view name,
                                      const std::vector<std::string_view>& others,
                                      Content content) {
    const auto file = arguments.text(name);
    if (!file) {
        return std::nullopt;
    }
    return arguments.blame(name, [&] {
        OutputPath path(*file);
        if (path.is_standard_output() && arguments.boolean("json").value_or(false)) {
            reject("{} is standard output, which --json needs for itself", *file);
        }
        std::vector<std::string_view> kept{"config", "tableau", "stencil"};
        kept.insert(kept.end(), others.begin(), others.end());
        for (const std::string_view other : kept) {
            if (const auto other_file = arguments.text(other);
                other_file && path.replaces(*other_file)) {
                reject("{} is also the file of --{}", *file, other);
            }
        }
        if (path.is_file()) {
            check_extension(arguments, name, *file, content);
        }
        return path;
    });
}

std::optional<OutputPath> read_plot(const Arguments& arguments,
                                    const std::vector<std::string_view>& others) {
    if (const auto name = arguments.text("plot")) {
        arguments.blame("plot", [&] { check_plot_format(*name); });
    }
    return read_output(arguments, "plot", others, Content::image);
}

} // namespace afsbp::cli
