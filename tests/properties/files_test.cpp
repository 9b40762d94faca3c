#include "files/csv/state_file.hpp"
#include "files/hdf5/state_file.hpp"
#include "support/compare.hpp"

#include <rapidcheck/gtest.h>

#include <bit>
#include <cmath>
#include <filesystem>

namespace afsbp::test {
namespace {

struct Saved {
    int cells = *rc::gen::inRange(2, 200);
    double x_min = *rc::gen::inRange(-5000, 5000) / 8.0;
    Grid grid{x_min, x_min + *rc::gen::inRange(1, 5000) / 4.0, cells};
    cli::ScratchFile file{std::filesystem::temp_directory_path() /
                          ("afsbp-property-" + std::to_string(getpid()))};
    std::vector<double> u;

    // Any finite doubles: subnormal, huge, or a negative zero.
    Saved() {
        for (const auto bits : *rc::gen::container<std::vector<std::uint64_t>>(
                 grid.size(), rc::gen::arbitrary<std::uint64_t>())) {
            const auto value = std::bit_cast<double>(bits);
            u.push_back(std::isfinite(value) ? value : -0.0);
        }
    }
};

RC_GTEST_PROP(Property, ATableGivesItsStateBack, ()) {
    const Saved saved;
    cli::write_state<double>(cli::OutputPath(saved.file.path()), {saved.grid, Ends::periodic},
                             saved.u);
    const cli::MeshState state =
        cli::read_state(saved.file.path(), cli::Domain{saved.grid.x_min(), saved.grid.x_max()});
    RC_ASSERT(static_cast<bool>(same_bits(state.values, saved.u)));
}

RC_GTEST_PROP(Property, ATableGivesItsGridBack, ()) {
    Saved saved;
    saved.u.front() = 1e308; // or the last row might pass for a repeated end point
    cli::write_state<double>(cli::OutputPath(saved.file.path()), {saved.grid, Ends::periodic},
                             saved.u);
    RC_ASSERT(cli::read_state(saved.file.path(), std::nullopt).mesh.grid() == saved.grid);
}

RC_GTEST_PROP(Property, AnHdf5FileGivesItsGridAndAnyPartOfItsStateBack, ()) {
    const Saved saved;
    cli::write_hdf5_state<double>(cli::OutputPath(saved.file.path()), Subdomain(saved.grid),
                                  saved.u, 0);
    const cli::Hdf5Reader file(saved.file.path());
    RC_ASSERT(cli::read_hdf5_grid(file) == saved.grid);
    const auto first = *rc::gen::inRange<std::size_t>(0, saved.grid.cells());
    const Subdomain part(saved.grid, first,
                         *rc::gen::inRange<std::size_t>(0, saved.grid.cells() - first + 1));
    std::vector<double> values(part.size());
    cli::read_hdf5_values<double>(file, {{saved.grid, Ends::periodic}, part.first(), part.cells()},
                                  values);
    RC_ASSERT(
        static_cast<bool>(same_bits(values, std::span(saved.u).subspan(2 * first, part.size()))));
}

} // namespace
} // namespace afsbp::test
