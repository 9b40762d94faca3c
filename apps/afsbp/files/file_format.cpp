#include "files/file_format.hpp"

#include "support/text.hpp"

#include <array>
#include <filesystem>

namespace afsbp::cli {
namespace {

constexpr std::string_view unpack = "unpack it first";

constexpr auto file_formats = std::to_array<FileFormat>({
    {"an HDF5 file", ".h5 .hdf5 .hdf .he5 ", "\x89HDF",
     "only --input and --resume read HDF5, and only from a regular file"},
    {"a NumPy array", ".npy ", "\x93NUMPY", "save it as CSV, with numpy.savetxt"},
    {"a workbook or an archive", ".xlsx .xlsm .ods .zip .npz ", "PK\3\4",
     "unpack it, or save it as CSV"},
    {"a workbook", ".xls ", "\xD0\xCF\x11\xE0"},
    {"a gzip file", ".gz .tgz ", "\x1F\x8B", unpack},
    {"a bzip2 file", ".bz2 ", "BZh9", unpack},
    {"an xz file", ".xz ", "\xFD\x37zXZ", unpack},
    {"a Zstandard file", ".zst ", "\x28\xB5\x2F\xFD", unpack},
    {"an LZ4 file", ".lz4 ", "\x04\x22\x4D\x18", unpack},
    {"an archive", ".7z .tar ", "7z\xBC\xAF", unpack},
    {"a Parquet file", ".parquet ", "PAR1\x15"},
    {"an Arrow file", ".arrow .feather ", "ARROW1"},
    {"a netCDF file", ".nc .nc4 ", "CDF\1"},
    {"a netCDF file", "", "CDF\2"},
    {"a Python pickle", ".pkl .pickle ", "\x80\4\x95"},
    {"a Python pickle", "", "\x80\5\x95"},
    {"a Julia data file", ".jld .jld2 ", "HDF5-based Julia Data Format"},
    {"an R data file", ".rds .rdata "},
    {"an image", ".png .jpg .jpeg .gif .svg ", "\x89PNG"},
    {"a PDF file", ".pdf ", "%PDF-"},
    {"a MATLAB file", "", "MATLAB 5.0 MAT-file"},
    {.name = "a MATLAB file",
     .extensions = ".mat ",
     .signature = "MATLAB 7.3 MAT-file",
     .is_ambiguous = true},
    {.name = "raw binary data", .extensions = ".bin ", .is_ambiguous = true},
    {.name = "a VTK file", .extensions = ".vtk .vtu .vti .vtr ", .is_ambiguous = true},
    {.name = "a JSON file", .extensions = ".json ", .is_ambiguous = true},
});

} // namespace

std::optional<FileFormat> format_by_name(const std::string& path) {
    const std::string extension = lower_case(std::filesystem::path(path).extension().native());
    for (const FileFormat& format : file_formats) {
        if (!extension.empty() &&
            format.extensions.find(extension + ' ') != std::string_view::npos) {
            return format;
        }
    }
    return std::nullopt;
}

std::optional<FileFormat> format_by_signature(std::string_view beginning) {
    for (const FileFormat& format : file_formats) {
        if (!format.signature.empty() && beginning.starts_with(format.signature)) {
            return format;
        }
    }
    return std::nullopt;
}

} // namespace afsbp::cli
