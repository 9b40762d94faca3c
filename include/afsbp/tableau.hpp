#pragma once

#include <afsbp/export.h>

#include <cstddef>
#include <vector>

namespace afsbp {

/// The Butcher tableau of an explicit Runge-Kutta method.
class AFSBP_API Tableau {
public:
    static constexpr std::size_t max_stages = 16;

    /// `a` has a row for each weight in `b`. A row may leave out zeros from the diagonal on.
    /// Entries may be rounded to six decimals. Throws unless the method is explicit and its
    /// weights add up to 1.
    Tableau(std::vector<std::vector<double>> a, std::vector<double> b);

    [[nodiscard]] std::size_t stages() const noexcept { return b_.size(); }
    /// Square, with zeros on and above the diagonal.
    [[nodiscard]] const std::vector<std::vector<double>>& a() const noexcept { return a_; }
    [[nodiscard]] const std::vector<double>& b() const noexcept { return b_; }

private:
    std::vector<std::vector<double>> a_;
    std::vector<double> b_;
};

/// RK3(2)5F[3S*+] of Ranocha, Dalcin, Parsani and Ketcheson: five stages, third order.
[[nodiscard]] AFSBP_API Tableau rdpk35();
/// The strong-stability-preserving method of Shu and Osher: three stages, third order.
[[nodiscard]] AFSBP_API Tableau ssprk33();
/// Kraaijevanger's: four stages, third order, and strong-stability-preserving for twice the step.
[[nodiscard]] AFSBP_API Tableau ssprk43();
/// The classical method: four stages, fourth order.
[[nodiscard]] AFSBP_API Tableau rk4();

/// How many forward Euler steps long a step can be, and still keep every bound that those keep: 1
/// for ssprk33, and 0 for a method that is not strong-stability-preserving. It has four decimals.
[[nodiscard]] AFSBP_API double ssp_coefficient(const Tableau& tableau);

} // namespace afsbp
