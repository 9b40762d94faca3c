#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace afsbp::cli {

/// A JSON value. It keeps nlohmann-json, which is slow to compile, in one source file.
class Json {
public:
    struct Member;
    using Array = std::vector<Json>;
    /// Members keep their order.
    using Object = std::vector<Member>;

    Json();
    Json(bool value);
    Json(std::int64_t value);
    template <std::integral Integer> Json(Integer value) : Json(static_cast<std::int64_t>(value)) {}
    /// Prints as null unless it is finite.
    Json(double value);
    Json(std::string value);
    Json(const char* value);
    Json(Array value);
    Json(Object value);
    Json(const Json& other);
    Json(Json&& other) noexcept;
    Json& operator=(Json other) noexcept;
    ~Json();

    /// Rejects malformed text, naming the line. Every number is read as a double.
    [[nodiscard]] static Json parse(std::string_view text);

    /// Indented, with numbers that round-trip exactly.
    [[nodiscard]] std::string dump() const;

    /// The value if it is a T, else null.
    template <class T> [[nodiscard]] const T* as() const { return std::get_if<T>(&value_); }

private:
    std::variant<std::monostate, bool, std::int64_t, double, std::string, Array, Object> value_;
};

struct Json::Member {
    std::string key;
    Json value;
};

} // namespace afsbp::cli
