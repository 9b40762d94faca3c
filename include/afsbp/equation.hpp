// The physics of a system of balance laws, u_t + f(u)_x + g(u)_y = source.
#pragma once

#include <afsbp/box.hpp>
#include <afsbp/conservation_law.hpp>
#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/vector.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

namespace afsbp {

/// All that an equation says besides its functions. Only `fields` must be given.
struct EquationTraits {
    static constexpr std::size_t max_values = 64; ///< of fields and coefficients together

    std::size_t fields = 1;
    /// 1 or 2, or 0 if it serves both.
    int dimensions = 0;
    /// Of the conserved fields; by default u for one, and else u0, u1, ….
    std::vector<std::string> names{};
    /// As many as fields; by default their names.
    std::vector<std::string> primitive_names{};
    /// One for each positive measure.
    std::vector<std::string> measure_names{};
    /// The fields that the limiter keeps within local bounds; by default all.
    std::vector<std::size_t> watched{};
    /// For each axis, the fields that change sign in a wall across it. Unset, walls are refused.
    std::optional<std::array<std::vector<std::size_t>, 2>> odd_fields{};
    /// Where a scalar flux turns between convex and concave. Unset, the library seeks them, unless
    /// there are coefficients. It then takes max_speed for |f'|.
    std::optional<std::vector<double>> inflections{};
    /// Functions of place. They are evaluated once at the nodes, and follow the fields in u.
    FieldFunction coefficients{};
    /// Functions that are slow to call get at least about so many nodes at once, where the box has
    /// them. With 0, batches are sized for the cache.
    std::size_t batch_nodes = 0;
};

/// The arguments of an equation's functions. Value k of node i is at `[k * pitch + i]`.
template <Real T> struct NodeBatch {
    std::size_t count; ///< a whole number of 64 bytes
    std::size_t pitch;
    const T* u; ///< the fields, and then the coefficients
    T* out;
    T* out_y; ///< for the flux in two dimensions; else null
    int axis; ///< for absolute_jacobian
    double time;
    Isa isa;
};

/// An equation on batches of nodes. Only `flux` must be given. The functions are called from
/// several threads at once unless `execution.threads` is 1, and may see a node more than once.
template <Real T> struct BatchFunctions {
    using Function = std::function<void(const NodeBatch<T>&)>;

    /// Writes f and then the largest wave speed along x to `out`, and the same along y to `out_y`.
    Function flux{};
    Function source{};
    /// Multiplies the vector in `out` by the matrix |f'(u)| of an axis.
    Function absolute_jacobian{};
    /// Concave functions of the fields that must stay positive, such as density and then pressure.
    /// Each need only be concave where those before it are positive. This and the functions below
    /// get no coefficients.
    Function positive_measures{};
    Function entropy{};
    Function to_primitive{};
    Function to_conserved{};
};

namespace detail {
template <class Physics>
concept HasFields = std::is_integral_v<std::remove_pointer_t<decltype(&Physics::fields)>>;
}

/// A handle that is cheap to copy.
class AFSBP_API Equation {
public:
    /// From a struct with `static constexpr int fields`, and with `flux` and `max_speed` as
    /// templates on a pack of numbers. docs/balance-laws.md lists what else it may have. This
    /// constructor is defined in physics.hpp.
    template <detail::HasFields Physics> explicit Equation(const Physics& physics);

    /// Without functions for float, such states are converted for those in double.
    Equation(EquationTraits traits, BatchFunctions<double> in_double,
             BatchFunctions<float> in_float = {});

    /// u_t + f(u)_x = 0, and in two dimensions + f(u)_y.
    explicit Equation(const Flux& flux) : Equation(flux, flux) {}
    Equation(const Flux& along_x, const Flux& along_y);

    /// With the names and the watched fields as they were given, or their defaults.
    [[nodiscard]] const EquationTraits& traits() const noexcept { return parts_->traits; }
    [[nodiscard]] std::size_t fields() const noexcept { return traits().fields; }
    template <Real T> [[nodiscard]] const BatchFunctions<T>& functions() const noexcept {
        if constexpr (std::is_same_v<T, double>) {
            return parts_->in_double;
        } else {
            return parts_->in_float;
        }
    }

private:
    struct Parts {
        EquationTraits traits;
        BatchFunctions<double> in_double;
        BatchFunctions<float> in_float;
    };

    std::shared_ptr<const Parts> parts_;
};

/// Between the conserved fields and the primitive variables, in place. `values` holds one field
/// after the other, for any number of places.
AFSBP_API void to_primitive(const Equation& equation, std::span<double> values);
AFSBP_API void to_conserved(const Equation& equation, std::span<double> values);

/// An ideal gas. The fields are rho, rho_u, (rho_v,) E, and the primitive variables rho, u, (v,) p.
/// Its entropy is -rho log(p / rho^gamma) / (gamma - 1).
[[nodiscard]] AFSBP_API Equation euler(int dimensions, double gamma = 1.4);

/// Over a flat bed. The fields are h, h_u, (h_v), and the primitive variables h, u, (v). Its
/// entropy is the kinetic and the potential energy.
[[nodiscard]] AFSBP_API Equation shallow_water(int dimensions, double gravity = 9.81);

/// p_t + div(u, v) = 0 and (u, v)_t + grad p = 0, with the fields p, u, (v).
[[nodiscard]] AFSBP_API Equation acoustics(int dimensions);

/// u_t + (c_x u)_x + (c_y u)_y = 0, where `velocity` gives c at (x) or (x, y).
[[nodiscard]] AFSBP_API Equation advection_in(const FieldFunction& velocity);

/// The exact solution of euler(1, gamma), from a jump between two states of (rho, u, p). It gives
/// the conserved fields at any time from 0 on.
[[nodiscard]] AFSBP_API FieldFunction shock_tube(const std::array<double, 3>& left,
                                                 const std::array<double, 3>& right, double jump,
                                                 double gamma = 1.4);

/// The same for shallow_water(1, gravity), from two states of (h, u).
[[nodiscard]] AFSBP_API FieldFunction dam_break(const std::array<double, 2>& left,
                                                const std::array<double, 2>& right, double jump,
                                                double gravity = 9.81);

/// A square matrix, by rows.
using DenseMatrix = std::vector<std::vector<double>>;

/// The fields that change sign in a wall across x, and in one across y.
struct OddFields {
    std::vector<std::size_t> x{};
    std::vector<std::size_t> y{};
};

/// u_t + A u_x + B u_y = 0, for symmetric matrices; without B, in one dimension. Walls need `odd`.
[[nodiscard]] AFSBP_API Equation linear_system(const DenseMatrix& a, const DenseMatrix& b = {},
                                               const std::optional<OddFields>& odd = {});

} // namespace afsbp
