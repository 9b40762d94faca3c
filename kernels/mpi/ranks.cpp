#include "mpi/ranks.hpp"

#include "mpi/exchange.hpp"

#include <afsbp/mpi.hpp>

#include <array>
#include <map>

namespace afsbp::mpi {
namespace {

using detail::Reduction;

static_assert(std::is_trivially_copyable_v<Reduction> && std::is_standard_layout_v<Reduction>);

void add_reductions(void* from, void* to, int* count, MPI_Datatype* type) {
    int size = 0;
    MPI_Type_size(*type, &size);
    const auto bytes = static_cast<std::size_t>(size);
    for (std::size_t at = 0; at < static_cast<std::size_t>(*count) * bytes; at += bytes) {
        Reduction other;
        Reduction total;
        other.unpack(static_cast<std::byte*>(from) + at);
        total.unpack(static_cast<std::byte*>(to) + at);
        total.add(other);
        total.pack(static_cast<std::byte*>(to) + at);
    }
}

// Where each rank's cells start, and last the grid's end.
std::vector<std::size_t> gather_starts(MPI_Comm communicator, const Grid& grid, std::size_t cells) {
    struct Claim {
        Grid grid;
        std::size_t cells;
    };
    const Claim own{grid, cells};
    std::vector<Claim> claims(static_cast<std::size_t>(ask(MPI_Comm_size, communicator)), own);
    check(MPI_Allgather(&own, sizeof own, MPI_BYTE, claims.data(), sizeof own, MPI_BYTE,
                        communicator));
    if (!std::ranges::all_of(claims, [&](const Claim& claim) { return claim.grid == grid; })) {
        throw std::invalid_argument("the ranks were not all given the same grid");
    }
    std::vector<std::size_t> starts{0};
    for (const Claim& claim : claims) {
        if (claim.cells > grid.cells() - starts.back()) {
            throw std::invalid_argument("the ranks own more than the grid's " +
                                        std::to_string(grid.cells()) + " cells");
        }
        starts.push_back(starts.back() + claim.cells);
    }
    if (starts.back() != grid.cells()) {
        throw std::invalid_argument("the ranks own " + std::to_string(starts.back()) +
                                    " cells, but the grid has " + std::to_string(grid.cells()));
    }
    return starts;
}

class Ranks final : public detail::Communicator {
public:
    Ranks(MPI_Comm host, const Grid& grid, std::size_t cells)
        : communicator_([&](MPI_Comm* copy) { return MPI_Comm_dup(host, copy); }),
          add_([](MPI_Op* op) { return MPI_Op_create(add_reductions, 1, op); }),
          rank_(ask(MPI_Comm_rank, host)), starts_(gather_starts(communicator_.get(), grid, cells)),
          subdomain_(grid, starts_[static_cast<std::size_t>(rank_)], cells) {
        int level = 0;
        check(MPI_Query_thread(&level));
        may_thread_ = level >= MPI_THREAD_FUNNELED;
    }

    [[nodiscard]] const Subdomain& subdomain() const override { return subdomain_; }

    [[nodiscard]] std::size_t most_cells() const override {
        std::size_t most = 0;
        for (std::size_t r = 1; r < starts_.size(); ++r) {
            most = std::max(most, starts_[r] - starts_[r - 1]);
        }
        return most;
    }

    [[nodiscard]] Execution permit(const Execution& execution) const override {
        if (!may_thread_ && execution.threads > 1) {
            throw std::invalid_argument(
                std::to_string(execution.threads) +
                " threads need MPI_Init_thread with MPI_THREAD_FUNNELED or more");
        }
        Execution permitted = execution;
        permitted.threads = !may_thread_ && execution.threads == 0 ? 1 : execution.threads;
        return permitted;
    }

    void prepare(const detail::HaloShape& shape) override {
        exchanges_
            .try_emplace({shape.ghost_cells, shape.has_far_end}, communicator_.get(), starts_,
                         rank_, shape)
            .first->second.reserve(shape);
    }

    void start_exchange(const detail::HaloShape& shape, const void* own) override {
        under_way_ = &exchanges_.at({shape.ghost_cells, shape.has_far_end});
        under_way_->start(own, shape);
    }

    const void* finish_exchange() override { return under_way_->finish(); }

    // One element of a type of its own: MPI may cut a run of bytes anywhere.
    void allreduce(Reduction& reduction) override {
        std::array<std::byte, sizeof(Reduction)> message;
        const std::size_t bytes = reduction.pack(message.data());
        auto& type = types_.at(bytes / sizeof(double));
        if (!type) {
            type.emplace([&](MPI_Datatype* made) {
                check(MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, made));
                return MPI_Type_commit(made);
            });
        }
        check(MPI_Allreduce(MPI_IN_PLACE, message.data(), 1, type->get(), add_.get(),
                            communicator_.get()));
        reduction.unpack(message.data());
    }

    std::exception_ptr first_failure(const std::exception_ptr& own) override {
        return mpi::first_failure(communicator_.get(), own);
    }

private:
    Owned<MPI_Comm, MPI_Comm_free> communicator_;
    Owned<MPI_Op, MPI_Op_free> add_;
    int rank_;
    std::vector<std::size_t> starts_;
    Subdomain subdomain_;
    bool may_thread_ = false;
    // By their size in doubles.
    std::array<std::optional<Owned<MPI_Datatype, MPI_Type_free>>,
               sizeof(Reduction) / sizeof(double) + 1>
        types_;
    std::map<std::pair<std::size_t, bool>, Exchange> exchanges_;
    Exchange* under_way_ = nullptr;
};

} // namespace

std::shared_ptr<detail::Communicator> connect_ranks(MPI_Comm communicator, const Grid& grid,
                                                    std::optional<std::size_t> cells) {
    require_usable(communicator);
    const detail::Team team{static_cast<std::size_t>(ask(MPI_Comm_rank, communicator)),
                            static_cast<std::size_t>(ask(MPI_Comm_size, communicator))};
    return std::make_shared<Ranks>(communicator, grid,
                                   cells.value_or(team.share(grid.cells()).size()));
}

} // namespace afsbp::mpi
