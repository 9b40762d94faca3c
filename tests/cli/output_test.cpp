#include "cli/harness.hpp"

#include <utility>

namespace afsbp::test {
namespace {

using HistoryFile = CommandTest;

TEST_F(HistoryFile, RunsFromStepZeroToTheReportedValues) {
    const Value report = json("run --steps 3 --history h.csv");
    const Csv history = csv("h.csv");
    EXPECT_EQ(history.header(),
              (Strings{"step", "t", "energy", "energy_change", "gamma", "integral"}));
    ASSERT_EQ(history["step"], (Numbers{0, 1, 2, 3}));
    const double initial = report["energy_initial"].number();
    const double last = report["energy_final"].number();
    EXPECT_EQ(history["t"].front(), 0);
    EXPECT_EQ(history["t"][1], history["gamma"][1] * report["dt"].number());
    EXPECT_EQ(history["t"].back(), report["t"].number());
    EXPECT_EQ(history["energy"].front(), initial);
    EXPECT_EQ(history["energy"].back(), last);
    EXPECT_EQ(history["energy_change"].back(), last - initial);
    EXPECT_EQ(history["integral"].back(), report["integral_final"].number());
}

TEST_F(HistoryFile, EveryPicksRowsAndChangesNoResult) {
    for (const std::string end : {"--steps 10", "--t-end 0.3", "--t-end 0.3 --no-relax"}) {
        SCOPED_TRACE(end);
        const std::string command = "run " + end + " --output ";
        ASSERT_TRUE(succeeded(run(command + "a.csv --history all.csv")));
        ASSERT_TRUE(succeeded(run(command + "b.csv --history some.csv --every 4")));
        ASSERT_TRUE(succeeded(run(command + "c.csv")));
        const Strings all = lines(read("all.csv"));
        ASSERT_EQ(all.size(), 12U);
        EXPECT_EQ(lines(read("some.csv")), (Strings{all[0], all[1], all[5], all[9], all[11]}));
        EXPECT_EQ(read("b.csv"), read("a.csv"));
        EXPECT_EQ(read("c.csv"), read("a.csv"));
    }
    ASSERT_TRUE(succeeded(run("run --steps 8 --every 4 --history h.csv")));
    EXPECT_EQ(csv("h.csv")["step"], (Numbers{0, 4, 8}));
}

TEST_F(HistoryFile, IsWholeAfterAnInterruption) {
    // The first line through the pipe shows that the run is under way.
    const Result result = shell(R"(mkfifo pipe
        "$afsbp" run --steps 1e6 --history pipe &
        { read -r header; kill $!; echo "$header"; cat; } < pipe
        wait $!)");
    EXPECT_EQ(result.code, 143);
    const std::size_t steps = Csv(result.out)["step"].size() - 1;
    EXPECT_TRUE(contains(result.err, {"interrupted after step " + std::to_string(steps) + ","}));
}

using OutputFiles = CommandTest;

TEST_F(OutputFiles, StandardOutputCarriesOnlyTheData) {
    for (const std::string flag : {"--output", "--history"}) {
        const std::string command = "run --steps 3 " + flag;
        ASSERT_TRUE(succeeded(run(command + " file.csv")));
        const Result piped = run(command + " /dev/stdout | cat");
        EXPECT_EQ(piped.out, read("file.csv"));
        EXPECT_TRUE(contains(piped.err, {"100 cells"}));
        write("log", "older\n");
        EXPECT_EQ(run(command + " /dev/stdout >> log").code, 0);
        EXPECT_EQ(read("log"), "older\n" + read("file.csv"));
    }
}

TEST_F(OutputFiles, AFullDiskIsAFailure) {
    if (shell("test -c /dev/full").code != 0) {
        GTEST_SKIP() << "there is no /dev/full";
    }
    for (const std::string flags :
         {"--output /dev/full", "--history /dev/full", "> /dev/full", "--help > /dev/full"}) {
        const Result result = run("run " + flags);
        EXPECT_EQ(result.code, 1) << flags;
        EXPECT_TRUE(is_one_line(result.err, {"No space left"})) << flags;
    }
}

TEST_F(OutputFiles, AFailedWriteLeavesTheOlderFile) {
    write("u.csv", "older");
    const Result result = shell("ulimit -f 2; \"$afsbp\" run --output u.csv");
    EXPECT_EQ(result.code, 1);
    EXPECT_TRUE(is_one_line(result.err, {"cannot write u.csv"}));
    EXPECT_EQ(read("u.csv"), "older");
    EXPECT_EQ(files(), Strings{"u.csv"});
}

TEST_F(OutputFiles, AKilledRunsTemporaryFileIsRemovedAndALiveOnesKept) {
    const Result result = shell(R"("$afsbp" run --steps 1e12 --every 1e9 --history h.csv &
        until ls -A | grep -q tmp && sleep 0.2 && ls -A | grep -q tmp; do :; done
        "$afsbp" run --history h.csv > /dev/null; ls -A | grep -c tmp
        kill -9 $!; wait $! 2>/dev/null
        "$afsbp" run --history h.csv > /dev/null)");
    EXPECT_TRUE(succeeded(result));
    EXPECT_EQ(result.out, "1\n");
    EXPECT_EQ(files(), Strings{"h.csv"});
}

TEST_F(OutputFiles, MayHaveTheLongestName) {
    const std::string name = std::string(252, 'u') + ".h5";
    EXPECT_TRUE(succeeded(run("run --output " + name)));
    EXPECT_EQ(files(), Strings{name});
}

TEST_F(OutputFiles, AreNotNamedLikeAnotherFormat) {
    EXPECT_TRUE(refused(run("run --output u.npy"), {"--output", "NumPy", ".csv", ".h5"}));
    EXPECT_TRUE(refused(run("run --output u.NC"), {"--output", "netCDF"}));
    EXPECT_TRUE(refused(run("run --output u.h5.gz"), {"--output", "gzip"}));
    EXPECT_TRUE(refused(run("run --history h.h5"), {"--history", "HDF5", ".csv"}));
    EXPECT_TRUE(refused(run("converge --output c.xlsx"), {"--output", "workbook"}));
    EXPECT_TRUE(refused(run("sweep --output s.parquet"), {"--output", "Parquet"}));
    EXPECT_TRUE(refused(run("spectrum --output s.png"), {"--output", "image"}));
    EXPECT_TRUE(refused(run("matrix plus --output d.npz"), {"--output", ".mtx"}));
    EXPECT_EQ(files(), Strings{});

    for (const std::string name : {"u", "u.txt", "u.dat", "u.0.5", "u.n", "u.npy.csv", "npy"}) {
        EXPECT_TRUE(succeeded(run("run --steps 0 --output " + name)));
        EXPECT_EQ(read(name), read("u"));
    }
    const Result ambiguous = run("run --steps 0 --output u.mat");
    EXPECT_EQ(ambiguous.code, 0);
    EXPECT_TRUE(is_one_line(ambiguous.err, {"warning", "MATLAB", "gets CSV"}));
    EXPECT_EQ(read("u.mat"), read("u"));
}

TEST_F(OutputFiles, ReplacingKeepsLinksAndPermissions) {
    write("u.csv", "older");
    ASSERT_TRUE(succeeded(shell("chmod 640 u.csv && ln -s u.csv link.csv")));
    ASSERT_TRUE(succeeded(run("run --output link.csv")));
    EXPECT_EQ(csv("u.csv")["x"].size(), 100U);
    EXPECT_TRUE(shell("test -L link.csv && ls -l u.csv").out.starts_with("-rw-r-----"));
}

TEST_F(OutputFiles, WithoutGnuplotTheDataIsStillWritten) {
    const Result result =
        shell("PATH=$PWD \"$afsbp\" run --plot p.png --history h.csv --output u.csv");
    EXPECT_EQ(result.code, 0);
    EXPECT_TRUE(is_one_line(result.err, {"gnuplot is not installed", "p.png"}));
    EXPECT_EQ(files(), (Strings{"h.csv", "u.csv"}));
}

class Plots : public CommandTest {
protected:
    void SetUp() override {
        if (!has_gnuplot()) {
            GTEST_SKIP() << "gnuplot is not installed";
        }
    }
};

// What one release of gnuplot warns of, such as '-' inside a multiplot, another refuses.
TEST_F(Plots, GnuplotHasNoWarningForAnyCommand) {
    // In the C locale it warns that ASCII has no degree sign, whatever the script.
    write("gnuplot", "#!/bin/sh\nLC_ALL=C.UTF-8 exec \"$real_gnuplot\" \"$@\" 2> warnings\n");
    for (const std::string command :
         {"run", "spectrum", "converge --cells 10 20", "sweep --cells 10 --cfl 0.5 1"}) {
        EXPECT_TRUE(succeeded(shell("chmod +x gnuplot && rm -f warnings && "
                                    "real_gnuplot=$(command -v gnuplot) PATH=$PWD \"$afsbp\" " +
                                    command + " --plot p.svg && test -f warnings")));
        EXPECT_EQ(read("warnings"), "") << command;
    }
}

TEST_F(Plots, AShortLogarithmicAxisIsLabelledAlongItsWholeLength) {
    // The errors fall from 3e-2 to 5e-4.
    EXPECT_TRUE(succeeded(run("converge --cells 20 40 80 --plot p.svg")));
    EXPECT_TRUE(contains(read("p.svg"), {"1e-02", "1e-03"}));
}

TEST_F(Plots, TheExtensionChoosesTheFormat) {
    const std::vector<std::pair<std::string, std::string>> formats{
        {"p.png", "\x89PNG"}, {"p.svg", "<?xml"}, {"p.PDF", "%PDF"}};
    for (const auto& [name, signature] : formats) {
        EXPECT_TRUE(succeeded(run("run --plot " + name)));
        EXPECT_TRUE(read(name).starts_with(signature)) << name;
    }
    EXPECT_TRUE(contains(read("p.svg"), {"energy change", "numerical", "exact"}));
}

TEST_F(Plots, DegenerateDataIsDrawnToo) {
    for (const std::string flags : {"--steps 0", "--initial 0", "--initial 3", "--cells 1",
                                    "--speed 0", "--initial '1e100*sin(x)'"}) {
        EXPECT_TRUE(succeeded(run("run --plot p.svg " + flags))) << flags;
        EXPECT_TRUE(contains(read("p.svg"), {"numerical", "</svg>"})) << flags;
    }
}

TEST_F(Plots, ABlowUpIsDrawnUpToItsEnd) {
    EXPECT_EQ(run("run --cfl 2 --no-relax --t-end 1000 --plot p.svg").code, 1);
    EXPECT_TRUE(contains(read("p.svg"), {"energy change", "</svg>"}));
}

TEST_F(Plots, StaySmallForManyStepsOrCells) {
    for (const std::string flags : {"--cells 10 --steps 2e5", "--cells 2e5 --steps 1"}) {
        ASSERT_TRUE(succeeded(run("run --scheme central --plot p.svg " + flags)));
        EXPECT_LT(read("p.svg").size(), 500'000U) << flags;
    }
}

TEST_F(Plots, AwkwardFileNamesStayText) {
    const std::string name = "-a b'c\"d `touch e` $(touch f) é;";
    write("name", name);
    write(name + ".json", R"({"A": [[], [1], [0.25, 0.25]], "b": ["1/6", "1/6", "2/3"]})");
    EXPECT_TRUE(succeeded(shell(R"(name=$(cat name)
        "$afsbp" run --tableau "$name.json" --plot "$name.svg" --output "$name.csv")")));
    EXPECT_EQ(files(), (Strings{name + ".csv", name + ".json", name + ".svg", "name"}));
    EXPECT_TRUE(contains(read(name + ".svg"), {"`touch e`"}));
}

// script(1) gives the command a terminal.
class Terminal : public CommandTest {
protected:
    void SetUp() override {
        if (shell("script -qec true /dev/null").code != 0) {
            GTEST_SKIP() << "script from util-linux does not run here";
        }
    }

    [[nodiscard]] std::string screen(const std::string& arguments) const {
        return shell("export afsbp; SHELL=/bin/sh script -qec '\"$afsbp\" " + arguments +
                     "' /dev/null")
            .out;
    }
};

TEST_F(Terminal, ShowsABarOnStandardErrorThatChangesNoResult) {
    const std::string flags = "run --cells 1e4 --t-end 3 --output ";
    const std::string shown = screen(flags + "a.csv --json > report.json");
    EXPECT_TRUE(contains(shown, {"\r[", "%", "steps/s", " left"}));
    EXPECT_TRUE(shown.ends_with(" \r")) << "the bar is wiped";
    EXPECT_EQ(Value(read("report.json"))["t"].number(), 3);

    EXPECT_TRUE(contains(screen(flags + "b.csv 2> errors"), {"10000 cells"}));
    EXPECT_EQ(read("errors"), "");
    EXPECT_TRUE(read("a.csv") == read("b.csv"));
}

TEST_F(Terminal, ShowsTheStepsOfASweepsOnlyRunAndTheRowsOfLongTables) {
    // A bar that counted only whole runs would be full when it first shows a rate.
    EXPECT_TRUE(contains(screen("sweep --cells 1e4 --cfl 0.5 --t-end 3"), {"%  0 runs/s"}));
    for (const char* command : {"spectrum --cells 2e4 --output e.csv",
                                "spectrum --cells 200 --cells-y 100 --output e.csv",
                                "matrix minus --cells 2e4 --output m.mtx"}) {
        EXPECT_TRUE(contains(screen(command), {"\r["})) << command;
    }
}

} // namespace
} // namespace afsbp::test
