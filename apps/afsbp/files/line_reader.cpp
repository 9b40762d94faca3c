#include "files/line_reader.hpp"

#include "files/file_format.hpp"
#include "support/error.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <fcntl.h>

#include <bit>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <system_error>

namespace afsbp::cli {
namespace {

// Even, so that a UTF-16 unit never straddles two chunks.
constexpr std::size_t chunk_size = 1 << 16;
// For a line, and for a whole file of settings.
constexpr std::size_t max_bytes = 1 << 20;
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

bool is_utf8(std::string_view text) {
    int awaited = 0;
    for (const char c : text) {
        if (is_continuation(c) != (awaited > 0)) {
            return false;
        }
        const int length = std::countl_one(static_cast<unsigned char>(c));
        awaited = length > 0 ? (awaited > 0 ? awaited : length) - 1 : 0;
    }
    return awaited == 0;
}

std::string from_windows_1252(std::string_view text) {
    // Bytes 0x80 to 0x9F. All others are their own code points.
    constexpr std::u16string_view upper = u"€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
    static_assert(upper.size() == 32);
    std::string result;
    for (const char c : text) {
        const char32_t code = static_cast<unsigned char>(c);
        append_utf8(result, code >= 0x80 && code < 0xA0 ? char32_t{upper[code - 0x80]} : code);
    }
    return result;
}

int open_to_read(const std::string& path) {
    // Ranks would share a pipe's bytes out between them, or wait for it for ever.
    if (std::error_code error; processes().ranks() > 1 && std::filesystem::is_other(path, error)) {
        reject("{}: several ranks can read only a regular file", path);
    }
    return open(path.c_str(), O_RDONLY | O_CLOEXEC);
}

} // namespace

LineReader::LineReader(std::string path) : path_(std::move(path)), file_(open_to_read(path_)) {
    if (!file_) {
        reject("cannot read {}: {}", path_, std::strerror(errno));
    }
    refill();
    if (const auto format = format_by_signature(buffer_)) {
        reject("{}: this is {}, not text; {}", path_, format->name, format->remedy);
    }
    // UTF-16 without a mark shows in the zero half of its first character.
    if (buffer_.starts_with("\xFF\xFE") || (buffer_.size() > 1 && buffer_[1] == '\0')) {
        encoding_ = Encoding::utf16_little;
    } else if (buffer_.starts_with("\xFE\xFF") || buffer_.starts_with('\0')) {
        encoding_ = Encoding::utf16_big;
    }
}

bool LineReader::refill() {
    buffer_.resize(chunk_size);
    std::size_t size = 0;
    while (file_ && size < chunk_size) {
        const ssize_t count = read(file_.get(), buffer_.data() + size, chunk_size - size);
        if (count < 0) {
            reject("cannot read {}: {}", path_, std::strerror(errno));
        }
        if (count == 0) {
            file_.close();
        }
        size += static_cast<std::size_t>(count);
    }
    buffer_.resize(size);
    position_ = 0;
    return size > 0;
}

std::optional<char32_t> LineReader::next_unit() {
    if (position_ == buffer_.size() && !refill()) {
        return std::nullopt;
    }
    const char32_t first = static_cast<unsigned char>(buffer_[position_++]);
    if (encoding_ == Encoding::bytes) {
        return first;
    }
    if (position_ == buffer_.size()) {
        reject("{}: the file ends in the middle of a UTF-16 character", path_);
    }
    const char32_t second = static_cast<unsigned char>(buffer_[position_++]);
    return encoding_ == Encoding::utf16_little ? first | second << 8U : first << 8U | second;
}

char32_t LineReader::join_surrogates(char32_t unit) {
    if (unit < 0xD800 || unit >= 0xE000) {
        return unit;
    }
    const char32_t low = next_unit().value_or(0);
    if (unit >= 0xDC00 || low < 0xDC00 || low >= 0xE000) {
        reject("{}:{}: this is not valid UTF-16", path_, line_number_ + 1);
    }
    return 0x10000 + ((unit - 0xD800) << 10U) + (low - 0xDC00);
}

bool LineReader::next(std::string& line) {
    line.clear();
    std::optional<char32_t> unit = next_unit();
    if (after_carriage_return_ && unit == U'\n') {
        unit = next_unit();
    }
    if (!unit) {
        return false;
    }
    bool ascii = true;
    for (; unit && *unit != U'\n' && *unit != U'\r'; unit = next_unit()) {
        if (*unit == 0) {
            reject("{}:{}: this is not text in UTF-8, UTF-16 or Windows-1252; save it as text",
                   path_, line_number_ + 1);
        }
        if (line.size() >= max_bytes) {
            reject("{}:{}: the line is longer than 1 MiB", path_, line_number_ + 1);
        }
        ascii = ascii && *unit < 0x80;
        if (encoding_ == Encoding::bytes) {
            line += static_cast<char>(*unit);
        } else {
            append_utf8(line, join_surrogates(*unit));
        }
    }
    after_carriage_return_ = unit == U'\r';
    ++line_number_;

    // Files that were joined or saved twice have marks beyond the first.
    if (!ascii) {
        line = replace_all(line, utf8_mark, "");
    }
    if (line.ends_with('\x1A')) { // the end-of-file mark of DOS
        line.pop_back();
    }
    if (!ascii && !is_utf8(line)) {
        line = from_windows_1252(line);
    }
    return true;
}

std::string read_small_file(const std::string& path) {
    LineReader reader(path);
    std::string text;
    for (std::string line; reader.next(line);) {
        text.append(line) += '\n';
        if (text.size() > max_bytes) {
            reject("{}: the file is larger than 1 MiB", path);
        }
    }
    return text;
}

} // namespace afsbp::cli
