// The few things that state files need of HDF5. Names are paths in the file, as "run/steps".
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace afsbp::cli {

/// Whether a name ends in .h5 or .hdf5.
[[nodiscard]] bool is_hdf5_name(const std::string& name);

/// Whether a file to be read has such a name, or begins as HDF5 does.
[[nodiscard]] bool is_hdf5_file(const std::string& path);

/// Owns one of the library's identifiers.
class Hdf5Id {
public:
    explicit Hdf5Id(std::int64_t id) : id_(id) {}
    Hdf5Id(const Hdf5Id&) = delete;
    Hdf5Id& operator=(const Hdf5Id&) = delete;
    ~Hdf5Id() { close(); }

    operator std::int64_t() const { return id_; }

    /// False on an error.
    bool close();

private:
    std::int64_t id_;
};

/// Numbers are double, float, int64_t or uint64_t. A failure throws std::system_error.
class Hdf5Writer {
public:
    /// Messages call the file `name`.
    Hdf5Writer(const std::string& path, std::string name);

    void group(const std::string& name);
    template <class Number> void attribute(const std::string& name, Number value);
    void texts(const std::string& name, const std::vector<std::string>& values);
    /// With 0 columns, it has one dimension.
    void table(const std::string& name, std::span<const double> values, std::size_t columns);

    /// Makes room for a table, and returns where in the file its values are to be written.
    template <class Number>
    std::uint64_t reserve(const std::string& name, std::size_t rows, std::size_t columns);

    void close();

private:
    std::int64_t checked(std::int64_t result) const;
    std::int64_t create_table(const std::string& name, std::int64_t type, std::size_t rows,
                              std::size_t columns);
    void write_attribute(const std::string& name, std::int64_t type, std::int64_t space,
                         const void* values);

    std::string name_;
    Hdf5Id file_;
};

/// Numbers are converted to the type asked for. What is missing or damaged is rejected by name.
class Hdf5Reader {
public:
    struct Shape {
        std::size_t rows;
        std::size_t columns;
    };

    explicit Hdf5Reader(std::string path);

    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] bool has_group(const std::string& name) const;
    [[nodiscard]] std::vector<std::string> attributes_of(const std::string& group) const;

    /// Rejects a number that is not finite, unless `any_number` is set.
    template <class Number>
    [[nodiscard]] Number attribute(const std::string& name, bool any_number = false) const;
    [[nodiscard]] std::vector<std::string> texts(const std::string& name) const;

    [[nodiscard]] Shape shape(const std::string& table) const;
    /// As many rows as fill `values`. Warns of a table that was written only in part.
    template <class Number>
    void read(const std::string& table, std::size_t first_row, std::span<Number> values) const;
    /// All of a dataset of one dimension, which must have this size.
    [[nodiscard]] std::vector<double> list(const std::string& name, std::size_t size) const;

private:
    std::int64_t checked(std::int64_t result, const std::string& name) const;
    [[nodiscard]] std::int64_t open_attribute(const std::string& name) const;
    [[nodiscard]] std::int64_t open_table(const std::string& name) const;

    std::string path_;
    Hdf5Id file_;
};

} // namespace afsbp::cli
