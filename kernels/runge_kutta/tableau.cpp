#include "runge_kutta/order_conditions.hpp"
#include "runtime/checks.hpp"

#include <afsbp/tableau.hpp>

#include <cmath>
#include <numeric>
#include <utility>

namespace afsbp {

using namespace detail;

Tableau::Tableau(std::vector<std::vector<double>> a, std::vector<double> b)
    : a_(std::move(a)), b_(std::move(b)) {
    if (b_.empty() || stages() > max_stages) {
        reject("a tableau needs from 1 to ", max_stages, " stages, not ", stages());
    }
    if (a_.size() != stages()) {
        reject("the tableau has ", a_.size(), " rows in A but ", stages(), " weights in b");
    }
    for (std::size_t i = 0; i < stages(); ++i) {
        std::vector<double>& row = a_[i];
        if (row.size() < i || row.size() > stages()) {
            reject("row ", i + 1, " of the tableau's A has ", row.size(), " entries; it needs the ",
                   i, " before the diagonal, and no more than ", stages());
        }
        row.resize(stages());
        for (std::size_t j = 0; j < stages(); ++j) {
            require_finite("an entry of the tableau's A", row[j]);
            if (j >= i && row[j] != 0) {
                reject("the tableau is implicit: row ", i + 1, " of A has ", row[j], " in column ",
                       j + 1, ", on or above the diagonal");
            }
        }
        require_finite("a weight of the tableau", b_[i]);
    }
    const double total = std::accumulate(b_.begin(), b_.end(), 0.0);
    if (!meets_condition(*this, 1, total, 1)) {
        reject("the tableau's weights b add up to ", total, ", not 1",
               std::abs(total - 1) < 0.01 ? "; if they are rounded, give six decimals or more"
                                          : "");
    }
}

// doi:10.1007/s42967-021-00159-w, converted from its low-storage form.
Tableau rdpk35() {
    return {{{},
             {0.2300298624518076223899},
             {0.1028611905146702103234, 0.3021434166948288809034},
             {0.06278872625842051480759, 0.02943294456929174595618, 0.8025606185416310937583},
             {0.04771557885141218372690, 0.03637030463243373413097, 0.2032119150384688901039,
              0.4362158943603440930655}},
            {0.1147935971023541171734, 0.08933442853113315592708, 0.4355871025008616992484,
             0.2473576188201451146730, 0.1129272530455059129782}};
}

Tableau ssprk33() {
    return {{{}, {1}, {0.25, 0.25}}, {1.0 / 6, 1.0 / 6, 2.0 / 3}};
}

// doi:10.1007/BF01933264
Tableau ssprk43() {
    constexpr double sixth = 1.0 / 6;
    return {{{}, {0.5}, {0.5, 0.5}, {sixth, sixth, sixth}}, {sixth, sixth, sixth, 0.5}};
}

Tableau rk4() {
    return {{{}, {0.5}, {0, 0.5}, {0, 0, 1}}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}};
}

} // namespace afsbp
