// An interval or a rectangle of equal cells, and what happens at its sides.
#pragma once

#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/subdomain.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>

namespace afsbp {

/// Several values at each of many places. It is called as a BatchFunction is.
class FieldFunction {
public:
    using Places = std::span<const double>;
    /// Value k at place i goes to `values[k * x.size() + i]`. In one dimension y is empty.
    using Batches = std::function<void(double t, Places x, Places y, std::span<double> values)>;

    FieldFunction() = default;
    /// `size` values at each place, in 1 or 2 dimensions, or with 0 in either.
    FieldFunction(std::size_t size, Batches batches, int dimensions = 0)
        : size_(size), dimensions_(dimensions), batches_(std::move(batches)) {}

    /// From a function of (x) or (x, y) that returns a std::array of doubles, or one number.
    template <class F>
    requires std::is_invocable_v<F&, double> || std::is_invocable_v<F&, double, double>
    FieldFunction(const F& f) {
        if constexpr (std::is_invocable_v<F&, double, double>) {
            *this = with_time([own = f](double, double x, double y) mutable { return own(x, y); });
        } else {
            *this = with_time([own = f](double, double x) mutable { return own(x); });
        }
    }

    /// The same from a function of (t, x) or (t, x, y).
    template <class F> [[nodiscard]] static FieldFunction with_time(const F& f) {
        constexpr bool is_plane = std::is_invocable_v<F&, double, double, double>;
        static_assert(is_plane || std::is_invocable_v<F&, double, double>,
                      "the function must take (t, x) or (t, x, y)");
        auto at = [own = f](double t, Places x, [[maybe_unused]] Places y, std::size_t i) mutable {
            if constexpr (is_plane) {
                return as_array(own(t, x[i], y[i]));
            } else {
                return as_array(own(t, x[i]));
            }
        };
        constexpr std::size_t size = std::tuple_size_v<decltype(at(0, {}, {}, 0))>;
        const auto batches = [at](double t, Places x, Places y, std::span<double> values) mutable {
            for (std::size_t i = 0; i < x.size(); ++i) {
                const auto found = at(t, x, y, i);
                for (std::size_t k = 0; k < size; ++k) {
                    values[k * x.size() + i] = static_cast<double>(found[k]);
                }
            }
        };
        return {size, batches, is_plane ? 2 : 1};
    }

    [[nodiscard]] std::size_t size() const noexcept { return size_; }
    [[nodiscard]] int dimensions() const noexcept { return dimensions_; }
    explicit operator bool() const noexcept { return static_cast<bool>(batches_); }
    void operator()(double t, Places x, Places y, std::span<double> values) const {
        batches_(t, x, y, values);
    }

private:
    template <class Values> static auto as_array(const Values& values) {
        if constexpr (std::is_arithmetic_v<Values>) {
            return std::array{values};
        } else {
            return values;
        }
    }

    std::size_t size_ = 0;
    int dimensions_ = 0;
    Batches batches_;
};

/// What one side of a box does. By default it is periodic.
class Boundary {
public:
    enum class Kind { periodic, wall, outflow, given };

    Boundary() = default;
    [[nodiscard]] static Boundary periodic() { return {}; }
    /// Mirrors the state, with the sign changed for the equation's odd fields.
    [[nodiscard]] static Boundary wall() { return {Kind::wall, {}}; }
    /// Takes the state just inside for the one outside.
    [[nodiscard]] static Boundary outflow() { return {Kind::outflow, {}}; }
    /// `exterior` returns the conserved fields outside, for (t, x) or (t, x, y). Only the waves
    /// that run inwards enter. It is called on the calling thread, at each stage's time.
    template <class F> [[nodiscard]] static Boundary given(const F& exterior) {
        if constexpr (std::is_same_v<F, FieldFunction>) {
            return {Kind::given, exterior};
        } else {
            return {Kind::given, FieldFunction::with_time(exterior)};
        }
    }

    [[nodiscard]] Kind kind() const noexcept { return kind_; }
    [[nodiscard]] const FieldFunction& exterior() const noexcept { return exterior_; }

private:
    Boundary(Kind kind, FieldFunction exterior) : kind_(kind), exterior_(std::move(exterior)) {}

    Kind kind_ = Kind::periodic;
    FieldFunction exterior_;
};

struct Sides {
    Boundary left{};
    Boundary right{};
    Boundary bottom{};
    Boundary top{};
};

/// A field on a box is laid out as a state on a Grid or a Grid2D. An axis that is not periodic has
/// one more value, the point at its far end. Axis 0 is x.
class AFSBP_API Box {
public:
    /// Throws if only one side of a pair is periodic, or if an axis that is not has a single cell.
    explicit Box(const Grid& x, Sides sides = {});
    Box(const Grid& x, const Grid& y, Sides sides = {});

    [[nodiscard]] int dimensions() const noexcept { return y_ ? 2 : 1; }
    [[nodiscard]] const Grid& grid(int axis) const;
    [[nodiscard]] const Sides& sides() const noexcept { return sides_; }
    /// The side at the low end of an axis, or at its high end.
    [[nodiscard]] const Boundary& side(int axis, bool is_high) const noexcept;
    [[nodiscard]] bool is_periodic(int axis) const noexcept;
    [[nodiscard]] std::size_t cells() const noexcept;

    /// A field's values along an axis; 1 along y in one dimension.
    [[nodiscard]] std::size_t extent(int axis) const noexcept;
    /// A field's values in all.
    [[nodiscard]] std::size_t size() const noexcept { return extent(0) * extent(1); }
    /// The same on a part of the last axis, such as a rank's. The far end goes with the last cell.
    [[nodiscard]] std::size_t size(const Subdomain& part) const;
    /// All cells of the last axis.
    [[nodiscard]] Subdomain whole() const noexcept { return Subdomain(y_ ? *y_ : x_); }

private:
    void check() const;

    Grid x_;
    std::optional<Grid> y_;
    Sides sides_;
};

} // namespace afsbp
