#include "runge_kutta/order_conditions.hpp"

#include <afsbp/stability.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <vector>

namespace afsbp {
namespace {

// A rooted tree, which stands for the order condition b · weights = 1 / density.
struct Tree {
    int nodes;
    double density;
    std::vector<double> weights;
    // Children are grafted on in the order of their numbers, so that each tree arises once.
    std::size_t last_child;
};

double dot(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Tree graft(const Tableau& tableau, const Tree& stock, const Tree& child, std::size_t number) {
    const int nodes = stock.nodes + child.nodes;
    Tree tree{nodes, stock.density / stock.nodes * child.density * nodes, stock.weights, number};
    for (std::size_t i = 0; i < tableau.stages(); ++i) {
        tree.weights[i] *= dot(tableau.a()[i], child.weights);
    }
    return tree;
}

// Scales a quantity of this size to 1. Entries that are exact in double keep their bits.
double correction(double size) {
    return std::abs(size - 1) <= 16 * std::numeric_limits<double>::epsilon() ? 1 : 1 / size;
}

void scale_by(double factor, std::vector<double>& entries) {
    for (double& entry : entries) {
        entry *= factor;
    }
}

} // namespace

namespace detail {

bool meets_condition(const Tableau& tableau, int degree, double sum, double exact) {
    constexpr double last_decimal = 1e-6;
    double weights = 0;
    for (const double weight : tableau.b()) {
        weights += std::abs(weight);
    }
    const double rounding = last_decimal * degree * static_cast<double>(tableau.stages()) * weights;
    // Conditions of high order are small numbers themselves.
    return std::abs(sum - exact) <= std::min(rounding, 1e-3 * exact);
}

Tableau consistent(const Tableau& printed) {
    std::vector<std::vector<double>> a = printed.a();
    std::vector<double> b = printed.b();
    scale_by(correction(std::accumulate(b.begin(), b.end(), 0.0)), b);
    double moment = 0;
    for (std::size_t i = 0; i < b.size(); ++i) {
        moment += b[i] * std::accumulate(a[i].begin(), a[i].end(), 0.0);
    }
    if (meets_condition(printed, 2, moment, 0.5)) {
        for (std::vector<double>& row : a) {
            scale_by(correction(2 * moment), row);
        }
    }
    return {a, b};
}

} // namespace detail

int order(const Tableau& tableau) {
    std::vector<Tree> trees{{1, 1, std::vector<double>(tableau.stages(), 1), 0}};
    // An explicit method's order is at most its number of stages.
    const int highest = static_cast<int>(tableau.stages());
    for (int nodes = 2; nodes <= highest; ++nodes) {
        const std::size_t known = trees.size();
        for (std::size_t stock = 0; stock < known; ++stock) {
            for (std::size_t child = trees[stock].last_child; child < known; ++child) {
                if (trees[stock].nodes + trees[child].nodes != nodes) {
                    continue;
                }
                trees.push_back(graft(tableau, trees[stock], trees[child], child));
                if (!detail::meets_condition(tableau, nodes, dot(tableau.b(), trees.back().weights),
                                             1 / trees.back().density)) {
                    return nodes - 1;
                }
            }
        }
    }
    return highest;
}

} // namespace afsbp
