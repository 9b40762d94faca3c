// A rank's cells: the whole grid, or a subdomain between neighbours. It says where their halos come
// from. Calls that send messages are collective, and throw on all ranks or on none.
#pragma once

#include "domain/communicator.hpp"
#include "domain/halo_view.hpp"

#include <exception>
#include <memory>
#include <stdexcept>
#include <utility>

namespace afsbp::detail {

struct Layout {
    Index values_per_cell = point_and_average;
    // Otherwise the grid ends in a boundary on either side.
    bool is_periodic = true;
    // As in HaloShape.
    std::size_t fields = 1;
    bool has_far_end = false;
};

class LocalDomain {
public:
    // Enough for any operator.
    static constexpr std::size_t operator_ghost_cells = reach / 2;

    // Without a communicator, the whole grid.
    LocalDomain(const Grid& grid, std::shared_ptr<Communicator> communicator, Layout layout = {})
        : subdomain_(communicator ? communicator->subdomain() : Subdomain(grid)),
          communicator_(std::move(communicator)), layout_(layout) {
        prepare(operator_ghost_cells);
    }

    [[nodiscard]] const Subdomain& subdomain() const { return subdomain_; }
    [[nodiscard]] Index values_per_cell() const { return layout_.values_per_cell; }
    [[nodiscard]] bool is_whole() const { return !communicator_; }
    [[nodiscard]] const Communicator* communicator() const { return communicator_.get(); }

    // u with the halo that takes no messages. Next to a neighbouring rank it is only a stand-in.
    template <class T> [[nodiscard]] HaloView<T> local_view(std::span<const T> u) const {
        return layout_.is_periodic ? HaloView<T>(u)
                                   : HaloView<T>(Ghosted<T>{{}, u, {}}, values_per_cell());
    }

    void prepare(std::size_t ghost_cells) const {
        if (communicator_) {
            communicator_->prepare(halo_shape<double>(ghost_cells));
        }
    }

    template <class T> void start_exchange(std::span<const T> u, std::size_t ghost_cells) const {
        communicator_->start_exchange(halo_shape<T>(ghost_cells), u.data());
    }

    // The ghost cells are valid until the next exchange. There are none beyond a boundary.
    template <class T>
    [[nodiscard]] Ghosted<T> finish_exchange(std::span<const T> u, std::size_t ghost_cells) const {
        const auto within_grid = [&](std::size_t cells_beyond) {
            return cell_size() *
                   (layout_.is_periodic ? ghost_cells : std::min(ghost_cells, cells_beyond));
        };
        const std::size_t before = subdomain_.first();
        const std::size_t after = subdomain_.grid().cells() - before - subdomain_.cells();
        const T* const right =
            static_cast<const T*>(communicator_->finish_exchange()) + ghost_cells * cell_size();
        return {{right - within_grid(before), right}, u, {right, within_grid(after)}};
    }

    // The same for several fields, as Communicator lays them out.
    template <class T> [[nodiscard]] const T* finish_exchange_of_fields() const {
        return static_cast<const T*>(communicator_->finish_exchange());
    }

    // Adds the other ranks' records to this one, and throws if any rank has a failure.
    void allreduce(Reduction& reduction, const std::exception_ptr& failure = {}) const {
        reduction.threw = failure != nullptr;
        if (communicator_) {
            communicator_->allreduce(reduction);
        }
        if (reduction.threw) {
            const auto first = communicator_ ? communicator_->first_failure(failure) : failure;
            std::rethrow_exception(failure ? failure : first);
        }
        if (reduction.differ) {
            throw std::invalid_argument("the ranks were not all given the same arguments");
        }
    }

    // Calls action(reduction), which must not itself be collective, and then allreduce.
    template <class Action> Reduction together(const Action& action) const {
        Reduction reduction;
        std::exception_ptr failure;
        try {
            action(reduction);
        } catch (...) {
            failure = std::current_exception();
        }
        allreduce(reduction, failure);
        return reduction;
    }

private:
    template <class T> [[nodiscard]] HaloShape halo_shape(std::size_t ghost_cells) const {
        return {ghost_cells, cell_size() * sizeof(T), layout_.fields, layout_.has_far_end};
    }

    [[nodiscard]] std::size_t cell_size() const {
        return static_cast<std::size_t>(layout_.values_per_cell);
    }

    Subdomain subdomain_;
    std::shared_ptr<Communicator> communicator_;
    Layout layout_;
};

} // namespace afsbp::detail
