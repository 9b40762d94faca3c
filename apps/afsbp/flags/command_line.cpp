#include "flags/command_line.hpp"

#include "flags/config.hpp"
#include "support/process_group.hpp"
#include "support/signals.hpp"
#include "support/text.hpp"

#include <afsbp/integrator.hpp>
#include <afsbp/version.hpp>

#include <CLI/CLI.hpp>

#include <algorithm>
#include <cstdio>
#include <new>
#include <sstream>

namespace afsbp::cli {
namespace {

constexpr int exit_failed = 1;
constexpr int exit_bad_input = 2;

std::vector<FlagGroup> groups_of(const Command& command) {
    std::vector<FlagGroup> groups = command.groups;
    groups.push_back({"Report", {{"json", "", "Print one JSON object and nothing else"}}});
    return groups;
}

// As CLI11 knows it.
std::string option_name(const Flag& flag) {
    return flag.positional ? std::string(flag.values) : fmt::format("--{}", flag.name);
}

void declare(CLI::App& parser, const Command& command) {
    CLI::App* sub = parser.add_subcommand(std::string(command.name), std::string(command.summary));
    sub->group("Commands")->allow_extras();
    for (const FlagGroup& group : groups_of(command)) {
        for (const Flag& flag : group.flags) {
            const std::string names =
                flag.negatable ? fmt::format("--{0},!--no-{0}", flag.name) : option_name(flag);
            CLI::Option* option =
                flag.values.empty() ? sub->add_flag(names) : sub->add_option(names);
            if (flag.list) {
                option->expected(1, CLI::detail::expected_max_vector_size)->allow_extra_args();
                option->option_text(fmt::format("{}...", flag.values));
            } else if (!flag.values.empty() && !flag.positional) {
                // With a fixed count CLI11 takes the next words whatever they are, -pi included.
                option->type_size(static_cast<int>(flag.value_count()))->expected(1);
                option->option_text(std::string(flag.values));
            }
            option->description(std::string(flag.help))->group(std::string(group.title));
            option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
        }
    }
}

// Of a flag that is given twice, the last counts; lists are joined.
std::vector<std::string> last_values(const CLI::Option& option, const Flag& flag) {
    const std::vector<std::string>& all = option.results();
    const std::size_t count = std::max<std::size_t>(flag.value_count(), 1);
    const auto is_flag = [](const std::string& value) { return value.starts_with("--"); };
    if (all.size() % count != 0 || std::any_of(all.begin(), all.end(), is_flag)) {
        reject("--{0} lacks a value: write --{0} {1}", flag.name, flag.values);
    }
    return {flag.list ? all.begin() : all.end() - static_cast<std::ptrdiff_t>(count), all.end()};
}

void check_exclusions(const std::vector<Flag>& flags, const Arguments& arguments) {
    for (const Flag& flag : flags) {
        for (const std::string_view other : flag.excludes) {
            if (arguments.has(flag.name) && arguments.has(other)) {
                reject("{} cannot be combined with {}", arguments.origin(flag.name),
                       arguments.origin(other));
            }
        }
    }
}

Arguments collect(const CLI::App& sub, const Command& command) {
    Arguments arguments;
    std::vector<Flag> flags;
    for (const FlagGroup& group : groups_of(command)) {
        flags.insert(flags.end(), group.flags.begin(), group.flags.end());
    }
    for (const Flag& flag : flags) {
        const std::string name = option_name(flag);
        if (const CLI::Option& option = *sub.get_option(name); option.count() > 0) {
            arguments.set(flag.name, last_values(option, flag), name);
        }
    }
    if (const auto extras = sub.get_parent()->remaining(true); !extras.empty()) {
        reject("unknown argument {}; see afsbp {} --help", excerpt(extras.front()), command.name);
    }
    if (const auto path = arguments.text("config")) {
        merge_config(*path, command.name, flags, arguments);
    }
    check_exclusions(flags, arguments);
    return arguments;
}

// Returns the exit code.
int dispatch(const char* program, std::span<const Command> commands, int argc,
             const char* const* argv, bool& as_json) {
    CLI::App parser("Active Flux with summation-by-parts operators, in one and two dimensions",
                    program);
    parser.set_version_flag("--version", fmt::format("afsbp {}", version()));
    parser.require_subcommand(0, 1)->allow_extras();
    parser.get_formatter()->column_width(32);
    std::vector<std::string> names;
    for (const Command& command : commands) {
        declare(parser, command);
        names.emplace_back(command.name);
    }
    try {
        parser.parse(argc, argv);
    } catch (const CLI::Success& request) {
        std::ostringstream help_or_version;
        parser.exit(request, help_or_version);
        print({.json = {}, .text = help_or_version.str()}, false);
        return 0;
    } catch (const CLI::ArgumentMismatch& error) {
        const std::string_view message = error.what();
        reject("{} lacks a value", message.substr(0, message.find(':')));
    } catch (const CLI::ParseError& error) {
        reject("{}", error.what());
    }
    for (const Command& command : commands) {
        if (const CLI::App& sub = *parser.get_subcommand(std::string(command.name)); sub.parsed()) {
            const Arguments arguments = collect(sub, command);
            as_json = arguments.boolean("json").value_or(false);
            const Report report = command.action(arguments);
            processes().propagate_failure();
            print(report, as_json);
            return report.failure.empty() ? 0 : exit_failed;
        }
    }
    reject("{}; the commands are {} (see {} --help)",
           argc > 1 ? "unknown command " + excerpt(argv[1]) : "no command given", join(names, ", "),
           program);
}

int report_failure(int code, const char* message, bool as_json,
                   const Json& details = Json::object()) {
    print_error(message);
    if (as_json && processes().is_root()) {
        Json error{{"error", message}};
        error.update(details);
        std::puts(json_text(error).c_str());
        std::fflush(stdout);
    }
    return code;
}

} // namespace

int run_command_line(const char* program, std::span<const Command> commands, int argc,
                     const char* const* argv) {
    install_signal_handlers();
    // A first guess, for errors that come before the flags are understood.
    bool as_json = std::find(argv, argv + argc, std::string_view("--json")) != argv + argc;
    int code = 0;
    std::exception_ptr failure;
    try {
        code = dispatch(program, commands, argc, argv, as_json);
    } catch (...) {
        failure = std::current_exception();
    }
    try {
        processes().propagate_failure(failure);
    } catch (const Interrupted& error) {
        code = report_failure(exit_by_signal + error.signal, error.what(), as_json);
        if (error.can_be_resumed) {
            forget_deferred_signal();
        }
    } catch (const std::invalid_argument& error) {
        code = report_failure(exit_bad_input, error.what(), as_json);
    } catch (const StepError& error) {
        code = report_failure(exit_failed, error.what(), as_json, {{"step", error.step()}});
    } catch (const std::bad_alloc&) {
        code = report_failure(exit_failed, "out of memory", as_json);
    } catch (const std::exception& error) {
        code = report_failure(exit_failed, error.what(), as_json);
    }
    return code;
}

} // namespace afsbp::cli
