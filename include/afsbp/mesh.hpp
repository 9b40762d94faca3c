// Cells of any widths, periodic or with two ends, and the way from functions to their states.
#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/projection.hpp>
#include <afsbp/vector.hpp>

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>

namespace afsbp {

class MeshMass;
class MeshOperator;

enum class Ends { periodic, open };

/// A state on a mesh is laid out as on a Grid. With open ends it has one more value, the point
/// value at x_max. Copies of a mesh share its edges.
class AFSBP_API Mesh {
public:
    /// All edges, x_max included. Throws unless they are finite and rise.
    Mesh(std::span<const double> edges, Ends ends);
    Mesh(std::initializer_list<double> edges, Ends ends)
        : Mesh(std::span(edges.begin(), edges.size()), ends) {}
    /// Equal cells, which need no array.
    Mesh(const Grid& grid, Ends ends) noexcept : grid_(grid), ends_(ends) {}

    [[nodiscard]] double x_min() const noexcept { return grid_.x_min(); }
    [[nodiscard]] double x_max() const noexcept { return grid_.x_max(); }
    [[nodiscard]] double length() const noexcept { return grid_.length(); }
    [[nodiscard]] std::size_t cells() const noexcept { return grid_.cells(); }
    [[nodiscard]] std::size_t size() const noexcept { return grid_.size() + (is_open() ? 1 : 0); }
    [[nodiscard]] Ends ends() const noexcept { return ends_; }
    [[nodiscard]] bool is_open() const noexcept { return ends_ == Ends::open; }
    /// Whether it was made from a Grid.
    [[nodiscard]] bool is_uniform() const noexcept { return !edges_; }
    /// As many equal cells between the same ends.
    [[nodiscard]] const Grid& grid() const noexcept { return grid_; }

    /// The left edge of a cell. edge(cells()) is x_max.
    [[nodiscard]] double edge(std::size_t cell) const noexcept {
        return edges_ ? (*edges_)[cell] : grid_.edge(cell);
    }
    [[nodiscard]] double width(std::size_t cell) const noexcept {
        return edges_ ? (*edges_)[cell + 1] - (*edges_)[cell] : grid_.dx();
    }
    /// Empty for a uniform mesh.
    [[nodiscard]] std::span<const double> stored_edges() const noexcept {
        return edges_ ? std::span<const double>(*edges_) : std::span<const double>();
    }

    [[nodiscard]] bool operator==(const Mesh& other) const noexcept;

private:
    // For AFSBP_API_0_1, which leaves these to argument-dependent lookup.
    friend AFSBP_API MeshOperator derivative_central(const Mesh& mesh);
    friend AFSBP_API MeshOperator derivative_minus(const Mesh& mesh);
    friend AFSBP_API MeshOperator derivative_plus(const Mesh& mesh);
    friend AFSBP_API MeshMass mass_diagonal(const Mesh& mesh);

    Grid grid_;
    Ends ends_;
    std::shared_ptr<const Vector<double>> edges_;
};

/// Consecutive cells of a mesh, perhaps none. The end point goes with the last cell.
class AFSBP_API Submesh {
public:
    /// All cells, so that a Mesh serves wherever a Submesh is asked for.
    Submesh(Mesh mesh) noexcept : mesh_(std::move(mesh)), cells_(mesh_.cells()) {}
    Submesh(Mesh mesh, std::size_t first, std::size_t cells);

    [[nodiscard]] const Mesh& mesh() const noexcept { return mesh_; }
    [[nodiscard]] std::size_t first() const noexcept { return first_; }
    [[nodiscard]] std::size_t cells() const noexcept { return cells_; }
    [[nodiscard]] bool has_end_point() const noexcept {
        return mesh_.is_open() && cells_ > 0 && first_ + cells_ == mesh_.cells();
    }
    [[nodiscard]] std::size_t size() const noexcept {
        return 2 * cells_ + (has_end_point() ? 1 : 0);
    }

private:
    Mesh mesh_;
    std::size_t first_ = 0;
    std::size_t cells_;
};

/// A number, or whatever makes a Function or a BatchFunction.
class AFSBP_API AnyFunction {
public:
    AnyFunction(double constant);
    template <std::convertible_to<Function> Pointwise>
    requires(!std::same_as<Pointwise, AnyFunction> && !std::is_arithmetic_v<Pointwise>)
        AnyFunction(Pointwise f)
        : batches_(in_batches(std::move(f))) {}
    template <std::convertible_to<BatchFunction> Batches>
    requires(!std::same_as<Batches, AnyFunction>) AnyFunction(Batches f)
        : batches_(unless_empty(std::move(f))) {}

    [[nodiscard]] const BatchFunction& batches() const noexcept { return batches_; }
    [[nodiscard]] double at(double x) const;
    /// Set if it was made from a number.
    [[nodiscard]] std::optional<double> constant() const noexcept { return constant_; }

private:
    static BatchFunction in_batches(Function f);
    static BatchFunction unless_empty(BatchFunction f);

    BatchFunction batches_;
    std::optional<double> constant_;
};

/// These do what they do on a Grid.
AFSBP_API void project(const Submesh& mesh, const AnyFunction& f, std::span<double> u,
                       const Execution& execution = {});
AFSBP_API void project(const Submesh& mesh, const AnyFunction& f, std::span<float> u,
                       const Execution& execution = {});
AFSBP_API void sample(const Submesh& mesh, const AnyFunction& f, std::span<double> u,
                      const Execution& execution = {});
AFSBP_API void sample(const Submesh& mesh, const AnyFunction& f, std::span<float> u,
                      const Execution& execution = {});

template <Real T = double>
[[nodiscard]] Vector<T> project(const Submesh& mesh, const AnyFunction& f,
                                const Execution& execution = {}) {
    Vector<T> u(mesh.size(), execution);
    project(mesh, f, std::span<T>(u), execution);
    return u;
}

template <Real T = double>
[[nodiscard]] Vector<T> sample(const Submesh& mesh, const AnyFunction& f,
                               const Execution& execution = {}) {
    Vector<T> u(mesh.size(), execution);
    sample(mesh, f, std::span<T>(u), execution);
    return u;
}

/// With open ends, x must lie between them.
[[nodiscard]] AFSBP_API double reconstruct(const Mesh& mesh, std::span<const double> u, double x);
[[nodiscard]] AFSBP_API double reconstruct(const Mesh& mesh, std::span<const float> u, double x);

[[nodiscard]] AFSBP_API double integral(const Submesh& mesh, std::span<const double> u,
                                        const Execution& execution = {});
[[nodiscard]] AFSBP_API double integral(const Submesh& mesh, std::span<const float> u,
                                        const Execution& execution = {});

/// In the norm of the mesh's diagonal mass. The squares of the parts' errors add up to the whole's.
[[nodiscard]] AFSBP_API double error_l2(const Submesh& mesh, std::span<const double> u,
                                        const AnyFunction& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l2(const Submesh& mesh, std::span<const float> u,
                                        const AnyFunction& f, const Execution& execution = {});

/// Σ width |a_i - the mean of f over cell i|. The parts' errors add up to the whole's.
[[nodiscard]] AFSBP_API double error_l1(const Submesh& mesh, std::span<const double> u,
                                        const AnyFunction& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l1(const Submesh& mesh, std::span<const float> u,
                                        const AnyFunction& f, const Execution& execution = {});

} // namespace afsbp
