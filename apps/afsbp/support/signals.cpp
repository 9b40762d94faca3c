#include "support/signals.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <stdexcept>

namespace afsbp::cli {
namespace {

// All that the handler touches is lock-free.
std::array<std::atomic<const char*>, 64> scratch_paths{};
std::atomic<int> deferrals{0};
std::atomic<int> deferred_signal{0};

void die_by(int signal) {
    for (const auto& slot : scratch_paths) {
        if (const char* path = slot.load()) {
            unlink(path);
        }
    }
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

void handle(int signal) {
    if (deferrals > 0 && (signal == SIGINT || signal == SIGTERM || signal == SIGHUP)) {
        deferred_signal = signal;
    } else if (signal != SIGPIPE || deferred_signal == 0) { // Ctrl-C ends a pipe's reader too
        die_by(signal);
    }
}

} // namespace

void install_signal_handlers() {
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
        struct sigaction action {};
        sigaction(signal, nullptr, &action);
        // What nohup has turned off stays off. No SA_RESTART: a write to a stalled pipe must end.
        if (action.sa_handler != SIG_IGN) {
            action.sa_handler = handle;
            action.sa_flags = 0;
            sigaction(signal, &action, nullptr);
        }
    }
    // Makes a file size limit an error from write(), like a full disk.
    std::signal(SIGXFSZ, SIG_IGN);
}

void raise_deferred_signal() {
    if (deferred_signal != 0) {
        die_by(deferred_signal);
    }
}

void forget_deferred_signal() {
    deferred_signal = 0;
}

DeferSignals::DeferSignals() {
    ++deferrals;
}

DeferSignals::~DeferSignals() {
    --deferrals;
}

int interruption() {
    return deferred_signal;
}

ScratchFile::ScratchFile(std::string path) : path_(std::move(path)) {
    for (; slot_ < scratch_paths.size(); ++slot_) {
        const char* vacant = nullptr;
        if (scratch_paths[slot_].compare_exchange_strong(vacant, path_.c_str())) {
            return;
        }
    }
    throw std::runtime_error("too many output files are open at once");
}

ScratchFile::~ScratchFile() {
    unlink(path_.c_str());
    scratch_paths[slot_] = nullptr;
}

} // namespace afsbp::cli
