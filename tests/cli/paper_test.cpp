#include "cli/harness.hpp"

#include <array>
#include <cmath>
#include <sstream>

namespace afsbp::test {
namespace {

struct Row {
    const char* label;
    const char* history;
    double steps;
    double energy_initial;
    double energy_change;
    double gamma_first;
    double u0_final;
};

// From an independent implementation in long double.
constexpr std::array<Row, 4> table{{
    {"central, 10 cells, relaxed", "out/central_relaxed.csv", 254, 14.32305877371483, 0,
     1.003514144566, 2.310709543382},
    {"central, 10 cells, plain", "out/central_plain.csv", 255, 14.32305877371483,
     -3.37910435330e-01, 1, 2.271324603577},
    {"upwind, 50 cells, relaxed", "out/upwind_relaxed.csv", 1274, 0.006593769113263957,
     -1.34672537059e-04, 0.9485038944544, 2.682427684197},
    {"upwind, 50 cells, plain", "out/upwind_plain.csv", 1274, 0.006593769113263957,
     -1.43945977115e-04, 1, 2.681304950854},
}};

void expect_row(const Row& row, const Numbers& actual) {
    SCOPED_TRACE(row.label);
    ASSERT_EQ(actual.size(), 5U);
    EXPECT_EQ(actual[0], row.steps);
    EXPECT_TRUE(close_to(actual[1], row.energy_initial, 1e-9));
    EXPECT_NEAR(actual[2], row.energy_change,
                row.energy_change == 0 ? 5e-14 : 1e-9 * std::abs(row.energy_change));
    EXPECT_TRUE(close_to(actual[3], row.gamma_first, 1e-9));
    EXPECT_TRUE(close_to(actual[4], row.u0_final, 1e-9));
}

// A plain run shows a dash for its γ of 1.
Numbers numbers_after(const std::string& label, const std::string& text) {
    std::istringstream line(lines(text.substr(text.find(label) + label.size())).at(0));
    Numbers numbers;
    for (std::string word; line >> word;) {
        numbers.push_back(word == "-" ? 1 : std::stod(word));
    }
    return numbers;
}

using PaperCommand = CommandTest;

TEST_F(PaperCommand, PrintsTheTable) {
    const Result result = run("paper");
    ASSERT_EQ(result.code, 0) << result.err;
    for (const Row& row : table) {
        expect_row(row, numbers_after(row.label, result.out));
    }
}

TEST_F(PaperCommand, ReportsTheTableAsJsonOnEveryInstructionSet) {
    for (const Value& isa : json("info")["isas"].items()) {
        SCOPED_TRACE(isa.text());
        const auto runs = Value(run("paper --json --isa " + isa.text()).out)["runs"].items();
        ASSERT_EQ(runs.size(), table.size());
        for (std::size_t i = 0; i < table.size(); ++i) {
            Numbers actual;
            for (const char* key :
                 {"steps", "energy_initial", "energy_change", "gamma_first", "u0_final"}) {
                actual.push_back(runs[i][key].number());
            }
            expect_row(table[i], actual);
            EXPECT_EQ(runs[i]["history"].text(), table[i].history);
        }
    }
}

TEST_F(PaperCommand, HistoriesHoldEveryStepAndTheRelaxedCentralEnergyStaysPut) {
    ASSERT_EQ(run("paper").code, 0);
    for (const Row& row : table) {
        const Csv history = csv(row.history);
        EXPECT_EQ(history["step"].size(), row.steps + 1);
        EXPECT_EQ(history["t"].back(), 80);
        EXPECT_TRUE(close_to(history["gamma"].at(1), row.gamma_first, 1e-9));
    }
    for (const double change : csv(table[0].history)["energy_change"]) {
        ASSERT_NEAR(change, 0, 5e-14);
    }
}

TEST_F(PaperCommand, IsARunWithSampledAverages) {
    ASSERT_EQ(run("paper").code, 0);
    ASSERT_TRUE(succeeded(run("run --cells 50 --init sample --t-end 80 --history h.csv")));
    EXPECT_EQ(read("h.csv"), read("out/upwind_relaxed.csv"));
}

TEST_F(PaperCommand, DrawsTheFigureInADirectoryThatItCreates) {
    if (!has_gnuplot()) {
        GTEST_SKIP() << "gnuplot is not installed";
    }
    EXPECT_EQ(json("paper --out a/b")["plot"].text(), "a/b/energies.png");
    EXPECT_TRUE(read("a/b/energies.png").starts_with("\x89PNG"));
}

TEST_F(PaperCommand, WithoutGnuplotWritesTheDataAndSaysWhatIsMissing) {
    const Result result = shell("PATH=$PWD \"$afsbp\" paper --json");
    EXPECT_EQ(result.code, 0);
    EXPECT_TRUE(is_one_line(result.err, {"gnuplot is not installed", "energies.png"}));
    EXPECT_TRUE(Value(result.out)["plot"].is_null());
    EXPECT_EQ(files("out"), (Strings{"central_plain.csv", "central_relaxed.csv", "upwind_plain.csv",
                                     "upwind_relaxed.csv"}));
}

TEST_F(PaperCommand, RefusesADirectoryThatIsAFile) {
    write("out", "older");
    EXPECT_TRUE(refused(run("paper"), {"directory out"}));
    EXPECT_EQ(read("out"), "older");
}

} // namespace
} // namespace afsbp::test
