// Figures as plain data, and drawing them.
#pragma once

#include "files/output_file.hpp"
#include "plots/curve.hpp"

#include <optional>
#include <string>
#include <vector>

namespace afsbp::cli {

/// `marked` is a line through dots. An `area` is the inside of a closed curve, and `bars` are short
/// upright strokes. Both are grey or black, as the backdrop for other series.
enum class Style { solid, dashed, marked, dots, rings, squares, crosses, area, bars };

struct Series {
    /// Empty leaves it out of the legend.
    std::string label;
    std::vector<Point> points;
    Style style = Style::solid;
};

/// Values on a rectangle of at least 2 by 2 pixels, row by row from the lower left.
struct ColourMap {
    Point low;
    Point high;
    std::size_t columns;
    std::vector<double> values;
};

/// Series take their colours by position.
struct Panel {
    std::string title;
    std::string x_label;
    std::string y_label;
    std::vector<Series> series;
    /// Then every y must be positive.
    bool log_y = false;
    /// Likewise for x. The ticks then stand at the first series' points.
    bool log_x = false;
    /// A unit is as long on one axis as on the other.
    bool equal_scales = false;
    /// Names for y = 0, 1, …, from the top down, in place of numbers.
    std::vector<std::string> rows{};
    /// In place of series, for the last panel of a figure.
    std::optional<ColourMap> map{};
};

/// Panels side by side.
using Figure = std::vector<Panel>;

/// Rejects a name that does not end in .png, .svg or .pdf.
void check_plot_format(const std::string& name);

/// Draws in the format that the path's ending names. Without gnuplot it warns and returns false.
bool draw(const Figure& figure, const OutputPath& path);

} // namespace afsbp::cli
