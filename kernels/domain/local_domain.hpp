// A process's part of a state: all of it, or a subdomain between peers. Each call is collective,
// and throws on all processes or on none.
#pragma once

#include "domain/communicator.hpp"

#include <array>
#include <exception>
#include <memory>
#include <stdexcept>

namespace afsbp::detail {

class LocalDomain {
public:
    // Without peers, the whole grid.
    LocalDomain(const Grid& grid, std::shared_ptr<Communicator> communicator)
        : subdomain_(communicator ? communicator->subdomain() : Subdomain(grid)),
          communicator_(std::move(communicator)) {
        prepare(operator_ghost_cells);
    }

    [[nodiscard]] const Subdomain& subdomain() const { return subdomain_; }
    [[nodiscard]] bool is_whole() const { return !communicator_; }
    [[nodiscard]] const Communicator* communicator() const { return communicator_.get(); }

    // Adds the peers' reduction to these, and throws if any process has a failure.
    void allreduce(Reduction& reduction, const std::exception_ptr& failure = {}) const {
        reduction.threw = failure != nullptr;
        if (communicator_) {
            communicator_->allreduce(reduction);
        }
        if (reduction.threw) {
            const Complaint first = communicator_
                                        ? communicator_->first_complaint(Complaint::of(failure))
                                        : Complaint{};
            std::rethrow_exception(failure ? failure : first.exception());
        }
        if (reduction.differ) {
            throw std::invalid_argument("the ranks were not all given the same arguments");
        }
    }

    // Calls action(reduction), which must not itself be collective.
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

    template <class Term> [[nodiscard]] long double sum(const Term& term) const {
        return together([&](Reduction& reduction) { reduction.sum = term(); }).sum;
    }

    void prepare(std::size_t ghost_cells) const {
        if (communicator_) {
            communicator_->prepare(ghost_cells);
        }
    }

    template <class T> void start_exchange(std::span<const T> u, std::size_t ghost_cells) const {
        communicator_->start_exchange(ghost_cells, u.data(), 2 * sizeof(T));
    }

    // The ghosts are valid until the next exchange.
    template <class T>
    [[nodiscard]] Ghosted<T> finish_exchange(std::span<const T> u, std::size_t ghost_cells) const {
        const auto* const ghosts = static_cast<const T*>(communicator_->finish_exchange());
        return {{ghosts, 2 * ghost_cells}, u, {ghosts + 2 * ghost_cells, 2 * ghost_cells}};
    }

    // Calls action(u), with ghosts enough for any operator unless u is whole.
    template <class T, class Action>
    void with_ghosts(std::span<const T> u, const Action& action) const {
        if (is_whole()) {
            action(u);
            return;
        }
        const Ghosted<T> ghosted = exchange(u);
        together([&](Reduction&) { action(ghosted); });
    }

    template <class T>
    [[nodiscard]] double inner(const Mass& mass, std::span<const T> u, std::span<const T> v,
                               const Execution& execution) const {
        if (is_whole()) {
            return afsbp::inner(mass, u, v, execution);
        }
        std::array<T, 2 * operator_ghost_cells> after_u{};
        std::ranges::copy(exchange(u).right, after_u.begin());
        return form<T>(mass, {{}, u, after_u}, exchange(v), execution);
    }

    template <class T>
    [[nodiscard]] double energy(const Mass& mass, std::span<const T> u,
                                const Execution& execution) const {
        if (is_whole()) {
            return afsbp::energy(mass, u, execution);
        }
        const Ghosted<T> ghosted = exchange(u);
        return form(mass, ghosted, ghosted, execution);
    }

    template <class T>
    [[nodiscard]] double integral(std::span<const T> u, const Execution& execution) const {
        return static_cast<double>(sum([&] { return afsbp::integral(subdomain_, u, execution); }));
    }

    template <class T>
    [[nodiscard]] double max_wave_speed(const Flux& flux, std::span<const T> u,
                                        const Execution& execution) const {
        return together([&](Reduction& reduction) {
                   reduction.speed = afsbp::max_wave_speed(flux, u, execution);
               })
            .speed;
    }

private:
    static constexpr std::size_t operator_ghost_cells = reach / 2;

    template <class T> [[nodiscard]] Ghosted<T> exchange(std::span<const T> u) const {
        start_exchange(u, operator_ghost_cells);
        return finish_exchange(u, operator_ghost_cells);
    }

    template <class T>
    [[nodiscard]] double form(const Mass& mass, const Ghosted<T>& u, const Ghosted<T>& v,
                              const Execution& execution) const {
        const Mass stencil({mass.grid(), mass.stencil(), mass.scale()});
        long double total = sum([&] { return afsbp::inner(stencil, u, v, execution); });
        if (mass.mean_weight() != 0) {
            const Grid& grid = mass.grid();
            total += mass.mean_weight() * (integral(u.own, execution) / grid.length()) *
                     (integral(v.own, execution) / grid.dx());
        }
        return static_cast<double>(total);
    }

    Subdomain subdomain_;
    std::shared_ptr<Communicator> communicator_;
};

} // namespace afsbp::detail
