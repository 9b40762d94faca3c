#pragma once

#include "balance/part.hpp"

#include <memory>
#include <mutex>
#include <tuple>

namespace afsbp::detail {

// An equation's coefficients at the nodes. A problem and its copies share the table last asked for.
class CoefficientTables {
public:
    template <class T> struct Table {
        Vector<T> storage;
        PartValues<T> values;
    };

    // From the first to the last of these points of the last axis. Null if there are none.
    template <class T>
    static std::shared_ptr<const Table<T>> of(const BalanceLaw& problem, Columns points);

private:
    std::mutex mutex_;
    std::tuple<std::shared_ptr<const Table<double>>, std::shared_ptr<const Table<float>>> tables_;
};

} // namespace afsbp::detail
