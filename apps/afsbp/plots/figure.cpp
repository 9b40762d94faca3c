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

std::string terminal(const std::string& name, std::size_t panels) {
    const std::string lower = lower_case(name);
    if (lower.ends_with(".png")) {
        return fmt::format("pngcairo size {},600 font 'sans,15' linewidth 1.4", 760 * panels);
    }
    if (lower.ends_with(".svg")) {
        return fmt::format("svg size {},450 font 'sans-serif,14' background 'white'", 570 * panels);
    }
    if (lower.ends_with(".pdf")) {
        return fmt::format("pdfcairo size {}in,4in font 'sans,12' linewidth 0.7", 5 * panels);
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
Range range_of(const Panel& panel, double Point::*coordinate) {
    Range range;
    for (const Series& series : panel.series) {
        for (const Point& point : series.points) {
            range = {std::min(range.low, point.*coordinate),
                     std::max(range.high, point.*coordinate)};
        }
    }
    const double size = std::max(std::abs(range.low), std::abs(range.high));
    if (range.low > range.high || size < 1e-290) {
        return {-1, 1};
    }
    if (range.high - range.low <= 1e-12 * size) {
        return {range.low - size / 10, range.high + size / 10};
    }
    return range;
}

// Enough digits to tell neighbouring ticks apart, and one notation along the whole axis.
std::string tick_format(const Range& range) {
    const double size = std::max(std::abs(range.low), std::abs(range.high));
    const int digits = static_cast<int>(std::log10(size / (range.high - range.low)) + 1.5);
    return size >= 1e-2 && size < 1e6 ? fmt::format("%.{}g", std::max(6, digits + 2))
                                      : fmt::format("%.{}e", std::max(1, digits));
}

std::string axes(const Panel& panel) {
    const Range x = range_of(panel, &Point::x);
    const Range y = range_of(panel, &Point::y);
    std::string script = fmt::format("set xrange [{:.17e}:{:.17e}]\n", x.low, x.high);
    if (panel.log_y) {
        return script + fmt::format("set yrange [{:e}:{:e}]\nset logscale y\nset format y '%.0e'\n",
                                    y.low / 2, y.high * 2);
    }
    const double margin = (y.high - y.low) / 16;
    return script +
           fmt::format("unset logscale y\nset yrange [{:.17e}:{:.17e}]\nset format y '{}'\n",
                       y.low - margin, y.high + margin, tick_format(y));
}

std::string_view stroke(const Series& series) {
    if (series.style == Style::dots || series.points.size() == 1) {
        return "points pointtype 7 pointsize 0.6";
    }
    return series.style == Style::dashed ? "lines linewidth 2 dashtype (8,6)" : "lines linewidth 2";
}

std::string panel_script(const Panel& panel) {
    std::vector<std::string> plots;
    std::string data;
    for (std::size_t i = 0; i < panel.series.size(); ++i) {
        const Series& series = panel.series[i];
        if (series.points.empty()) {
            continue;
        }
        plots.push_back(fmt::format("'-' with {} linecolor rgb '{}' title {}", stroke(series),
                                    colours[i % colours.size()], literal(series.label)));
        for (const Point& point : series.points) {
            data += fmt::format("{} {}\n", point.x, point.y);
        }
        data += "e\n";
    }
    return fmt::format("set title {}\nset xlabel {}\nset ylabel {}\n{}plot {}\n{}",
                       literal(panel.title), literal(panel.x_label), literal(panel.y_label),
                       axes(panel), plots.empty() ? "NaN notitle" : join(plots, ", "), data);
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
                                     terminal(name, figure.size()), figure.size());
    for (std::size_t i = 0; i < figure.size(); ++i) {
        // Under the panel, where it cannot hide data.
        script += fmt::format("set key at screen {}, screen 0.02 center bottom\n",
                              (static_cast<double>(i) + 0.56) / static_cast<double>(figure.size()));
        script += panel_script(figure[i]);
    }
    return script + "unset multiplot\nunset output\n";
}

} // namespace

void check_plot_format(const std::string& name) {
    terminal(name, 1);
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
