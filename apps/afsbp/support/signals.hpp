// Ctrl-C and its relatives: nothing is left behind, and a run can save its results first.
#pragma once

#include <stdexcept>
#include <string>

namespace afsbp::cli {

/// From now on, a signal that ends the process first removes every ScratchFile.
void install_signal_handlers();

/// Ends the process by the signal that was deferred, if any, so that a calling shell stops too.
void raise_deferred_signal();

/// Keeps raise_deferred_signal from acting: the signal has been dealt with.
void forget_deferred_signal();

/// While one exists, SIGINT, SIGTERM and SIGHUP only set interruption().
class DeferSignals {
public:
    DeferSignals();
    DeferSignals(const DeferSignals&) = delete;
    DeferSignals& operator=(const DeferSignals&) = delete;
    ~DeferSignals();
};

/// The signal that was deferred, or 0.
[[nodiscard]] int interruption();

/// As shells count it: the exit code is this plus the signal's number.
inline constexpr int exit_by_signal = 128;

/// A run that a signal has stopped.
struct Interrupted : std::runtime_error {
    Interrupted(const std::string& message, int by, bool saved)
        : std::runtime_error(message), signal(by), can_be_resumed(saved) {}

    int signal;
    bool can_be_resumed;
};

/// A path that is removed on destruction, or when a signal ends the process.
class ScratchFile {
public:
    explicit ScratchFile(std::string path);
    ScratchFile(const ScratchFile&) = delete;
    ScratchFile& operator=(const ScratchFile&) = delete;
    ~ScratchFile();

    [[nodiscard]] const std::string& path() const { return path_; }

private:
    std::string path_;
    std::size_t slot_ = 0;
};

} // namespace afsbp::cli
