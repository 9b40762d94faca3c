#include "plots/figure.hpp"

#include "plots/gnuplot.hpp"
#include "support/console.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

// From Okabe and Ito's palette, which colour-blind readers can tell apart.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"};

// Rows need more room than a curve: for their names, and for each other.
std::string terminal(const std::string& name, const Figure& figure) {
    std::size_t width = 0;
    std::size_t height = 600;
    for (const Panel& panel : figure) {
        width += panel.rows.empty() ? 760U : 1200U;
        height = std::clamp<std::size_t>(200 + 28 * panel.rows.size(), height, 8000);
    }
    const std::string lower = lower_case(name);
    if (lower.ends_with(".png")) {
        return fmt::format("pngcairo size {},{} font 'sans,15' linewidth 1.4", width, height);
    }
    if (lower.ends_with(".svg")) {
        return fmt::format("svg size {},{} font 'sans-serif,14' background 'white'", 3 * width / 4,
                           3 * height / 4);
    }
    if (lower.ends_with(".pdf")) {
        return fmt::format("pdfcairo size {}in,{}in font 'sans,12' linewidth 0.7",
                           static_cast<double>(width) / 152, static_cast<double>(height) / 150);
    }
    reject("the name {} must end in .png, .svg or .pdf", name);
}

// Between single quotes gnuplot expands nothing, not even backticks; only the line must not end.
std::string literal(std::string text) {
    std::replace_if(
        text.begin(), text.end(), [](unsigned char c) { return c < ' '; }, ' ');
    return fmt::format("'{}'", replace_all(text, "'", "’"));
}

struct Range {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();
};

// Never empty, which gnuplot would refuse: constant data and single points are ordinary results.
Range not_empty(const Range& range) {
    const double size = std::max(std::abs(range.low), std::abs(range.high));
    if (range.low > range.high || size < 1e-290) {
        return {-1, 1};
    }
    if (range.high - range.low <= 1e-12 * size) {
        return {range.low - size / 10, range.high + size / 10};
    }
    return range;
}

Range range_of(const Panel& panel, double Point::*coordinate) {
    Range range;
    for (const Series& series : panel.series) {
        for (const Point& point : series.points) {
            range = {std::min(range.low, point.*coordinate),
                     std::max(range.high, point.*coordinate)};
        }
    }
    return not_empty(range);
}

// Enough digits to tell neighbouring ticks apart, and one notation along the whole axis.
std::string tick_format(const Range& range) {
    const double size = std::max(std::abs(range.low), std::abs(range.high));
    const int digits = static_cast<int>(std::log10(size / (range.high - range.low)) + 1.5);
    return size >= 1e-2 && size < 1e6 ? fmt::format("%.{}g", std::max(6, digits + 2))
                                      : fmt::format("%.{}e", std::max(1, digits));
}

// At most eight, so that their numbers do not run into each other.
std::string tick_list(const std::vector<double>& values) {
    std::vector<std::string> ticks;
    for (std::size_t i = 0; i < values.size(); i += (values.size() + 7) / 8) {
        ticks.push_back(fmt::format("{}", values[i]));
    }
    return join(ticks, ", ");
}

// Left to itself, gnuplot 6 spaces the ticks of a short logarithmic axis linearly.
std::vector<double> log_ticks(const Range& range) {
    using Limits = std::numeric_limits<double>;
    const bool is_short = range.high < 100 * range.low;
    std::vector<double> ticks;
    for (int exponent = Limits::min_exponent10; exponent <= Limits::max_exponent10; ++exponent) {
        for (const int digit : {1, 2, 5}) {
            const double tick = digit * std::pow(10.0, exponent);
            if ((digit == 1 || is_short) && range.low <= tick && tick <= range.high) {
                ticks.push_back(tick);
            }
        }
    }
    return ticks;
}

std::string x_axis(const Panel& panel) {
    const Range x = range_of(panel, &Point::x);
    if (panel.log_x) {
        std::vector<double> ticks;
        for (const Point& point : panel.series.front().points) {
            ticks.push_back(point.x);
        }
        return fmt::format("set xrange [{:e}:{:e}]\nset logscale x\nset xtics ({})\n", x.low / 1.2,
                           x.high * 1.2, tick_list(ticks));
    }
    const double width = x.high - x.low;
    double margin = panel.rows.empty() ? 0 : width / 24;
    if (panel.equal_scales) {
        // At least as wide as it is high, or the ticks' numbers would run into each other.
        const Range y = range_of(panel, &Point::y);
        margin = std::max(width / 24, (1.4 * (y.high - y.low) - width) / 2);
    }
    return fmt::format("unset logscale x\nset xtics autofreq\nset xrange [{:.17e}:{:.17e}]\n",
                       x.low - margin, x.high + margin);
}

std::string y_axis(const Panel& panel) {
    const Range y = range_of(panel, &Point::y);
    if (!panel.rows.empty()) {
        std::vector<std::string> ticks;
        ticks.reserve(panel.rows.size());
        for (const std::string& row : panel.rows) {
            ticks.push_back(
                fmt::format("{} {}", literal(replace_all(row, "%", "%%")), ticks.size()));
        }
        return fmt::format("unset logscale y\nset yrange [{}-0.4:-0.6]\nset ytics ({})\n",
                           ticks.size(), join(ticks, ", "));
    }
    if (panel.log_y) {
        const Range padded{y.low / 2, y.high * 2};
        return fmt::format(
            "set yrange [{:e}:{:e}]\nset logscale y\nset format y '%.0e'\nset ytics ({})\n",
            padded.low, padded.high, tick_list(log_ticks(padded)));
    }
    const double margin = (y.high - y.low) / 16;
    return fmt::format(
        "unset logscale y\nset ytics autofreq\nset yrange [{:.17e}:{:.17e}]\nset format y '{}'\n",
        y.low - margin, y.high + margin, tick_format(y));
}

std::string axes(const Panel& panel) {
    return x_axis(panel) + y_axis(panel) +
           (panel.equal_scales ? "set size ratio -1\n" : "set size noratio\n");
}

std::string stroke(const Series& series, std::string_view colour) {
    const auto coloured = [&](std::string_view how) {
        return fmt::format("{} linecolor rgb '{}'", how, colour);
    };
    switch (series.style) {
    case Style::area:
        return "filledcurves closed fillcolor rgb '#E2E2E2' fillstyle solid border rgb '#777777'";
    case Style::bars:
        return "vectors nohead linewidth 1.5 linecolor rgb 'black'";
    case Style::marked:
        return coloured("linespoints linewidth 2 pointtype 7");
    case Style::rings:
        return coloured("points pointtype 6 pointsize 1.2 linewidth 1.5");
    case Style::squares:
        return coloured("points pointtype 4 pointsize 1.1 linewidth 1.5");
    case Style::crosses:
        return coloured("points pointtype 2 pointsize 1.2 linewidth 1.5");
    default:
        if (series.style == Style::dots || series.points.size() == 1) {
            return coloured("points pointtype 7 pointsize 0.6");
        }
        return coloured(series.style == Style::dashed ? "lines linewidth 2 dashtype (8,6)"
                                                      : "lines linewidth 2");
    }
}

std::string datablock_name(std::size_t panel, std::size_t series) {
    return fmt::format("$panel{}_series{}", panel, series);
}

// gnuplot reads its input a byte at a time, so a map's values go to it as small whole numbers.
constexpr double map_levels = 999;

// Larger values would overflow in gnuplot's arithmetic.
Range range_of(const ColourMap& map) {
    const auto [low, high] = std::ranges::minmax(map.values);
    return not_empty({std::clamp(low, -1e250, 1e250), std::clamp(high, -1e250, 1e250)});
}

std::string map_datablock(const ColourMap& map) {
    const auto [low, high] = range_of(map);
    std::string text = "$map << END\n";
    for (std::size_t n = 0; n < map.values.size(); ++n) {
        const double share = std::clamp((map.values[n] - low) / (high - low), 0.0, 1.0);
        text +=
            fmt::format("{:.0f}{}", map_levels * share, (n + 1) % map.columns == 0 ? '\n' : ' ');
    }
    return text + "END\n";
}

// These stand before the multiplot, inside which gnuplot 6 takes no data.
std::string datablocks(const Figure& figure) {
    std::string text;
    for (std::size_t i = 0; i < figure.size(); ++i) {
        for (std::size_t j = 0; j < figure[i].series.size(); ++j) {
            const Series& series = figure[i].series[j];
            text += datablock_name(i, j) + " << END\n";
            for (const Point& point : series.points) {
                text += series.style == Style::bars
                            ? fmt::format("{} {} 0 1\n", point.x, point.y - 0.5)
                            : fmt::format("{} {}\n", point.x, point.y);
            }
            text += "END\n";
        }
        if (const std::optional<ColourMap>& map = figure[i].map) {
            text += map_datablock(*map);
        }
    }
    return text;
}

// The palette is viridis, whose brightness rises evenly. A long, thin domain is stretched.
std::string map_script(const ColourMap& map) {
    const Range range = range_of(map);
    const Point size{map.high.x - map.low.x, map.high.y - map.low.y};
    const std::size_t rows = map.values.size() / map.columns;
    return fmt::format(
        "unset grid\nunset logscale\nset tics autofreq\nset format '% h'\nset border 15\n"
        "set rmargin at screen 0.89\nset size ratio {:e}\n"
        "set xrange [{:.17e}:{:.17e}]\nset yrange [{:.17e}:{:.17e}]\n"
        "set cbrange [{:.17e}:{:.17e}]\nset format cb '{}'\n"
        "set palette defined (0 '#440154', 1 '#472D7B', 2 '#3B528B', 3 '#2C728E', 4 '#21918C', "
        "5 '#28AE80', 6 '#5EC962', 7 '#ADDC30', 8 '#FDE725')\n"
        "plot $map matrix using ({:.17e} + ($1 + 0.5) * {:.17e}):({:.17e} + ($2 + 0.5) * {:.17e}):"
        "({:.17e} + $3 * {:.17e}) with image notitle\n",
        std::clamp(size.y / size.x, 0.5, 1.5), map.low.x, map.high.x, map.low.y, map.high.y,
        range.low, range.high, tick_format(range), map.low.x,
        size.x / static_cast<double>(map.columns), map.low.y, size.y / static_cast<double>(rows),
        range.low, (range.high - range.low) / map_levels);
}

std::string series_script(const Panel& panel, std::size_t index) {
    std::vector<std::string> plots;
    std::size_t coloured = 0;
    for (std::size_t j = 0; j < panel.series.size(); ++j) {
        const Series& series = panel.series[j];
        const char* const colour = colours[coloured % colours.size()];
        coloured += series.style == Style::area || series.style == Style::bars ? 0 : 1;
        if (!series.points.empty()) {
            plots.push_back(fmt::format("{} with {} title {}", datablock_name(index, j),
                                        stroke(series, colour), literal(series.label)));
        }
    }
    return fmt::format("{}plot {}\n", axes(panel),
                       plots.empty() ? "NaN notitle" : join(plots, ", "));
}

std::string panel_script(const Panel& panel, std::size_t index) {
    return fmt::format("set title {}\nset xlabel {}\nset ylabel {}\n{}", literal(panel.title),
                       literal(panel.x_label), literal(panel.y_label),
                       panel.map ? map_script(*panel.map) : series_script(panel, index));
}

// The data is inline and the image goes to standard output, so gnuplot never sees a file name.
std::string figure_script(const Figure& figure, const std::string& name) {
    std::string script = fmt::format("set encoding utf8\n"
                                     "set terminal {} noenhanced\n"
                                     "set border 3 linecolor rgb '#444444'\n"
                                     "set tics out nomirror scale 0.6 textcolor rgb 'black'\n"
                                     "set grid linetype 1 linecolor rgb '#E4E4E4'\n"
                                     "set key reverse Left horizontal samplen 3 width 1\n"
                                     "set bmargin 5.5\n"
                                     "set rmargin 4\n"
                                     "set multiplot layout 1,{}\n",
                                     terminal(name, figure), figure.size());
    for (std::size_t i = 0; i < figure.size(); ++i) {
        // Under the panel, where it cannot hide data.
        script += fmt::format("set key at screen {}, screen 0.02 center bottom\n",
                              (static_cast<double>(i) + 0.56) / static_cast<double>(figure.size()));
        script += panel_script(figure[i], i);
    }
    return datablocks(figure) + script + "unset multiplot\nunset output\n";
}

} // namespace

void check_plot_format(const std::string& name) {
    terminal(name, {});
}

bool draw(const Figure& figure, const OutputPath& path) {
    const std::optional<std::string> image = run_gnuplot(figure_script(figure, path.name()));
    if (!image) {
        warn(fmt::format(
            "gnuplot is not installed, so {} was not drawn (Debian, Ubuntu: gnuplot-nox)",
            path.name()));
        return false;
    }
    OutputFile file(path);
    file.write(*image);
    file.commit();
    return true;
}

} // namespace afsbp::cli
