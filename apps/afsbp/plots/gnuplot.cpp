#include "plots/gnuplot.hpp"

#include "files/descriptor.hpp"
#include "support/text.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <system_error>

namespace afsbp::cli {
namespace {

[[noreturn]] void fail(int error) {
    throw std::system_error(error, std::generic_category(), "cannot run gnuplot");
}

// The script and the messages pass through files without a name. That leaves one pipe, which
// cannot deadlock.
Descriptor nameless_file(std::string_view content) {
    const char* const directory = std::getenv("TMPDIR");
    std::string name = std::string(directory != nullptr ? directory : "/tmp") + "/afsbp-XXXXXX";
    Descriptor file(mkostemp(name.data(), O_CLOEXEC));
    if (!file) {
        throw std::system_error(errno, std::generic_category(),
                                "cannot create " + name + " for gnuplot");
    }
    unlink(name.c_str());
    while (!content.empty()) {
        const ssize_t written = write(file.get(), content.data(), content.size());
        if (written < 0) {
            fail(errno);
        }
        content.remove_prefix(static_cast<std::size_t>(written));
    }
    lseek(file.get(), 0, SEEK_SET);
    return file;
}

std::string read_to_end(const Descriptor& file) {
    std::string content;
    std::array<char, 1 << 14> chunk{};
    while (const ssize_t count = read(file.get(), chunk.data(), chunk.size())) {
        if (count > 0) {
            content.append(chunk.data(), static_cast<std::size_t>(count));
        } else if (errno != EINTR) {
            fail(errno);
        }
    }
    return content;
}

std::optional<pid_t> spawn(const Descriptor& in, const Descriptor& out, const Descriptor& errors) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, in.get(), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, out.get(), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, errors.get(), STDERR_FILENO);
    std::string program = "gnuplot";
    std::string skip_user_settings = "-d";
    const std::array<char*, 3> argv{program.data(), skip_user_settings.data(), nullptr};
    pid_t child = 0;
    const int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    // EACCES also comes from a directory on PATH that cannot be searched.
    if (error == ENOENT || error == EACCES) {
        return std::nullopt;
    }
    if (error != 0) {
        fail(error);
    }
    return child;
}

bool succeeded(pid_t child) {
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

std::string last_line(const Descriptor& file) {
    lseek(file.get(), 0, SEEK_SET);
    std::string text = read_to_end(file);
    text.erase(text.find_last_not_of(" \n") + 1);
    return text.empty() ? "it gave no message"
                        : std::string(trim(text.substr(text.rfind('\n') + 1)));
}

} // namespace

std::optional<std::string> run_gnuplot(std::string_view script) {
    const Descriptor input = nameless_file(script);
    const Descriptor messages = nameless_file("");
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) {
        fail(errno);
    }
    const Descriptor reading_end(ends[0]);
    const std::optional<pid_t> child = spawn(input, Descriptor(ends[1]), messages);
    if (!child) {
        return std::nullopt;
    }
    std::string output = read_to_end(reading_end);
    if (!succeeded(*child) || output.empty()) {
        throw std::runtime_error("gnuplot failed: " + last_line(messages));
    }
    return output;
}

} // namespace afsbp::cli
