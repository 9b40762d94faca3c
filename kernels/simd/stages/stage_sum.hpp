// What the kernels of all stages share. A tile has its points in one array and its averages in
// another, since the two kinds of row have little arithmetic in common.
#pragma once

#include "simd/neighbours.hpp"

namespace afsbp::detail {
namespace {

template <class T> [[gnu::flatten]] void unzip(const T* from, Index pairs, T* firsts, T* seconds) {
    Index i = for_each_vector<T, 1>(pairs, [=](Index at, auto) {
        const Batch<T> low = load(from + 2 * at);
        const Batch<T> high = load(from + 2 * at + lanes<T>);
        store(firsts + at, shuffle<[](int lane) { return 2 * lane; }>(low, high));
        store(seconds + at, shuffle<[](int lane) { return 2 * lane + 1; }>(low, high));
    });
    for (; i < pairs; ++i) {
        firsts[i] = from[2 * i];
        seconds[i] = from[2 * i + 1];
    }
}

template <class T>
[[gnu::flatten]] bool zip(const T* firsts, const T* seconds, Index pairs, T* to, bool streaming) {
    FiniteCheck<T> check;
    Index i = for_each_vector<T, 1>(pairs, [&](Index at, auto) {
        const Batch<T> a = load(firsts + at);
        const Batch<T> b = load(seconds + at);
        check.see(a);
        check.see(b);
        const Batch<T> low = interleave<lanes<T> / 2, 1, false>(a, b);
        const Batch<T> high = interleave<lanes<T> / 2, 1, true>(a, b);
        if (streaming) {
            stream(to + 2 * at, low);
            stream(to + 2 * at + lanes<T>, high);
        } else {
            store(to + 2 * at, low);
            store(to + 2 * at + lanes<T>, high);
        }
    });
    for (; i < pairs; ++i) {
        check.see(to[2 * i] = firsts[i]);
        check.see(to[2 * i + 1] = seconds[i]);
    }
    return check.passed();
}

// Finishes a stage from its slopes, for vectors of points and as many of averages. Two
// operations a cell for each of its terms.
template <class T> class StageSum {
public:
    StageSum(const Stage<T>& stage, Index width)
        : stage_(stage), k_(stage.k), out_(stage.out), base_(stage.earlier.base),
          terms_(stage.earlier.terms), is_last_(stage.is_last), width_(width) {}

    template <int Size> void operator()(Batch<T> (&sum)[Size], Index first) const {
        const auto for_all = [&](auto* array, const auto& body) {
            auto* const points = opaque(array + first);
            auto* const averages = opaque(points + width_);
            unroll<Size / 2>([&](auto n) {
                body(sum[n], points + n * lanes<T>);
                body(sum[Size / 2 + n], averages + n * lanes<T>);
            });
        };
        // The last stage adds the state last, so that the increment is rounded into it only once.
        const Batch<T> own(stage_.factor);
        if (is_last_) {
            unroll<Size>([&](auto n) { sum[n] *= own; });
        } else {
            for_all(k_, [](Batch<T> x, T* to) { store(to, x); });
            for_all(base_, [&](Batch<T>& x, const T* from) { x = mul_add(own, x, load(from)); });
        }
        for (int j = 0; j < terms_; ++j) {
            const Batch<T> factor(stage_.earlier.factor[j]);
            for_all(stage_.earlier.term[j],
                    [&](Batch<T>& x, const T* from) { x = mul_add(factor, load(from), x); });
        }
        if (is_last_ && base_ != nullptr) {
            for_all(base_, [](Batch<T>& x, const T* from) { x += load(from); });
        }
        for_all(out_, [](Batch<T> x, T* to) { store(to, x); });
    }

private:
    const Stage<T>& stage_;
    // Copies, which a store of a vector cannot be suspected of changing.
    T* k_;
    T* out_;
    const T* base_;
    int terms_;
    bool is_last_;
    Index width_;
};

} // namespace
} // namespace afsbp::detail
