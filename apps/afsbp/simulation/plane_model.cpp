#include "simulation/plane_model.hpp"

#include "flags/plane.hpp"
#include "simulation/run.hpp"
#include "support/memory.hpp"
#include "support/process_group.hpp"

namespace afsbp::cli {
namespace {

std::optional<Function2D> read_formula_2d(const Arguments& arguments) {
    const std::optional<std::string> text = read_initial_text(arguments);
    if (!text) {
        return std::nullopt;
    }
    return arguments.blame("initial", [&] { return Function2D(Expression2D(*text)); });
}

std::shared_ptr<const Hdf5Reader> open_plane_input(const Arguments& arguments) {
    auto file = open_if_hdf5(arguments);
    if (!file && arguments.has("input")) {
        reject("{}: a table cannot hold a state in two dimensions; give an HDF5 file",
               arguments.origin("input"));
    }
    if (file && !is_hdf5_plane(*file)) {
        reject("{}: {} is a state in one dimension; one in two has 'format_version' 2, 'y_min' "
               "and 'y_max'",
               arguments.origin("cells-y"), file->path());
    }
    return file;
}

// As in one dimension, a number of cells must agree with the file, and a domain replaces its own.
Grid2D read_plane_of(const Hdf5Reader* file, const Arguments& arguments) {
    const std::size_t cell_bytes =
        4 * (read_single_precision(arguments) ? sizeof(float) : sizeof(double));
    if (file == nullptr) {
        return read_plane(arguments, cell_bytes);
    }
    const Grid2D stored = read_hdf5_plane(*file);
    const auto side = [&](const Grid& own, const char* cells_flag, const char* domain_flag) {
        if (const auto cells = arguments.count(cells_flag, 1);
            cells && static_cast<std::size_t>(*cells) != own.cells()) {
            reject("{} is {}, but {} has {}", arguments.origin(cells_flag), *cells, file->path(),
                   cells_text(stored));
        }
        const auto domain = read_domain(arguments, domain_flag);
        return domain ? Grid(domain->x_min, domain->x_max, own.cells()) : own;
    };
    blame(file->path(),
          [&] { require_memory(static_cast<std::int64_t>(stored.cells()), cell_bytes); });
    return {side(stored.x(), "cells", "domain"), side(stored.y(), "cells-y", "domain-y")};
}

class PlaneModel final : public Model {
public:
    explicit PlaneModel(const Arguments& arguments)
        : formula_(read_formula_2d(arguments)), sampled_(read_sampled(arguments)),
          origin_(arguments.text("input").value_or(arguments.origin("initial"))),
          input_(open_plane_input(arguments)),
          problem_(read_advection_2d(arguments, read_plane_of(input_.get(), arguments))) {
        if (problem_.variant == Variant::classic && arguments.boolean("relax").value_or(false)) {
            reject("{}: the classic variant has no known energy law, so it cannot be relaxed",
                   arguments.origin("relax"));
        }
    }

    [[nodiscard]] const Grid& grid() const override { return problem_.grid.x(); }
    [[nodiscard]] std::optional<Grid> grid_y() const override { return problem_.grid.y(); }

    [[nodiscard]] std::string domain_text() const override {
        const Grid& y = problem_.grid.y();
        return fmt::format("{} on [{:.9g}, {:.9g}] by [{:.9g}, {:.9g}]", cells_text(problem_.grid),
                           grid().x_min(), grid().x_max(), y.x_min(), y.x_max());
    }

    [[nodiscard]] std::string equation_text(const Setup& setup) const override {
        return setup.scheme_text() + " " + variant_name(problem_.variant);
    }

    [[nodiscard]] std::string speed_text(const Setup& /*setup*/) const override {
        return fmt::format("velocity ({:.9g}, {:.9g})", problem_.velocity[0], problem_.velocity[1]);
    }

    [[nodiscard]] double cfl_limit(const Setup& setup) const override {
        return afsbp::cfl_limit(setup.method.tableau, problem_of(setup));
    }

    [[nodiscard]] Problem problem(const Setup& setup) const override { return problem_of(setup); }

    [[nodiscard]] Part decompose() const override {
        return Slab(grid(), processes().decompose(problem_.grid.y()));
    }

    [[nodiscard]] QuadratureReport fill(const Part& part, MutableValues u,
                                        const Execution& execution) const override {
        return std::visit(
            [&](auto values) { return fill_slab(std::get<Slab>(part), values, execution); }, u);
    }

    void release_input() override { input_ = nullptr; }

    [[nodiscard]] Estimates estimates(Run& run) const override {
        return {run.dt() * cfl_per_time(problem_), run.dt()};
    }

    [[nodiscard]] std::optional<Solution> exact_solution(const Run& run) const override {
        if (!formula_) {
            return std::nullopt;
        }
        return afsbp::exact_solution(problem_, *formula_, run.elapsed());
    }

private:
    [[nodiscard]] Advection2D problem_of(const Setup& setup) const {
        return {problem_.grid, problem_.velocity, setup.scheme.built_in, problem_.variant};
    }

    template <Real T>
    [[nodiscard]] QuadratureReport fill_slab(const Slab& slab, std::span<T> u,
                                             const Execution& execution) const {
        QuadratureReport quadrature;
        if (input_) {
            input_->read("state", 2 * slab.rows().first(), u);
        } else if (sampled_) {
            sample(slab, formula_.value(), u, execution);
        } else {
            project(slab, formula_.value(), u, execution);
            quadrature = last_quadrature();
        }
        if (const auto bad = first_not_finite<T>(u, execution)) {
            const Grid& x = slab.grid().x();
            reject("{}: the initial state is not finite{} in the cell from x = {}, y = {}", origin_,
                   std::same_as<T, float> ? " as a float" : "", x.edge(*bad % x.size() / 2),
                   slab.grid().y().edge(slab.rows().first() + *bad / x.size() / 2));
        }
        return quadrature;
    }

    std::optional<Function2D> formula_;
    bool sampled_;
    std::string origin_;
    std::shared_ptr<const Hdf5Reader> input_;
    // But for its scheme, which is the setup's.
    Advection2D problem_;
};

} // namespace

std::shared_ptr<Model> read_plane_model(const Arguments& arguments) {
    return std::make_shared<PlaneModel>(arguments);
}

} // namespace afsbp::cli
