// The one form in which projection sees every kind of function.
#pragma once

#include "runtime/checks.hpp"

#include <afsbp/grid_2d.hpp>
#include <afsbp/mesh.hpp>

#include <algorithm>
#include <functional>
#include <span>

namespace afsbp::detail {

// Fills `values` for a batch of places; in one dimension y is empty. It refers to the user's
// function, which may be costly to copy, and throws if that is empty.
class UserFunction {
public:
    using Places = std::span<const double>;
    using Values = std::span<double>;

    UserFunction(const Function& f)
        : batches_([&f](Places x, Places, Values values) {
              std::ranges::transform(x, values.begin(), std::cref(f));
          }) {
        require_function(f);
    }
    UserFunction(const BatchFunction& f)
        : batches_([&f](Places x, Places, Values values) { f(x, values); }) {
        require_function(f);
    }
    UserFunction(const AnyFunction& f) : UserFunction(f.batches()) {}
    UserFunction(const Function2D& f) : batches_(std::cref(f)) { require_function(f); }

    void operator()(Places x, Places y, Values values) const { batches_(x, y, values); }

    [[nodiscard]] double at(double x) const {
        double value = 0;
        batches_({&x, 1}, {}, {&value, 1});
        return value;
    }

private:
    std::function<void(Places, Places, Values)> batches_;
};

} // namespace afsbp::detail
