#include "simulation/start_time.hpp"

#include "flags/mesh.hpp"
#include "simulation/initial_state.hpp"
#include "support/console.hpp"
#include "support/text.hpp"

#include <stdexcept>

namespace afsbp::cli {
namespace {

double time_of_input(const Arguments& arguments) {
    if (!arguments.has("input")) {
        reject("input needs --input");
    }
    const auto file = open_if_hdf5(arguments);
    if (!file) {
        reject("the table {} holds no time; give it as a number", *arguments.text("input"));
    }
    return file->attribute<double>("time");
}

void warn_if_time_is_dropped(const Arguments& arguments) {
    if (arguments.has("resume") || read_function(arguments, "inflow", "t", 0).constant()) {
        return;
    }
    double time = 0;
    try {
        time = time_of_input(arguments);
    } catch (const std::invalid_argument&) {
        return; // an input need not have one
    }
    if (time != 0) {
        warn(fmt::format("{} is at t = {:.9g}, but the clock of {} starts again at 0; give "
                         "--t-start input to go on, or --t-start 0",
                         *arguments.text("input"), time, arguments.origin("inflow")));
    }
}

} // namespace

double read_start_time(const Arguments& arguments) {
    const auto text = arguments.text("t-start");
    if (!text) {
        warn_if_time_is_dropped(arguments);
        return 0;
    }
    return lower_case(trim(*text)) == "input"
               ? arguments.blame("t-start", [&] { return time_of_input(arguments); })
               : arguments.number("t-start").value();
}

void require_end_after(double start_time, const End& end, const Arguments& arguments) {
    // A state that was saved at the default end would otherwise get no step.
    const bool is_given = arguments.has("t-end");
    if (!end.steps && (is_given ? end.time < start_time : end.time <= start_time)) {
        reject("{} is {}{}, but the run starts at t = {}; give a later time, not a duration",
               arguments.origin("t-end"), end.time, is_given ? "" : " by default", start_time);
    }
}

} // namespace afsbp::cli
