#include "files/hdf5/file.hpp"

#include "files/file_format.hpp"
#include "files/hdf5/storage.hpp"
#include "support/console.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

#include <hdf5.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string_view>
#include <system_error>

namespace afsbp::cli {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>);

// Far more than a flag has values.
constexpr hssize_t max_texts = 1024;

template <class Number> hid_t hdf5_type() {
    return std::is_same_v<Number, double>  ? H5T_NATIVE_DOUBLE
           : std::is_same_v<Number, float> ? H5T_NATIVE_FLOAT
           : std::is_signed_v<Number>      ? H5T_NATIVE_INT64
                                           : H5T_NATIVE_UINT64;
}

hid_t text_type() {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

// Without times, equal results are equal files.
hid_t without_timestamps(hid_t property_class) {
    const hid_t properties = H5Pcreate(property_class);
    H5Pset_obj_track_times(properties, false);
    return properties;
}

// Files are replaced whole, and many cluster file systems have no locks. H5Pset_file_locking would
// not do: HDF5 1.12.0 lacks it, and older releases still lock a virtual dataset's sources, and read
// zeros if that fails. This runs before main, and so before any thread.
[[maybe_unused]] const int no_locks_by_default = setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);

// The first call of every use of the library.
void start_hdf5() {
    // Its clean-up at exit crashes on a file that a full disk kept from closing.
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

hid_t create_hdf5(const std::string& path) {
    start_hdf5();
    const Hdf5Id creation(without_timestamps(H5P_FILE_CREATE));
    errno = 0;
    return H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, H5P_DEFAULT);
}

std::string first_bytes(const std::string& path) {
    std::string bytes(32, '\0');
    std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
    return bytes;
}

// Why the last call failed, if that was not for damage. Only HDF5's words tell these causes apart.
std::optional<std::string> known_cause() {
    std::string words;
    const auto add = [](unsigned, const H5E_error2_t* error, void* text) {
        // The names of files and objects may say anything. They come after one of these signs.
        const std::string_view all = error->desc != nullptr ? error->desc : "";
        static_cast<std::string*>(text)->append(all.substr(0, all.find_first_of("'\":="))) += '\n';
        return 0;
    };
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, add, &words);
    const auto says = [&](const char* phrase) { return words.find(phrase) != std::string::npos; };
    if (says("unable to lock")) {
        return "cannot be locked; close it in the program that is writing it, or unset "
               "HDF5_USE_FILE_LOCKING";
    }
    if (says("already open for write")) {
        return "is marked as open for writing; close it there, or after a crash run h5clear -s on "
               "it";
    }
    // Any stray bytes pass for an object header of an unknown version.
    if (const std::string cause = words.substr(0, words.find('\n'));
        cause.find("version") != std::string::npos && !says("object header version")) {
        return fmt::format(
            "is in a format that HDF5 {}.{}.{} does not know ({}); save it in an older one, as "
            "h5py does with libver='earliest', or build afsbp with a newer HDF5",
            H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE, cause);
    }
    return std::nullopt;
}

// Where `name` leads, if it is a soft or an external link.
std::optional<std::string> link_target(hid_t file, const std::string& name) {
    H5L_info_t link{};
    if (H5Lget_info(file, name.c_str(), &link, H5P_DEFAULT) < 0 || link.type == H5L_TYPE_HARD) {
        return std::nullopt;
    }
    std::string value(link.u.val_size, '\0');
    H5Lget_val(file, name.c_str(), value.data(), value.size(), H5P_DEFAULT);
    const char* other_file = "the same file";
    const char* object = value.c_str();
    if (link.type == H5L_TYPE_EXTERNAL) {
        H5Lunpack_elink_val(value.data(), value.size(), nullptr, &other_file, &object);
    }
    return fmt::format("'{}' in {}", object, other_file);
}

hid_t open_hdf5(const std::string& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0) {
        reject("cannot read {}: {}", path, std::strerror(errno));
    }
    if (!S_ISREG(status.st_mode)) {
        reject("{}: HDF5 can be read only from a regular file", path);
    }
    start_hdf5();
    const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
    if (file >= 0) {
        return file;
    }
    if (const auto cause = known_cause()) {
        reject("{}: the file {}", path, *cause);
    }
    if (H5Fis_hdf5(path.c_str()) > 0) {
        reject("{}: the file is truncated or damaged", path);
    }
    if (const auto format = format_by_signature(first_bytes(path))) {
        reject("{}: this is {}, not an HDF5 file; {}", path, format->name, format->remedy);
    }
    reject("{}: {}", path, status.st_size == 0 ? "the file is empty" : "this is not an HDF5 file");
}

struct AttributePlace {
    std::string owner;
    std::string name;
};

AttributePlace place_of(const std::string& name) {
    const std::size_t slash = name.rfind('/');
    return {slash == std::string::npos ? "/" : name.substr(0, slash), name.substr(slash + 1)};
}

} // namespace

bool is_hdf5_name(const std::string& name) {
    return lower_case(name).ends_with(".h5") || lower_case(name).ends_with(".hdf5");
}

bool is_hdf5_file(const std::string& path) {
    std::error_code error;
    return is_hdf5_name(path) || (std::filesystem::is_regular_file(path, error) &&
                                  first_bytes(path).starts_with("\x89HDF"));
}

bool Hdf5Id::close() {
    const hid_t id = std::exchange(id_, -1);
    return id < 0 || H5Idec_ref(id) >= 0;
}

Hdf5Writer::Hdf5Writer(const std::string& path, std::string name)
    : name_(std::move(name)), file_(checked(create_hdf5(path))) {}

std::int64_t Hdf5Writer::checked(std::int64_t result) const {
    if (result < 0) {
        const int error = errno != 0 ? errno : EIO;
        throw std::system_error(error, std::generic_category(), "cannot write " + name_);
    }
    errno = 0;
    return result;
}

void Hdf5Writer::group(const std::string& name) {
    const Hdf5Id creation(without_timestamps(H5P_GROUP_CREATE));
    const Hdf5Id made(checked(H5Gcreate2(file_, name.c_str(), H5P_DEFAULT, creation, H5P_DEFAULT)));
}

void Hdf5Writer::write_attribute(const std::string& name, std::int64_t type, std::int64_t space,
                                 const void* values) {
    const AttributePlace place = place_of(name);
    const Hdf5Id owner(checked(H5Oopen(file_, place.owner.c_str(), H5P_DEFAULT)));
    const Hdf5Id made(
        checked(H5Acreate2(owner, place.name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT)));
    checked(H5Awrite(made, type, values));
}

template <class Number> void Hdf5Writer::attribute(const std::string& name, Number value) {
    write_attribute(name, hdf5_type<Number>(), Hdf5Id(H5Screate(H5S_SCALAR)), &value);
}

void Hdf5Writer::texts(const std::string& name, const std::vector<std::string>& values) {
    std::vector<const char*> pointers(values.size());
    std::ranges::transform(values, pointers.begin(), &std::string::c_str);
    const hsize_t count = values.size();
    write_attribute(name, Hdf5Id(text_type()), Hdf5Id(H5Screate_simple(1, &count, nullptr)),
                    pointers.data());
}

std::int64_t Hdf5Writer::create_table(const std::string& name, std::int64_t type, std::size_t rows,
                                      std::size_t columns) {
    const std::array<hsize_t, 2> extent{rows, columns};
    const Hdf5Id space(H5Screate_simple(columns > 0 ? 2 : 1, extent.data(), nullptr));
    const Hdf5Id creation(without_timestamps(H5P_DATASET_CREATE));
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    return checked(
        H5Dcreate2(file_, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
}

void Hdf5Writer::table(const std::string& name, std::span<const double> values,
                       std::size_t columns) {
    Hdf5Id made(create_table(name, H5T_NATIVE_DOUBLE,
                             values.size() / std::max<std::size_t>(columns, 1), columns));
    if (!values.empty()) {
        checked(H5Dwrite(made, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    }
    checked(made.close() ? 0 : -1);
}

template <class Number>
std::uint64_t Hdf5Writer::reserve(const std::string& name, std::size_t rows, std::size_t columns) {
    const Hdf5Id made(create_table(name, hdf5_type<Number>(), rows, columns));
    const haddr_t offset = H5Dget_offset(made);
    checked(offset == HADDR_UNDEF ? -1 : 0);
    return offset;
}

void Hdf5Writer::close() {
    checked(file_.close() ? 0 : -1);
}

Hdf5Reader::Hdf5Reader(std::string path) : path_(std::move(path)), file_(open_hdf5(path_)) {}

std::int64_t Hdf5Reader::checked(std::int64_t result, const std::string& name) const {
    if (result < 0) {
        reject("{}: '{}' {}", path_, name,
               known_cause().value_or("is missing, damaged or of the wrong type"));
    }
    return result;
}

bool Hdf5Reader::has_group(const std::string& name) const {
    return H5Lexists(file_, name.c_str(), H5P_DEFAULT) > 0;
}

std::vector<std::string> Hdf5Reader::attributes_of(const std::string& group) const {
    const Hdf5Id owner(checked(H5Gopen2(file_, group.c_str(), H5P_DEFAULT), group));
    const auto add = [](hid_t, const char* name, const H5A_info_t*, void* names) {
        static_cast<std::vector<std::string>*>(names)->emplace_back(name);
        return 0;
    };
    std::vector<std::string> names;
    checked(H5Aiterate2(owner, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names), group);
    return names;
}

std::int64_t Hdf5Reader::open_attribute(const std::string& name) const {
    const AttributePlace place = place_of(name);
    return checked(
        H5Aopen_by_name(file_, place.owner.c_str(), place.name.c_str(), H5P_DEFAULT, H5P_DEFAULT),
        name);
}

template <class Number>
Number Hdf5Reader::attribute(const std::string& name, bool any_number) const {
    const Hdf5Id found(open_attribute(name));
    checked(H5Sget_simple_extent_npoints(Hdf5Id(H5Aget_space(found))) == 1 ? 0 : -1, name);
    Number value{};
    checked(H5Aread(found, hdf5_type<Number>(), &value), name);
    if (!any_number && !std::isfinite(static_cast<double>(value))) {
        reject("{}: '{}' is {}, which is not a finite number", path_, name, value);
    }
    return value;
}

std::vector<std::string> Hdf5Reader::texts(const std::string& name) const {
    const Hdf5Id found(open_attribute(name));
    const hssize_t count = H5Sget_simple_extent_npoints(Hdf5Id(H5Aget_space(found)));
    checked(count >= 1 && count <= max_texts ? 0 : -1, name);
    std::vector<char*> pointers(static_cast<std::size_t>(count));
    checked(H5Aread(found, Hdf5Id(text_type()), pointers.data()), name);
    std::vector<std::string> values;
    for (char* const pointer : pointers) {
        values.emplace_back(pointer != nullptr ? pointer : "");
        H5free_memory(pointer);
    }
    return values;
}

std::int64_t Hdf5Reader::open_table(const std::string& name) const {
    const hid_t table = H5Dopen2(file_, name.c_str(), H5P_DEFAULT);
    if (table < 0 && !known_cause()) {
        if (const auto target = link_target(file_, name)) {
            reject("{}: '{}' is a link to {}, which is missing or no dataset; put it back", path_,
                   name, *target);
        }
    }
    return checked(table, name);
}

Hdf5Reader::Shape Hdf5Reader::shape(const std::string& table) const {
    const Hdf5Id found(open_table(table));
    const Hdf5Id space(H5Dget_space(found));
    if (const int dimensions = H5Sget_simple_extent_ndims(space); dimensions != 2) {
        reject("{}: '{}' must have two dimensions, not {}", path_, table, dimensions);
    }
    std::array<hsize_t, 2> extent{};
    checked(H5Sget_simple_extent_dims(space, extent.data(), nullptr), table);
    return {extent[0], extent[1]};
}

template <class Number>
void Hdf5Reader::read(const std::string& table, std::size_t first_row,
                      std::span<Number> values) const {
    const Hdf5Id found(open_table(table));
    const StorageFaults faults =
        blame(path_, [&] { return check_storage(found, fmt::format("'{}'", table)); });
    if (!faults.unwritten.empty()) {
        warn(fmt::format("{}: {}", path_, faults.unwritten));
    }
    if (values.empty()) {
        return;
    }
    const std::size_t columns = shape(table).columns;
    const std::array<hsize_t, 2> start{first_row, 0};
    const std::array<hsize_t, 2> extent{values.size() / columns, columns};
    const Hdf5Id in_file(H5Dget_space(found));
    const Hdf5Id in_memory(H5Screate_simple(2, extent.data(), nullptr));
    checked(
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr),
        table);
    const herr_t result =
        H5Dread(found, hdf5_type<Number>(), in_memory, in_file, H5P_DEFAULT, values.data());
    if (result < 0 && !faults.missing_filter.empty()) {
        reject("{}: {}", path_, faults.missing_filter);
    }
    checked(result, table);
}

std::vector<double> Hdf5Reader::list(const std::string& name, std::size_t size) const {
    const Hdf5Id found(open_table(name));
    const Hdf5Id space(H5Dget_space(found));
    if (H5Sget_simple_extent_ndims(space) != 1 ||
        std::cmp_not_equal(H5Sget_simple_extent_npoints(space), size)) {
        reject("{}: '{}' must have one dimension, and {} values", path_, name, size);
    }
    const StorageFaults faults =
        blame(path_, [&] { return check_storage(found, fmt::format("'{}'", name)); });
    if (!faults.unwritten.empty()) {
        reject("{}: {}", path_, faults.unwritten);
    }
    std::vector<double> values(size);
    checked(H5Dread(found, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), name);
    return values;
}

template void Hdf5Writer::attribute(const std::string&, double);
template void Hdf5Writer::attribute(const std::string&, std::int64_t);
template void Hdf5Writer::attribute(const std::string&, std::uint64_t);
template std::uint64_t Hdf5Writer::reserve<double>(const std::string&, std::size_t, std::size_t);
template std::uint64_t Hdf5Writer::reserve<float>(const std::string&, std::size_t, std::size_t);
template double Hdf5Reader::attribute(const std::string&, bool) const;
template std::int64_t Hdf5Reader::attribute(const std::string&, bool) const;
template std::uint64_t Hdf5Reader::attribute(const std::string&, bool) const;
template void Hdf5Reader::read(const std::string&, std::size_t, std::span<double>) const;
template void Hdf5Reader::read(const std::string&, std::size_t, std::span<float>) const;

} // namespace afsbp::cli
