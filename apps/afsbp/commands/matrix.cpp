#include "commands/commands.hpp"

#include "files/row_counter.hpp"
#include "flags/choices.hpp"
#include "flags/groups.hpp"
#include "flags/masses.hpp"
#include "support/text.hpp"

#include <afsbp/triplets.hpp>

#include <array>

namespace afsbp::cli {
namespace {

constexpr std::size_t most_bytes_per_cell = 2 * Stencil::Row{}.size() * sizeof(Triplet);

constexpr std::string_view mass_prefix = "mass-";
constexpr std::array<Choice<Operator (*)(const Grid&)>, 4> named_operators{
    {{"central", derivative_central},
     {"minus", derivative_minus},
     {"plus", derivative_plus},
     {"dissipation", dissipation}}};

std::vector<std::string> matrix_names() {
    std::vector<std::string> names = names_of(named_operators);
    for (const std::string& name : mass_names()) {
        // A definite upwind mass is not sparse.
        if (!name.ends_with("-definite")) {
            names.push_back(fmt::format("{}{}", mass_prefix, name));
        }
    }
    return names;
}

Operator read_operator(const Arguments& arguments, const std::string& name, const Grid& grid) {
    if (name.starts_with(mass_prefix)) {
        // The central scheme's family holds every banded mass.
        return read_any_mass(arguments.with("mass", name.substr(mass_prefix.size())), grid,
                             {"", Scheme::central})
            .value();
    }
    if (!read_mass_parameters(arguments).empty()) {
        reject("the matrix {} has no parameters; they are for mass-banded", name);
    }
    return read_choice(arguments, "name", named_operators).value().value(grid);
}

// The format counts from 1. Each value reads back as the same double.
void write_matrix_market(const OutputPath& path, std::string_view comment, std::size_t size,
                         const std::vector<Triplet>& entries) {
    OutputFile file(path);
    file.write(fmt::format("%%MatrixMarket matrix coordinate real general\n"
                           "% {0}\n"
                           "% Odd rows and columns are point values, even ones averages.\n"
                           "{1} {1} {2}\n",
                           comment, size, entries.size()));
    RowCounter lines(path, entries.size());
    for (const auto& [row, column, value] : entries) {
        lines.count();
        file.write(fmt::format("{} {} {}\n", row + 1, column + 1, value));
    }
    file.commit();
}

Report matrix(const Arguments& arguments) {
    const std::vector<std::string> names = matrix_names();
    const auto name = arguments.choice("name", names);
    if (!name) {
        reject("name the matrix: one of {}", join(names, ", "));
    }
    const Grid grid = read_grid(arguments, most_bytes_per_cell);
    const Operator op = read_operator(arguments, *name, grid);
    if (!arguments.has("output") && arguments.boolean("json").value_or(false)) {
        reject("--json takes standard output, so the matrix needs --output FILE.mtx");
    }
    const OutputPath path =
        read_output(arguments, "output", {}, Content::matrix).value_or(OutputPath("/dev/stdout"));

    const std::vector<Triplet> entries = triplets(op);
    const std::string title = fmt::format(
        "{} on {} from {} to {}", *name, counted(grid.cells(), "cell"), grid.x_min(), grid.x_max());
    write_matrix_market(path, title, grid.size(), entries);
    return {.json = {{"name", *name},
                     {"cells", grid.cells()},
                     {"rows", grid.size()},
                     {"columns", grid.size()},
                     {"entries", entries.size()},
                     {"output", path.name()}},
            .text = path.is_standard_output()
                        ? ""
                        : fmt::format("Wrote {0} to {1}: {2} x {2}, with {3} entries\n", title,
                                      path.name(), grid.size(), entries.size())};
}

} // namespace

Command matrix_command() {
    return {"matrix",
            "Write an operator as a sparse matrix, in Matrix Market format",
            {{"Matrix",
              {{.name = "name",
                .values = "NAME",
                .help = join(matrix_names(), ", "),
                .positional = true},
               {"output", "FILE.mtx", "Where to write it [standard output]"}}},
             grid_flags(),
             mass_parameter_flags()},
            matrix};
}

} // namespace afsbp::cli
