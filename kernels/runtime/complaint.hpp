// An exception as plain data, on its way to other processes.
#pragma once

#include <exception>
#include <new>
#include <stdexcept>
#include <string>

namespace afsbp::detail {

struct Complaint {
    enum class Kind { none, invalid_argument, out_of_memory, other };

    Kind kind = Kind::none;
    std::string message{};

    static Complaint of(const std::exception_ptr& failure) {
        try {
            if (failure) {
                std::rethrow_exception(failure);
            }
            return {};
        } catch (const std::invalid_argument& error) {
            return {Kind::invalid_argument, error.what()};
        } catch (const std::bad_alloc&) {
            return {Kind::out_of_memory};
        } catch (const std::exception& error) {
            return {Kind::other, error.what()};
        } catch (...) {
            return {Kind::other, "another rank threw an exception of unknown type"};
        }
    }

    [[nodiscard]] std::exception_ptr exception() const {
        switch (kind) {
        case Kind::invalid_argument:
            return std::make_exception_ptr(std::invalid_argument(message));
        case Kind::out_of_memory:
            return std::make_exception_ptr(std::bad_alloc());
        default:
            return std::make_exception_ptr(std::runtime_error(message));
        }
    }
};

} // namespace afsbp::detail
