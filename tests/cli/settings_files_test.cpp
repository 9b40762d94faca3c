#include "cli/harness.hpp"

#include <stdexcept>

namespace afsbp::test {
namespace {

class SettingsFile : public CommandTest {
protected:
    [[nodiscard]] std::string final_state(const std::string& flags) const {
        const Result result = run("run --output /dev/stdout " + flags);
        if (result.code != 0) {
            throw std::runtime_error(result.err);
        }
        return result.out;
    }
};

class TableauFile : public SettingsFile {
protected:
    [[nodiscard]] Result run_with(std::string_view tableau, const std::string& flags = "") const {
        write("t.json", tableau);
        return run("run --tableau t.json " + flags);
    }
};

TEST_F(TableauFile, GivesTheBitsOfTheBuiltInMethod) {
    const std::string expected = final_state("--method rk4");
    for (const std::string_view tableau :
         {R"({"A": [[0, 0, 0, 0], [0.5, 0, 0, 0], [0, 0.5, 0, 0], [0, 0, 1, 0]],
              "b": ["1/6", "1/3", "1/3", "1/6"], "c": [0, 0.5, 0.5, 1], "name": "RK4"})",
          "\xEF\xBB\xBF{\r\n// lower triangle\r\n\"a\": [[], [\"1/2\"], [0, 0.5], [0, 0, 1]],\r\n"
          "\"B\": [\"1/6\", \"1/3\", \"1/3\", \"1/6\"]}\r\n"}) {
        write("t.json", tableau);
        EXPECT_EQ(final_state("--tableau t.json"), expected) << tableau;
    }
}

TEST_F(TableauFile, OneEulerStepIsTheHandValue) {
    write("t.json", R"({"A": [[0]], "b": [1]})");
    write("u.csv", "0,1,2\n1,4,7\n2,11,16\n3,22,29\n");
    // u - D- u, with D- u = (-126, 3, 6, 7, 10, 11, 14, -21).
    EXPECT_EQ(final_state("--tableau t.json --input u.csv --dt 1 --steps 1 --no-relax"),
              "x,point,average\n0,127,-1\n1,-2,0\n2,1,5\n3,8,50\n");
}

TEST_F(TableauFile, FaultsAreNamed) {
    EXPECT_TRUE(refused(run_with(R"({"A": [[0.5]], "b": [1]})"), {"t.json", "implicit", "row 1"}));
    EXPECT_TRUE(refused(run_with(R"({"A": [[0]]})"), {"t.json", "'b' is missing"}));
    EXPECT_TRUE(refused(run_with(R"({"A": [[0]], "b": [1], "b": [1]})"), {"t.json", "twice"}));
    EXPECT_TRUE(refused(run_with(R"({"A": [[0]], "b": [0.5, 0.5]})"), {"t.json", "2 weights"}));
    EXPECT_TRUE(refused(run_with(R"({"A": [[0]], "b": [0.9]})"), {"t.json", "0.9"}));
    EXPECT_TRUE(refused(run_with(R"({"A": [[null]], "b": [1]})"), {"entry 1 of row 1 of A"}));
    EXPECT_TRUE(refused(run_with(R"({"A": [[0]], "b": ["1/0"]})"), {"entry 1 of b", "finite"}));
    EXPECT_TRUE(refused(run_with("{\"A\": [[0]],\n\"b\": [1/1]}"), {"t.json", "line 2"}));
    EXPECT_TRUE(refused(run_with(""), {"t.json", "line 1"}));
}

TEST_F(TableauFile, HasLimits) {
    EXPECT_TRUE(refused(run_with(R"({"A": [[0]], "b": [1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0]})"),
                        {"t.json", "16 stages"}));
    EXPECT_TRUE(refused(run_with(std::string(100'000, '[')), {"t.json", "32 levels"}));
    EXPECT_TRUE(refused(run_with(std::string(2 << 20, '\n')), {"t.json", "1 MiB"}));
}

TEST_F(TableauFile, RelaxationIsRefusedWhereItPromisesNothing) {
    EXPECT_TRUE(
        refused(run_with(R"({"A": [[0]], "b": [1]})", "--cfl 0.01"), {"order", "--no-relax"}));
    const std::string negative_weight = R"({"A": [[], [0.25]], "b": [-1, 2]})";
    EXPECT_TRUE(
        refused(run_with(negative_weight, "--cfl 0.1"), {"upwind", "weight", "--no-relax"}));
    EXPECT_TRUE(succeeded(run_with(negative_weight, "--cfl 0.1 --no-relax")));
}

class ConfigFile : public SettingsFile {
protected:
    [[nodiscard]] Result run_with(std::string_view config) const {
        write("c.toml", config);
        return run("run --config c.toml");
    }
};

TEST_F(ConfigFile, MeansWhatTheFlagsMean) {
    const std::string expected = final_state(
        "--cells 1000 --domain -pi pi --scheme central --t-end 0.1 --no-relax --initial 'cos(x)'");
    for (const std::string_view config :
         {"cells = 1_000\ndomain = ['-pi', \"pi\"]\nscheme = \"central\"\nt-end = 0.1\n"
          "relax = false\ninitial = 'cos(x)'",
          "\xEF\xBB\xBF# a run\r\n[run]\r\nCells=1e3 # fine\r\ndomain = [\r\n -pi,\r\n pi,\r\n]\r\n"
          "scheme = central\r\nt_end = 1e-1\r\nrelax = False\r\ninitial = \"\"\"cos(x)\"\"\"\r\n",
          "cells\u00A0=\u00A01000\ndomain = [\u2212pi,\u00A0pi]\nscheme =\u00A0'central'\n"
          "t-end = 0.1\u00A0\n\u00A0relax = false\ninitial = \"cos(\\u0078)\"\n"}) {
        write("c.toml", config);
        EXPECT_TRUE(final_state("--config c.toml") == expected) << config;
    }
}

TEST_F(ConfigFile, YieldsToTheCommandLine) {
    write("c.toml", "cells = 8\ncfl = 0.1\nt-end = 5\nrelax = true\n");
    EXPECT_EQ(final_state("--cells 9 --config c.toml --dt 0.2 --steps 3 --no-relax"),
              final_state("--cells 9 --dt 0.2 --steps 3 --no-relax"));
}

TEST_F(ConfigFile, FaultsAreNamedWithTheirLine) {
    EXPECT_TRUE(refused(run_with("\ncels = 8"), {"c.toml:2", "unknown key 'cels'"}));
    EXPECT_TRUE(refused(run_with("[paper]\ncells = 8"), {"c.toml:2", "paper.cells"}));
    EXPECT_TRUE(refused(run_with("config = 'c.toml'"), {"c.toml:1", "unknown key"}));
    EXPECT_TRUE(refused(run_with("cells = 8\ncells = 9"), {"c.toml:2", "twice"}));
    EXPECT_TRUE(refused(run_with("cells = -8"), {"c.toml:1", "cells", "-8"}));
    EXPECT_TRUE(refused(run_with("cells: 8"), {"c.toml:1", "'='"}));
    EXPECT_TRUE(refused(run_with("cfl = 0,5"), {"c.toml:1", ",5"}));
    EXPECT_TRUE(refused(run_with("domain = [0]"), {"c.toml:1", "2 values"}));
    EXPECT_TRUE(refused(run_with("domain = [[0, 1]]"), {"c.toml:1"}));
    EXPECT_TRUE(refused(run_with("initial = 'x\ncells = 8"), {"c.toml:1", "closing quote"}));
    EXPECT_TRUE(refused(run_with("cfl = 0.1\ndt = 0.1"), {"c.toml:1: cfl", "c.toml:2: dt"}));
    EXPECT_TRUE(refused(run_with("output = 'c.toml'"), {"c.toml:1", "--config"}));
}

} // namespace
} // namespace afsbp::test
