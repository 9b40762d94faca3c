#include "domain/size_checks.hpp"

#include <afsbp/box.hpp>
#include <afsbp/grid_2d.hpp>

namespace afsbp {

using namespace detail;

Box::Box(const Grid& x, Sides sides) : x_(x), sides_(std::move(sides)) {
    if (sides_.bottom.kind() != Boundary::Kind::periodic ||
        sides_.top.kind() != Boundary::Kind::periodic) {
        reject("a box in one dimension has no bottom or top");
    }
    check();
}

Box::Box(const Grid& x, const Grid& y, Sides sides)
    : x_(x), y_(Grid2D(x, y).y()), sides_(std::move(sides)) {
    check();
}

void Box::check() const {
    for (int axis = 0; axis < dimensions(); ++axis) {
        const char* const pair = axis == 0 ? "left and right" : "bottom and top";
        if (is_periodic(axis) != (side(axis, true).kind() == Boundary::Kind::periodic)) {
            reject("the ", pair, " sides must both be periodic, or neither");
        }
        if (!is_periodic(axis) && grid(axis).cells() < 2) {
            reject("between ", pair, " sides that are not periodic, a box needs at least 2 cells");
        }
    }
}

const Grid& Box::grid(int axis) const {
    if (axis < 0 || axis >= dimensions()) {
        reject("a box in ", dimensions() == 1 ? "one dimension" : "two dimensions", " has no axis ",
               axis);
    }
    return axis == 0 ? x_ : *y_;
}

const Boundary& Box::side(int axis, bool is_high) const noexcept {
    if (axis == 0) {
        return is_high ? sides_.right : sides_.left;
    }
    return is_high ? sides_.top : sides_.bottom;
}

bool Box::is_periodic(int axis) const noexcept {
    return side(axis, false).kind() == Boundary::Kind::periodic;
}

std::size_t Box::cells() const noexcept {
    return x_.cells() * (y_ ? y_->cells() : 1);
}

std::size_t Box::extent(int axis) const noexcept {
    if (axis != 0 && !y_) {
        return 1;
    }
    return (axis == 0 ? x_ : *y_).size() + (is_periodic(axis) ? 0 : 1);
}

std::size_t Box::size(const Subdomain& part) const {
    const int last = dimensions() - 1;
    require_same_grid("the part", part.grid(), "the box's last axis", grid(last));
    const bool has_far_end = !is_periodic(last) && part.cells() > 0 &&
                             part.first() + part.cells() == part.grid().cells();
    return (part.size() + (has_far_end ? 1 : 0)) * (y_ ? extent(0) : 1);
}

} // namespace afsbp
