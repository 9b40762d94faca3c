#include "files/csv/state_file.hpp"

#include "files/csv/edge_column.hpp"
#include "files/csv/state_columns.hpp"
#include "files/csv/writer.hpp"
#include "files/line_reader.hpp"
#include "support/console.hpp"
#include "support/error.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace afsbp::cli {
namespace {

// What follows the marker, if the line is a comment.
std::optional<std::string_view> comment_text(std::string_view line) {
    line = trim(line);
    if (!line.starts_with("//") && line.find_first_of("#%!") != 0) {
        return std::nullopt;
    }
    // Excel's failed formulas are damaged rows.
    for (const char* error : {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"}) {
        if (line.starts_with(error)) {
            return std::nullopt;
        }
    }
    return line.substr(std::min(line.find_first_not_of("#%!/"), line.size()));
}

class StateReader {
public:
    StateReader(std::string path, Ends ends) : path_(std::move(path)), ends_(ends) {
        LineReader reader(path_);
        for (std::string line; reader.next(line);) {
            undo_typography(line);
            try {
                add_line(line, reader.line_number());
            } catch (const std::invalid_argument& error) {
                reject("{}:{}: {}", path_, reader.line_number(), error.what());
            }
        }
        if (values_.empty()) {
            blame(path_, [&] { preamble_.reject_as_empty(); });
        }
    }

    MeshState finish(const std::optional<Domain>& domain, bool x_gives_edges) && {
        if (ends_ == Ends::open && (!has_end_point() || values_.size() == 1)) {
            reject("{}:{}: with open ends, a row for each cell must be followed by one with the "
                   "right end's x and point, and no average",
                   path_, lines_.back());
        }
        if (x_gives_edges) {
            return {uneven_mesh(domain), std::move(values_)};
        }
        const std::vector<double>& x = edges_.values();
        if (x.size() > 1) {
            check_spacing();
            if (ends_ == Ends::periodic) {
                check_end_point(domain);
            }
        } else if (!domain) {
            reject("{}: {} does not tell the width of the cells; give --domain", path_,
                   columns_->x ? "a single row" : "a file without a column 'x'");
        }
        const std::size_t cells = values_.size() / 2;
        const Grid grid = blame(path_, [&] {
            return domain                ? Grid(domain->x_min, domain->x_max, cells)
                   : ends_ == Ends::open ? Grid(x.front(), x.back(), cells)
                                         : edges_.grid();
        });
        return {{grid, ends_}, std::move(values_)};
    }

private:
    [[nodiscard]] bool has_end_point() const { return values_.size() % 2 == 1; }

    [[nodiscard]] Mesh uneven_mesh(const std::optional<Domain>& domain) const {
        if (!columns_->x) {
            reject("{}: a file without a column 'x' does not tell the edges", path_);
        }
        std::vector<double> x = edges_.values();
        if (const auto fall = std::ranges::adjacent_find(x, std::greater_equal());
            fall != x.end()) {
            reject("{}:{}: the edges must rise, but x goes from {} to {}", path_,
                   lines_[static_cast<std::size_t>(fall - x.begin()) + 1], fall[0], fall[1]);
        }
        if (ends_ == Ends::periodic) {
            if (!domain) {
                reject("{}: a periodic table does not tell where its last cell ends; give --domain",
                       path_);
            }
            x.push_back(domain->x_max);
        }
        return blame(path_, [&] { return Mesh(x, ends_); });
    }

    // As pandas, NumPy and R write a value that is missing. Between spaces the field is gone.
    bool is_end_row(const StateColumns& columns) {
        if (ends_ != Ends::open) {
            return false;
        }
        if (fields_.size() + 1 == columns.count &&
            (columns.separator == ' ' || columns.average == fields_.size())) {
            fields_.insert(fields_.begin() + static_cast<std::ptrdiff_t>(columns.average), "");
        }
        const std::string average =
            fields_.size() == columns.count ? lower_case(fields_[columns.average]) : "0";
        return average.empty() || average == "nan" || average == "na";
    }

    void add_line(std::string_view line, std::size_t number) {
        if (const auto comment = comment_text(line)) {
            if (!columns_) {
                preamble_.add_comment(*comment);
            }
            return;
        }
        line = line.substr(0, line.find(" # "));
        if (line.find_first_not_of(" \t,;|\"") == std::string_view::npos) {
            return;
        }
        if (!columns_) {
            columns_ = preamble_.add_line(line);
        }
        if (columns_) {
            add_row(line, *columns_);
            lines_.push_back(number);
        }
    }

    void add_row(std::string_view line, const StateColumns& columns) {
        split(line, columns.separator, fields_);
        while (fields_.size() > columns.count && fields_.back().empty()) {
            fields_.pop_back();
        }
        if (has_end_point()) {
            reject("only the last row may lack its average, and the one before this does");
        }
        const bool is_end = is_end_row(columns);
        if (fields_.size() != columns.count || (columns.numbered && !continues_numbering())) {
            reject("expected {} values, found {} in {}", columns.count - (columns.numbered ? 1 : 0),
                   fields_.size(), excerpt(line));
        }
        if (columns.x) {
            const Numeral x = number_in(*columns.x, "x");
            // pandas numbers columns that have no names. That shows only when x fails to rise.
            if (may_be_column_numbers_ && x.value <= 0) {
                edges_ = {};
                values_.clear();
                lines_.clear();
            }
            may_be_column_numbers_ =
                lines_.empty() && !may_be_column_numbers_ && fields_ == Fields{"0", "1", "2"};
            edges_.add(x);
        }
        values_.push_back(number_in(columns.point, "point").value);
        if (!is_end) {
            values_.push_back(number_in(columns.average, "average").value);
        }
    }

    bool continues_numbering() {
        if (lines_.empty()) {
            first_row_number_ = fields_.front() == "1" ? 1 : 0;
        }
        return fields_.front() == std::to_string(first_row_number_ + lines_.size());
    }

    Numeral number_in(std::size_t column, std::string_view name) {
        const std::string_view field = fields_[column];
        if (field.empty()) {
            reject("the value of '{}' is empty{}", name,
                   name == "average" ? "; for the row of an open end, give --inflow" : "");
        }
        const std::optional<Numeral> numeral = parse_numeral(field);
        if (!numeral || !std::isfinite(numeral->value)) {
            reject("the value of '{}' is {}, which is not a {}number", name, excerpt(field),
                   numeral ? "finite " : "");
        }
        if (numeral->decimal_mark != '\0') {
            // Otherwise one of the two might separate thousands.
            if (decimal_mark_ != '\0' && decimal_mark_ != numeral->decimal_mark) {
                reject("the value of '{}' is {}, but the decimal mark so far was '{}'", name,
                       excerpt(field), decimal_mark_);
            }
            decimal_mark_ = numeral->decimal_mark;
        }
        return *numeral;
    }

    void check_spacing() const {
        const std::vector<double>& x = edges_.values();
        if (!std::isfinite(2 * (x.back() - x.front()))) {
            reject("{}: the range of x is too large", path_);
        }
        if (const auto row = edges_.uneven_row()) {
            reject("{}:{}: x is uneven: it must rise in equal steps, and here goes from {} to {}; "
                   "for uneven cells, give --mesh input",
                   path_, lines_[*row], x[*row - 1], x[*row]);
        }
    }

    // People close a periodic grid with a row at x_max, which would pass for one more cell. Only
    // --domain settles that; without it the values and the roundness of x are the evidence.
    void check_end_point(const std::optional<Domain>& domain) const {
        const std::string where = fmt::format("{}:{}", path_, lines_.back());
        if (domain) {
            if (edges_.spans(domain->x_min, domain->x_max)) {
                reject("{}: the last row repeats the end point of the periodic domain; remove it",
                       where);
            }
            return;
        }
        double amplitude = 0;
        for (const double value : values_) {
            amplitude = std::max(amplitude, std::abs(value));
        }
        const auto agree = [&](std::size_t i, std::size_t j, double tolerance) {
            return std::abs(values_[i] - values_[j]) <= tolerance * amplitude;
        };
        const std::size_t last = values_.size() - 2;
        if (!agree(0, last, 1e-13)) {
            return;
        }
        const bool flat = agree(0, 2, 1e-9) || agree(last, last - 2, 1e-9);
        const int roundness = edges_.last_edge_roundness();
        constexpr std::string_view remedy =
            "remove it, or give --domain if it is a cell of its own";
        if (agree(1, last + 1, 1e-13) && !flat && roundness >= 0) {
            reject("{}: the last row repeats the first as a periodic end point; {}", where, remedy);
        }
        if (roundness > 0) {
            warn(fmt::format("{}: the last row may repeat the periodic end point; {}", where,
                             remedy));
        }
    }

    std::string path_;
    Ends ends_;
    Preamble preamble_;
    std::optional<StateColumns> columns_;
    Fields fields_;
    char decimal_mark_ = '\0';
    std::size_t first_row_number_ = 0;
    bool may_be_column_numbers_ = false;
    EdgeColumn edges_;
    std::vector<double> values_;
    std::vector<std::size_t> lines_;
};

} // namespace

MeshState read_state(const std::string& path, const std::optional<Domain>& domain, Ends ends,
                     bool x_gives_edges) {
    return StateReader(path, ends).finish(domain, x_gives_edges);
}

template <Real T> void write_state(const OutputPath& path, const Mesh& mesh, std::span<const T> u) {
    std::optional<CsvWriter> file;
    if (processes().is_root()) {
        file.emplace(path, "x,point,average");
    }
    processes().for_each_cell(u, [&](std::size_t cell, T point, T average) {
        file->row(mesh.edge(cell), point, average);
    });
    if (mesh.is_open()) {
        if (const double point = processes().end_point(u); file) {
            file->row(mesh.x_max(), point, std::nullopt);
        }
    }
    if (file) {
        file->commit();
    }
}

template void write_state(const OutputPath&, const Mesh&, std::span<const double>);
template void write_state(const OutputPath&, const Mesh&, std::span<const float>);

} // namespace afsbp::cli
