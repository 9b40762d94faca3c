// Rows of a strip from and to a state.
#pragma once

#include "balance/rows.hpp"

namespace afsbp::detail {

// Copies `fields` fields of a row into `to`. Beyond the columns the outermost points repeat, and so
// does the line of points below a first row.
template <class T>
void load_row(const BoxStrip<T>& strip, const PartValues<T>& values, int fields, Columns columns,
              Index row, bool is_first, T* to);

// Writes what the strip owns of the row. `out` is laid out as the own values of `shape`.
template <class T>
void store_row(const BoxStrip<T>& strip, const T* from, Index row, const PartValues<T>& shape,
               T* out);

} // namespace afsbp::detail
