// One thread's sweep over a strip of columns, row after row in the direction of the flow. A row
// goes through all stages as soon as it is read (a wavefront), so each stage keeps only a few rows.
//
// A line of the strip is cut into one segment for each SIMD lane and transposed, so that a value's
// neighbour is in the same lane of the next vector. Each lane has a halo of its own:
//
//     state     … | lane 0 | lane 1 | lane 2 | lane 3 | …
//     vectors       halo | a q a q a q … | halo       a row's line of averages in y
//                   halo | a q a q a q … | halo       and the line of points downwind of it
//
// A negative speed reverses the order of the vectors or of the lines, so the kernels only know
// flow towards higher indices, and a cell is an average `a` with the point `q` downwind of it.
#pragma once

#include "runtime/scaled_sums.hpp"
#include "simd/kernels.hpp"
#include "stepping/advection_2d/line_pool.hpp"

#include <afsbp/advection_2d.hpp>

#include <array>
#include <functional>
#include <vector>

namespace afsbp::detail {

// What all sweeps of a problem share. K is the operator -du/dt over cfl_per_time.
struct SweepShape {
    SweepShape(const Advection2D& problem, int stage_count);

    // In cells, on each side and in each direction.
    [[nodiscard]] Index halo() const { return behind * stages + 1; }

    int stages;
    bool is_central;
    bool is_classic;
    // How many cells a stage reads upwind and downwind.
    Index behind;
    Index ahead;
    // For x and y: K's share of that direction, and whether the speed is negative.
    std::array<double, 2> share{};
    std::array<bool, 2> backwards{};
};

template <class T> struct Strip {
    // Returns the strip's old values on a line, which may lie in the halo. It also writes the
    // StripSweep::halo_values() old values before them and after them.
    using Reader = std::function<const T*(Index line, T* before, T* after)>;

    T* first;
    Index pitch;
    Index lines;
    Index columns;
    Reader read;
};

template <class T> class alignas(line_bytes) StripSweep {
public:
    StripSweep(const Kernels<T>& simd, const SweepShape& shape, Index max_columns);

    [[nodiscard]] Index halo_values() const { return halo_values_; }

    // u ← u + γ (P(-cfl K) - 1) u. It reads each line once, and before it writes it. Returns
    // whether the result is finite.
    bool step(const Strip<T>& strip, const std::vector<double>& polynomial, double cfl,
              double gamma);

    // Adds the strip's share of <u, u> and of the Gram matrix of the K^j u, in the tensor variant's
    // mass. It writes nothing, and may read a line several times.
    void measure(const Strip<T>& strip, ScaledSums& total);

private:
    // For one direction. The first cell that counts in sums is `shift`: in the direction of rising
    // indices a state begins with a point, whose cell lies before it.
    struct Extent {
        Index shift;
        Index cells;
    };

    void lay_out(const Strip<T>& strip);
    [[nodiscard]] T* line(int level, Index number) const;
    [[nodiscard]] Index line_of(const Strip<T>& strip, Index cell_row, Index kind) const;
    [[nodiscard]] Index place_of(Index value) const;
    void load(const Strip<T>& strip, Index cell_row);
    bool store(const Strip<T>& strip, Index cell_row);
    [[nodiscard]] PrefetchRange prefetch_share(const Strip<T>& strip, Index cell_row,
                                               int level) const;
    [[nodiscard]] Index first_value(int level) const;
    void place_stage(int level, Index cell_row, Index lines_behind, bool in_place,
                     RowStage<T>& stage);
    template <class Visit>
    void sweep(const Strip<T>& strip, Index lines_behind, int kept_levels, const Visit& visit);
    template <class Visit> void for_owned_cells(Index cell_row, const Visit& visit) const;
    void sum_gram(const Strip<T>& strip, T scale, double* sums);
    T largest_magnitude(const Strip<T>& strip);

    const Kernels<T>& simd_;
    SweepShape shape_;
    Index lanes_;
    Index halo_values_;
    // Level 0 is u, and the others are the stages. Lines 2j and 2j + 1 make up row j.
    LinePool<T> pool_;
    // The old values around the strip's two ends, with halo_values_ on either side of each.
    std::vector<T> ends_;

    // Of the strip in hand.
    Extent x_{};
    Extent y_{};
    std::array<Index, max_lanes> lane_start_{};
    // Segments differ in length by up to a cell. The short ones repeat their neighbour's first.
    bool is_ragged_ = false;
    std::array<T, max_lanes> owns_last_cell_{};
    std::array<T, max_lanes> ones_{};
};

} // namespace afsbp::detail
