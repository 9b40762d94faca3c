#pragma once

#include <cstdint>
#include <string_view>

namespace afsbp::cli {

/// Tells a run of bytes from any other that it may be mistaken for: their count, and their FNV-1a.
struct Checksum {
    std::uint64_t bytes = 0;
    std::uint64_t hash = 0xCBF29CE484222325;

    void add(std::string_view more) {
        bytes += more.size();
        for (const char byte : more) {
            hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
        }
    }

    friend bool operator==(const Checksum&, const Checksum&) = default;
};

} // namespace afsbp::cli
