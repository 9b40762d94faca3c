// Upwind transport in plain OpenMP loops, with a pass a stage, and with the least traffic that this
// allows: points and averages in arrays of their own, three coefficients a cell, and the step in
// Horner's form, which keeps no slopes.
#include "peers/peers.hpp"

#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

namespace afsbp::bench {
namespace {

class TransportLoops {
public:
    TransportLoops(const Transport& problem, const Task<double>& task)
        : task_(task), cells_(task.cells()), dt_(VaryingTransport::cfl / cfl_per_time(problem)),
          polynomial_(stability_polynomial(rdpk35())), speed_(array()), inner_(array()),
          inverse_width_(array()), u_{array(), array()}, y_{array(), array()}, z_{array(),
                                                                                  array()} {
        const Mesh& mesh = problem.mesh();
#pragma omp parallel for num_threads(task.execution.threads)
        for (std::size_t i = 0; i < cells_; ++i) {
            speed_[i] = problem.speed().at(mesh.edge(i));
            inner_[i] = problem.speed().at(mesh.edge(i) + mesh.width(i) / 3);
            inverse_width_[i] = 1 / mesh.width(i);
        }
        speed_[cells_] = speed_[0];
    }

    void load() {
        for (std::size_t i = 0; i < cells_; ++i) {
            u_.points[i] = task_.u[2 * i];
            u_.averages[i] = task_.u[2 * i + 1];
        }
        u_.points[cells_] = u_.points[0];
    }

    void store() {
        for (std::size_t i = 0; i < cells_; ++i) {
            task_.out[2 * i] = u_.points[i];
            task_.out[2 * i + 1] = u_.averages[i];
        }
    }

    void step() {
        const std::size_t degree = polynomial_.size() - 1;
        for (std::size_t power = degree; power > 0; --power) {
            stage(power == degree ? u_ : y_, dt_ * polynomial_[power] / polynomial_[power - 1],
                  power == 1 ? u_ : z_);
            std::swap(y_, z_);
        }
    }

private:
    // The first point is repeated after the last.
    struct Split {
        Vector<double> points;
        Vector<double> averages;
    };

    [[nodiscard]] Vector<double> array() const {
        return Vector<double>(cells_ + 1, task_.execution);
    }

    // out = u + factor dy/dt, for each average and the point after it.
    void stage(const Split& y, double factor, Split& out) {
        const double* const c = speed_.data();
        const double* const inner = inner_.data();
        const double* const inverse_width = inverse_width_.data();
        const double* const p = y.points.data();
        const double* const a = y.averages.data();
        const double* const old_p = u_.points.data();
        const double* const old_a = u_.averages.data();
        double* const new_p = out.points.data();
        double* const new_a = out.averages.data();
        const std::size_t cells = cells_;
#pragma omp parallel for simd num_threads(task_.execution.threads)
        for (std::size_t i = 0; i < cells; ++i) {
            const double left = c[i] * p[i];
            const double right = c[i + 1] * p[i + 1];
            const double scale = factor * inverse_width[i];
            new_a[i] = old_a[i] - scale * (right - left);
            new_p[i + 1] = old_p[i + 1] - scale * (2 * left + 2.5 * right -
                                                   1.5 * inner[i] * (4 * a[i] - p[i + 1]));
        }
        new_p[0] = new_p[cells];
    }

    Task<double> task_;
    std::size_t cells_;
    double dt_;
    std::vector<double> polynomial_;
    Vector<double> speed_;
    Vector<double> inner_;
    Vector<double> inverse_width_;
    Split u_;
    Split y_;
    Split z_;
};

} // namespace

Workload transport_loops_workload(const Job& job, const Task<double>& task) {
    if (job.name != "transport/step_upwind") {
        throw std::invalid_argument("the loops for transport lack the job " + job.name);
    }
    const auto loops = std::make_shared<TransportLoops>(
        VaryingTransport::problem(task.grid(), task.execution), task);
    return {.run = [loops] { loops->step(); },
            .load = [loops] { loops->load(); },
            .store = [loops] { loops->store(); }};
}

} // namespace afsbp::bench
