// The derivatives and masses on a mesh, with their boundary closures. They are matrix-free: the
// kernels read nothing but the edges.
#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/mesh.hpp>
#include <afsbp/triplets.hpp>

#include <span>
#include <utility>
#include <vector>

namespace afsbp {

/// A derivative or a mass on a mesh, as the functions below make it. It serves both precisions.
class AFSBP_API MeshOperator {
public:
    enum class Kind { central, minus, plus, diagonal, radau_positive, radau_negative };

    explicit MeshOperator(Mesh mesh, Kind kind, bool transposed = false) noexcept
        : mesh_(std::move(mesh)), kind_(kind), transposed_(transposed && !is_mass()) {}

    [[nodiscard]] const Mesh& mesh() const noexcept { return mesh_; }
    [[nodiscard]] Kind kind() const noexcept { return kind_; }
    [[nodiscard]] bool is_transposed() const noexcept { return transposed_; }
    [[nodiscard]] bool is_mass() const noexcept { return kind_ >= Kind::diagonal; }

private:
    // For AFSBP_API_0_1, which leaves these to argument-dependent lookup.
    friend AFSBP_API MeshOperator transpose(const MeshOperator& op);
    friend AFSBP_API std::vector<Triplet> triplets(const MeshOperator& op);

    Mesh mesh_;
    Kind kind_;
    bool transposed_;
};

class AFSBP_API MeshMass : public MeshOperator {
public:
    /// Throws for a derivative.
    explicit MeshMass(const MeshOperator& mass);
};

#ifndef AFSBP_API_0_1
/// D. With the diagonal mass, M D + Dᵀ M is zero, or diag(-1, 0, …, 0, 1) between open ends.
[[nodiscard]] AFSBP_API MeshOperator derivative_central(const Mesh& mesh);
/// D- and D+. Each takes the other's row at the end where its own would leave the mesh.
[[nodiscard]] AFSBP_API MeshOperator derivative_minus(const Mesh& mesh);
[[nodiscard]] AFSBP_API MeshOperator derivative_plus(const Mesh& mesh);
[[nodiscard]] AFSBP_API MeshOperator transpose(const MeshOperator& op);
[[nodiscard]] AFSBP_API std::vector<Triplet> triplets(const MeshOperator& op);

/// 3/4 of each cell's width on its average, and 1/8 on either point.
[[nodiscard]] AFSBP_API MeshMass mass_diagonal(const Mesh& mesh);
#endif
/// As on a Grid. The point value at an inflow end has no weight in it.
[[nodiscard]] AFSBP_API MeshMass mass_radau(const Mesh& mesh, double speed = 1);

/// These do what they do on a Grid.
AFSBP_API void apply(const MeshOperator& op, std::span<const double> u, std::span<double> out,
                     double alpha = 1, double beta = 0, const Execution& execution = {});
AFSBP_API void apply(const MeshOperator& op, std::span<const float> u, std::span<float> out,
                     double alpha = 1, double beta = 0, const Execution& execution = {});

AFSBP_API void stage(const MeshOperator& op, std::span<const double> u, std::span<const double> w,
                     std::span<double> out, double alpha, double beta,
                     const Execution& execution = {});
AFSBP_API void stage(const MeshOperator& op, std::span<const float> u, std::span<const float> w,
                     std::span<float> out, double alpha, double beta,
                     const Execution& execution = {});

[[nodiscard]] AFSBP_API double energy(const MeshMass& mass, std::span<const double> u,
                                      const Execution& execution = {});
[[nodiscard]] AFSBP_API double energy(const MeshMass& mass, std::span<const float> u,
                                      const Execution& execution = {});

[[nodiscard]] AFSBP_API double inner(const MeshMass& mass, std::span<const double> u,
                                     std::span<const double> v, const Execution& execution = {});
[[nodiscard]] AFSBP_API double inner(const MeshMass& mass, std::span<const float> u,
                                     std::span<const float> v, const Execution& execution = {});

} // namespace afsbp
