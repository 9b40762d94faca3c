#include "files/hdf5/storage.hpp"

#include "files/hdf5/file.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <sstream>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace afsbp::cli {
namespace {

namespace fs = std::filesystem;
using Extent = std::array<hsize_t, H5S_MAX_RANK>;

// Only virtual datasets that are their own sources go deeper.
constexpr int max_source_depth = 16;
constexpr std::string_view origin_mark = "${ORIGIN}";

// The text that get(buffer, size) writes.
template <class Get> std::string name_from(const Get& get) {
    std::array<char, PATH_MAX + 1> buffer{};
    get(buffer.data(), buffer.size() - 1);
    return buffer.data();
}

// A source's name may be a pattern, with %b for the number of a block. This is the first.
std::string first_block_name(const std::string& pattern) {
    std::string name;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
        const bool escaped = pattern[i] == '%' && i + 1 < pattern.size();
        i += escaped ? 1 : 0;
        name += escaped && pattern[i] == 'b' ? '0' : pattern[i];
    }
    return name;
}

std::string source_prefixes() {
    const char* const prefixes = std::getenv("HDF5_VDS_PREFIX");
    return prefixes != nullptr ? prefixes : "";
}

// HDF5 does not tell which file it takes, so this searches as H5F_prefix_open_file does.
hid_t open_source_file(hid_t dataset, fs::path name) {
    const Hdf5Id own_file(H5Iget_file_id(dataset));
    if (name == ".") {
        return H5Freopen(own_file);
    }
    std::vector<fs::path> candidates;
    if (name.is_absolute()) {
        candidates.push_back(name);
        name = name.filename();
    }
    const fs::path own_path =
        name_from([&](char* text, std::size_t size) { H5Fget_name(dataset, text, size); });
    std::error_code error;
    const fs::path origin = fs::absolute(own_path, error).parent_path();
    // The entries of the list are taken as they stand. Then the whole of it serves as one more,
    // and only there, and at its start, is ${ORIGIN} expanded.
    const std::string prefixes = source_prefixes();
    std::istringstream list(prefixes);
    for (std::string prefix; std::getline(list, prefix, ':');) {
        if (!prefix.empty()) {
            candidates.push_back(prefix / name);
        }
    }
    if (prefixes.starts_with(origin_mark)) {
        candidates.push_back((origin.native() + '/' + prefixes.substr(origin_mark.size())) / name);
    }
    candidates.insert(candidates.end(),
                      {origin / name, name, fs::canonical(own_path, error).parent_path() / name});
    const Hdf5Id access(H5Fget_access_plist(own_file));
    for (const fs::path& candidate : candidates) {
        if (const hid_t file = H5Fopen(candidate.c_str(), H5F_ACC_RDONLY, access); file >= 0) {
            return file;
        }
    }
    return H5I_INVALID_HID;
}

// Whether a source of this `space` has what a mapping selects of it, which is `count` values.
bool holds_selection(hid_t space, hid_t selection, hssize_t count) {
    if (H5Sget_simple_extent_npoints(space) < count) {
        return false;
    }
    Extent extent{};
    Extent first{};
    Extent last{};
    const int rank = H5Sget_simple_extent_dims(space, extent.data(), nullptr);
    return H5Sget_select_type(selection) != H5S_SEL_HYPERSLABS ||
           H5Sget_select_bounds(selection, first.data(), last.data()) < 0 ||
           std::equal(last.begin(), last.begin() + std::max(rank, 0), extent.begin(), std::less());
}

class StorageCheck {
public:
    StorageCheck(hid_t dataset, std::string label, StorageFaults& faults, int depth)
        : dataset_(dataset), creation_(H5Dget_create_plist(dataset)), space_(H5Dget_space(dataset)),
          label_(std::move(label)), faults_(faults), depth_(depth) {}

    void run() {
        if (H5Sget_simple_extent_npoints(space_) <= 0) {
            return;
        }
        const H5D_layout_t layout = H5Pget_layout(creation_);
        if (layout == H5D_VIRTUAL) {
            check_mappings();
        } else if (layout == H5D_CHUNKED) {
            check_filters();
            check_chunks();
        } else if (H5Pget_external_count(creation_) > 0) {
            check_external_files();
        } else if (H5Dget_storage_size(dataset_) == 0) {
            note_unwritten(true);
        }
    }

private:
    void note_unwritten(bool wholly) {
        H5D_fill_value_t kind = H5D_FILL_VALUE_UNDEFINED;
        H5D_fill_time_t time = H5D_FILL_TIME_NEVER;
        H5Pfill_value_defined(creation_, &kind);
        H5Pget_fill_time(creation_, &time);
        const std::string fault = fmt::format("{} has {}", label_,
                                              wholly ? "no values: it was never written"
                                                     : "values that were never written");
        if (kind == H5D_FILL_VALUE_UNDEFINED || time == H5D_FILL_TIME_NEVER ||
            (wholly && kind != H5D_FILL_VALUE_USER_DEFINED)) {
            reject("{}; write all of it, and close the file", fault);
        }
        double fill = 0;
        H5Pget_fill_value(creation_, H5T_NATIVE_DOUBLE, &fill);
        faults_.unwritten = fmt::format("{}; the fill value {} stands in", fault, fill);
    }

    void check_filters() {
        for (int i = 0; i < H5Pget_nfilters(creation_); ++i) {
            H5Z_filter_t filter = H5Z_FILTER_ERROR;
            const std::string name = name_from([&](char* text, std::size_t) {
                // HDF5 takes a larger size for a mistake.
                filter = H5Pget_filter2(creation_, static_cast<unsigned>(i), nullptr, nullptr,
                                        nullptr, 256, text, nullptr);
            });
            if (H5Zfilter_avail(filter) <= 0) {
                faults_.missing_filter = fmt::format(
                    "{} needs the filter {} (number {}), which this HDF5 lacks; save it with gzip "
                    "or no compression, or set HDF5_PLUGIN_PATH to the filter's plugin",
                    label_, excerpt(name.substr(0, name.find(';'))), filter);
            }
        }
    }

    // By counting, since H5Dget_space_status is wrong for compressed data before HDF5 1.10.9.
    void check_chunks() {
        Extent extent{};
        Extent chunk{};
        H5Sget_simple_extent_dims(space_, extent.data(), nullptr);
        H5Pget_chunk(creation_, H5S_MAX_RANK, chunk.data());
        hsize_t needed = 1;
        for (std::size_t i = 0; i < chunk.size() && chunk[i] > 0; ++i) {
            needed *= (extent[i] + chunk[i] - 1) / chunk[i];
        }
        if (hsize_t written = 0;
            H5Dget_num_chunks(dataset_, space_, &written) >= 0 && written < needed) {
            note_unwritten(written == 0);
        }
    }

    void check_external_files() const {
        const Hdf5Id access(H5Dget_access_plist(dataset_));
        const fs::path prefix = name_from(
            [&](char* text, std::size_t size) { H5Pget_efile_prefix(access, text, size); });
        hsize_t left = static_cast<hsize_t>(H5Sget_simple_extent_npoints(space_)) *
                       H5Tget_size(Hdf5Id(H5Dget_type(dataset_)));
        for (int i = 0; left > 0 && i < H5Pget_external_count(creation_); ++i) {
            off_t offset = 0;
            hsize_t bytes = 0;
            const fs::path path = prefix / name_from([&](char* text, std::size_t size) {
                                      H5Pget_external(creation_, static_cast<unsigned>(i), size,
                                                      text, &offset, &bytes);
                                  });
            bytes = std::min(bytes, left);
            left -= bytes;
            std::error_code error;
            const auto found = fs::file_size(path, error);
            if (error || found < static_cast<hsize_t>(offset) + bytes) {
                reject("{} keeps its values in the external file {}, which is {}", label_,
                       path.native(),
                       error ? "missing; put it back, or set HDF5_EXTFILE_PREFIX to its directory"
                             : "too short; copy or write it again");
            }
        }
    }

    void check_mappings() {
        if (depth_ > max_source_depth) {
            reject("{} is a virtual dataset that is its own source", label_);
        }
        std::size_t mappings = 0;
        H5Pget_virtual_count(creation_, &mappings);
        const Hdf5Id mapped(H5Scopy(space_));
        H5Sselect_none(mapped);
        bool may_be_covered = false;
        for (std::size_t i = 0; i < mappings; ++i) {
            const Hdf5Id part(H5Pget_virtual_vspace(creation_, i));
            // Negative if the mapping is unlimited, and so takes whatever its sources hold.
            const hssize_t count = H5Sget_select_npoints(part);
            if (count == 0) {
                continue;
            }
            check_source(i, count);
            if (count < 0 || H5Sget_select_type(part) != H5S_SEL_HYPERSLABS) {
                may_be_covered = true;
            } else if (H5Sget_select_type(mapped) == H5S_SEL_NONE) {
                H5Sselect_copy(mapped, part);
            } else {
                H5Smodify_select(mapped, H5S_SELECT_OR, part);
            }
        }
        const hssize_t covered = H5Sget_select_npoints(mapped);
        if (!may_be_covered && covered < H5Sget_simple_extent_npoints(space_)) {
            note_unwritten(covered == 0);
        }
    }

    void check_source(std::size_t mapping, hssize_t count) {
        const std::string path = first_block_name(name_from([&](char* text, std::size_t size) {
            H5Pget_virtual_filename(creation_, mapping, text, size);
        }));
        const std::string name = first_block_name(name_from([&](char* text, std::size_t size) {
            H5Pget_virtual_dsetname(creation_, mapping, text, size);
        }));
        const Hdf5Id file(open_source_file(dataset_, path));
        if (file < 0) {
            const bool has_mark = source_prefixes().find(origin_mark) != std::string::npos;
            reject("{} is a virtual dataset whose source file {} is missing or unreadable; put it "
                   "back, or set HDF5_VDS_PREFIX to its directory{}",
                   label_, path,
                   has_mark ? "; HDF5 expands ${ORIGIN} only at its start, and not in a list" : "");
        }
        const std::string label =
            fmt::format("the source '{}' in {}", name, path == "." ? "the same file" : path);
        const Hdf5Id source(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
        if (source < 0 ||
            (count > 0 &&
             !holds_selection(Hdf5Id(H5Dget_space(source)),
                              Hdf5Id(H5Pget_virtual_srcspace(creation_, mapping)), count))) {
            reject("{} is a virtual dataset, and {} is {}; put back the one that it was made from",
                   label_, label, source < 0 ? "missing or unreadable" : "too small");
        }
        StorageCheck(source, label, faults_, depth_ + 1).run();
    }

    hid_t dataset_;
    Hdf5Id creation_;
    Hdf5Id space_;
    std::string label_;
    StorageFaults& faults_;
    int depth_;
};

} // namespace

StorageFaults check_storage(std::int64_t dataset, const std::string& label) {
    StorageFaults faults;
    StorageCheck(dataset, label, faults, 0).run();
    return faults;
}

} // namespace afsbp::cli
