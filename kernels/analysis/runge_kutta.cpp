#include "stepping/order_conditions.hpp"
#include "stepping/polynomial.hpp"

#include <afsbp/stability.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace afsbp {
namespace {

using Complex = std::complex<double>;
using Curve = std::vector<Complex>;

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

// Moves `roots` onto all solutions of P(z) = value at once (Weierstrass, Durand and Kerner).
void settle(Curve& roots, const std::vector<double>& c, Complex value) {
    double change = 1;
    for (int sweep = 0; sweep < 2000 && change > 1e-10; ++sweep) {
        change = 0;
        for (Complex& z : roots) {
            Complex p = 0;
            for (std::size_t j = c.size(); j-- > 0;) {
                p = p * z + c[j];
            }
            Complex slope = c.back();
            for (const Complex& other : roots) {
                slope *= &other == &z ? 1 : z - other;
            }
            const Complex step = (p - value) / slope;
            z -= step;
            change = std::max(change, std::abs(step) / (1 + std::abs(z)));
        }
    }
}

// The paths of the roots of P(z) = e^{iφ} over one turn of φ. Each ends where one of them began.
std::vector<Curve> boundary_arcs(const std::vector<double>& c) {
    constexpr int samples = 256;
    Curve roots;
    for (std::size_t j = 1; j < c.size(); ++j) {
        // Any start will do that has no symmetry.
        roots.push_back(std::polar(static_cast<double>(j), static_cast<double>(j)));
    }
    std::vector<Curve> arcs(roots.size());
    for (int sample = 0; sample <= samples; ++sample) {
        // Between whole steps, since P = ±1 is where curves touch and roots are double.
        settle(roots, c, std::polar(1.0, 2 * std::numbers::pi * (sample + 0.5) / samples));
        for (std::size_t j = 0; j < roots.size(); ++j) {
            arcs[j].push_back(roots[j]);
        }
    }
    return arcs;
}

} // namespace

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

std::vector<double> stability_polynomial(const Tableau& tableau) {
    return detail::stability_polynomial(detail::consistent(tableau));
}

std::vector<std::vector<std::complex<double>>> stability_boundary(const Tableau& tableau) {
    std::vector<Curve> arcs = boundary_arcs(afsbp::stability_polynomial(tableau));
    std::vector<Curve> curves;
    // The last arc grows by the one that begins at its end, until that is the arc itself.
    while (!arcs.empty()) {
        Curve& curve = arcs.back();
        const auto next = std::min_element(
            arcs.begin(), arcs.end(), [end = curve.back()](const Curve& a, const Curve& b) {
                return std::norm(a.front() - end) < std::norm(b.front() - end);
            });
        if (&*next == &curve) {
            curve.back() = curve.front();
            curves.push_back(std::move(curve));
        } else {
            curve.insert(curve.end(), next->begin() + 1, next->end());
        }
        arcs.erase(next);
    }
    return curves;
}

} // namespace afsbp
