#pragma once

#include "files/output_file.hpp"
#include "support/progress_bar.hpp"

#include <cstddef>
#include <cstdint>

namespace afsbp::cli {

/// A progress bar over the rows of a long text. It keeps out of the way of standard output.
class RowCounter {
public:
    RowCounter(const OutputPath& path, std::size_t rows)
        : bar_("rows", rows > stride && !path.is_standard_output()),
          rows_(static_cast<double>(rows)) {}

    void count() {
        if (++done_ % stride == 0) {
            bar_.update(static_cast<double>(done_) / rows_, static_cast<std::int64_t>(done_));
        }
    }

private:
    static constexpr std::size_t stride = 1 << 14;

    ProgressBar bar_;
    double rows_;
    std::size_t done_ = 0;
};

} // namespace afsbp::cli
