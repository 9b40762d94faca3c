// Assembled CSR matrices and a vector for each stage, as in the code published with the paper.
// Eigen would thread the products alone. Here threads share all the work, in blocks of rows that
// stay in the cache from one operation to the next.
#define EIGEN_DONT_PARALLELIZE

#include "jobs/shares.hpp"
#include "peers/peers.hpp"

#include <Eigen/SparseCore>

#include <memory>
#include <stdexcept>

namespace afsbp::bench {
namespace {

constexpr Eigen::Index block_rows = 1024;

// Lives on the stack.
using Block = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, block_rows>;

template <class Values> auto view(Values& values) {
    using Scalar = std::remove_pointer_t<decltype(values.data())>;
    using Dense =
        std::conditional_t<std::is_const_v<Scalar>, const Eigen::VectorXd, Eigen::VectorXd>;
    return Eigen::Map<Dense>(values.data(), static_cast<Eigen::Index>(values.size()));
}

// Adds up what body(rows) returns for the blocks.
template <class Body> double over_blocks(const Task<double>& task, const Body& body) {
    return over_threads(task.u.size(), task.execution.threads, [&](auto begin, auto end) {
        const auto last = static_cast<Eigen::Index>(end);
        double total = 0;
        for (auto row = static_cast<Eigen::Index>(begin); row < last; row += block_rows) {
            total += body(Eigen::seqN(row, std::min(block_rows, last - row)));
        }
        return total;
    });
}

// All three arrays are Vectors, for their huge pages; a float makes room for an index.
class Csr {
public:
    Csr(const Operator& op, double factor, int threads)
        : rows_(static_cast<int>(op.grid().size())) {
        std::vector<std::pair<int, double>> taps[2];
        for (int k = 0; k <= 2 * Stencil::reach; ++k) {
            for (const int kind : {0, 1}) {
                const Stencil::Row& row = kind == 0 ? op.stencil().point : op.stencil().average;
                if (const double tap = row[static_cast<std::size_t>(k)]; tap != 0) {
                    taps[kind].emplace_back(k - Stencil::reach, factor * op.scale() * tap);
                }
            }
        }
        const std::size_t per_cell = taps[0].size() + taps[1].size();
        values_ = Vector<double>(per_cell * op.grid().cells());
        columns_ = Vector<float>(values_.size());
        starts_ = Vector<float>(op.grid().size() + 1);
        over_threads(op.grid().size(), threads, [&](std::size_t begin, std::size_t end) {
            std::size_t entry = begin / 2 * per_cell;
            const auto last = static_cast<int>(end);
            for (auto row = static_cast<int>(begin); row < last; ++row) {
                for (const auto& [offset, value] : taps[row % 2]) {
                    indices(columns_)[entry] = (row + offset + rows_) % rows_;
                    values_[entry++] = value;
                }
                indices(starts_)[row + 1] = static_cast<int>(entry);
            }
        });
    }

    // The given rows of the product with x.
    template <class Rows, class Values> Block times(const Values& x, const Rows& rows) {
        const Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor>> matrix(
            rows_, rows_, static_cast<Eigen::Index>(values_.size()), indices(starts_),
            indices(columns_), values_.data());
        return matrix.middleRows(rows.first(), rows.size()) * view(x);
    }

private:
    static int* indices(Vector<float>& room) { return reinterpret_cast<int*>(room.data()); }

    int rows_;
    Vector<double> values_;
    Vector<float> columns_;
    Vector<float> starts_;
};

class RelaxedStepper {
public:
    RelaxedStepper(const Steps& kind, const Task<double>& task)
        : task_(task), z_(kind.scheme == Scheme::central ? derivative_central(task.grid())
                                                         : derivative_minus(task.grid()),
                          -Steps::cfl * task.grid().dx(), task.execution.threads),
          mass_(kind.scheme == Scheme::central ? mass_diagonal(task.grid())
                                               : mass_upwind(task.grid()),
                1, task.execution.threads),
          change_(task.u.size()), stage_(task.u.size()) {
        while (slopes_.size() < tableau_.stages()) {
            slopes_.emplace_back(task.u.size());
        }
    }

    void step() {
        double gain = 0;
        take_slope(0, task_.out);
        for (std::size_t i = 1; i < tableau_.stages(); ++i) {
            combine_slopes(tableau_.a()[i], i, stage_);
            gain += 2 * tableau_.b()[i] * take_slope(i, stage_);
        }
        over_blocks(task_, [&](auto rows) {
            view(change_)(rows) = sum_of_slopes(tableau_.b(), tableau_.stages(), rows);
            return 0.0;
        });
        const double gamma = gain / over_blocks(task_, [&](auto rows) {
                                 return view(change_)(rows).dot(mass_.times(change_, rows));
                             });
        over_blocks(task_, [&](auto rows) {
            view(task_.out)(rows) += gamma * view(change_)(rows);
            return 0.0;
        });
    }

private:
    // k_i = z y. Returns <y - u, k_i> in the mass.
    double take_slope(std::size_t i, std::span<const double> y) {
        return over_blocks(task_, [&](auto rows) {
            auto slope = view(slopes_[i]);
            slope(rows) = z_.times(y, rows);
            return i > 0 ? slope(rows).dot(mass_.times(change_, rows)) : 0.0;
        });
    }

    template <class Rows>
    Block sum_of_slopes(const std::vector<double>& weights, std::size_t count, const Rows& rows) {
        Block sum = weights[0] * view(slopes_[0])(rows);
        for (std::size_t j = 1; j < count; ++j) {
            sum += weights[j] * view(slopes_[j])(rows);
        }
        return sum;
    }

    // y = u + Σ weights[j] k_j. Relaxation keeps the sum as well.
    void combine_slopes(const std::vector<double>& weights, std::size_t count,
                        std::span<double> y) {
        over_blocks(task_, [&](auto rows) {
            const Block change = sum_of_slopes(weights, count, rows);
            view(y)(rows) = view(task_.out)(rows) + change;
            view(change_)(rows) = change;
            return 0.0;
        });
    }

    Task<double> task_;
    Tableau tableau_ = rdpk35();
    Csr z_;
    Csr mass_;
    Vector<double> change_;
    Vector<double> stage_;
    std::vector<Vector<double>> slopes_;
};

Workload set_up(const Apply& kind, const Task<double>& task) {
    const auto matrix = std::make_shared<Csr>(kind.op(task.grid()), 1, task.execution.threads);
    return {[=] {
        over_blocks(task, [&](auto rows) {
            view(task.out)(rows) = matrix->times(task.u, rows);
            return 0.0;
        });
    }};
}

Workload set_up(const Steps& kind, const Task<double>& task) {
    if (!kind.relax) {
        throw std::invalid_argument("only relaxed steps are written for Eigen");
    }
    const auto stepper = std::make_shared<RelaxedStepper>(kind, task);
    return {.run = [=] { stepper->step(); }, .load = task.copy_to_out()};
}

template <class Kind> Workload set_up(const Kind& /*kind*/, const Task<double>& /*task*/) {
    throw std::invalid_argument("this job is not written for Eigen");
}

} // namespace

Workload eigen_workload(const Job& job, const Task<double>& task) {
    return std::visit([&](const auto& kind) { return set_up(kind, task); }, job.kind);
}

} // namespace afsbp::bench
