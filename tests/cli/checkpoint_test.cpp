#include "cli/harness.hpp"

#include <algorithm>
#include <cstdint>

namespace afsbp::test {
namespace {

using Hdf5State = CommandTest;

TEST_F(Hdf5State, HoldsWhatATableHolds) {
    for (const std::string type : {" --precision double", " --precision float"}) {
        const std::string start = "run --cells 49 --domain -1 0.7 --steps 3" + type;
        ASSERT_TRUE(succeeded(run(start + " --output u.csv")));
        ASSERT_TRUE(succeeded(run(start + " --output u.H5")));
        ASSERT_TRUE(succeeded(run("run --input u.H5 --steps 0 --output v.csv")));
        EXPECT_EQ(read("v.csv"), read("u.csv"));
        EXPECT_EQ(files(), (Strings{"u.H5", "u.csv", "v.csv"}));
    }
}

TEST_F(Hdf5State, ThatCannotBeWrittenLeavesTheOlderFile) {
    for (const std::string flag : {"--output", "--checkpoint"}) {
        // Too small for the file's header, and for its values. LLVM's OpenMP itself needs two.
        for (const std::string blocks : {"2", "64"}) {
            write("u.h5", "older");
            const Result result = shell(("ulimit -f " + blocks)
                                            .append("; \"$afsbp\" run --cells 1e4 --steps 1 ")
                                            .append(flag)
                                            .append(" u.h5"));
            EXPECT_EQ(result.code, 1);
            EXPECT_TRUE(is_one_line(result.err, {"cannot write u.h5", "too large"}));
            EXPECT_EQ(read("u.h5"), "older");
            EXPECT_EQ(files(), Strings{"u.h5"});
        }
    }
    ASSERT_TRUE(succeeded(shell("mkfifo pipe.h5 && mkdir h.csv.partial")));
    EXPECT_TRUE(refused(run("run --history h.csv --checkpoint c.h5"),
                        {"--history", "h.csv.partial", "in the way"}));
    EXPECT_TRUE(refused(run("run --output pipe.h5"), {"--output", "regular file"}));
    EXPECT_TRUE(refused(run("run --checkpoint missing/c.h5"), {"--checkpoint", "missing/c.h5"}));
}

TEST_F(Hdf5State, IsWrittenAndResumedThoughHdf5TakesLocks) {
    ASSERT_TRUE(succeeded(run("run --steps 4 --output whole.h5")));
    ASSERT_TRUE(succeeded(shell(R"(export HDF5_USE_FILE_LOCKING=TRUE
        "$afsbp" run --steps 2 --output u.h5 --checkpoint c.h5 && "$afsbp" run --resume c.h5 --steps 4)")));
    EXPECT_TRUE(read("u.h5") == read("whole.h5"));
}

TEST_F(Hdf5State, ReplacesThePartialFileOfTheFirstReleaseUnlessThatIsBeingWritten) {
    ASSERT_TRUE(succeeded(shell("flock u.h5.partial \"$afsbp\" run --output u.h5")));
    EXPECT_EQ(files(), (Strings{"u.h5", "u.h5.partial"}));
    ASSERT_TRUE(succeeded(run("run --output u.h5")));
    EXPECT_EQ(files(), Strings{"u.h5"});
}

class Checkpoints : public CommandTest {
protected:
    static constexpr const char* results = " --output u.h5 --history h.csv";

    // Leaves the unbroken run's results in whole/.
    [[nodiscard]] Value run_unbroken(const std::string& flags) const {
        EXPECT_TRUE(succeeded(shell("mkdir -p whole")));
        return json("run " + flags + " --output whole/u.h5 --history whole/h.csv");
    }

    void expect_the_unbroken_results(const std::string& directory = ".") const {
        EXPECT_TRUE(read(directory + "/u.h5") == read("whole/u.h5"));
        EXPECT_TRUE(read(directory + "/h.csv") == read("whole/h.csv"));
    }
};

TEST_F(Checkpoints, AResumedRunEndsAsAnUnbrokenOneOfEveryKind) {
    write("heun.json", R"({"A": [[], [1]], "b": [0.5, 0.5]})");
    write("run.toml", "scheme = 'central'\nspeed = -2\ndomain = [-1, 'pi']\n");
    write("start.csv", "x,point,average\n0,1,2\n1,4,7\n2,11,16\n3,22,29\n");
    ASSERT_TRUE(succeeded(shell("mkdir inputs && mv *.* inputs")));
    for (const std::string flags :
         {"", "--no-relax --precision float --every 4", "--config run.toml --every 3",
          "--tableau heun.json --cfl 0.1", "--input start.csv", "--mass upwind-definite",
          "--flux 'u^3' --initial '1 + sin(x)/9' --cells 300",
          "--flux burgers --relax --cells 300"}) {
        SCOPED_TRACE(flags);
        ASSERT_TRUE(succeeded(shell("cp inputs/* .")));
        const Value whole = run_unbroken(flags + " --steps 25");
        ASSERT_TRUE(succeeded(run("run --steps 10 --checkpoint c.h5 " + flags + results)));
        ASSERT_TRUE(succeeded(shell("rm heun.json run.toml start.csv")));
        ASSERT_TRUE(succeeded(run("run --resume c.h5 --steps 17")));
        const Value resumed = json("run --resume c.h5 --steps 25 --threads 1");
        expect_the_unbroken_results();
        ASSERT_EQ(resumed.keys(), whole.keys());
        for (const char* key : {"steps", "t", "dt", "energy_initial", "energy_final",
                                "integral_initial", "gamma_min", "gamma_max"}) {
            EXPECT_EQ(resumed[key].number(), whole[key].number()) << key;
        }
        ASSERT_TRUE(succeeded(run("run --resume c.h5")));
        expect_the_unbroken_results();
    }
}

// Most of this run's time goes into checkpoints, so that is where most kills land.
TEST_F(Checkpoints, OutlastKillsAtAnyMoment) {
    const std::string flags = "--cells 2000 --t-end 4 --every 3";
    (void)run_unbroken(flags);
    const Result result =
        shell("\"$afsbp\" run " + flags + results + R"sh( --checkpoint c.h5 --checkpoint-every 2 &
        until [ -f c.h5 ]; do sleep 0.01; done
        kills=0
        while kill -9 $! 2>/dev/null; ! wait $! 2>/dev/null && [ $kills -lt 30 ]; do
            kills=$((kills + 1))
            "$afsbp" run --resume c.h5 >/dev/null &
            sleep "0.0$((kills * 37 % 80 + 10))"
        done
        echo $kills)sh");
    EXPECT_EQ(result.err, "");
    EXPECT_GT(std::stoi(result.out), 2);
    ASSERT_TRUE(succeeded(run("run --resume c.h5 --checkpoint-every 1000")));
    expect_the_unbroken_results();
    EXPECT_EQ(files(), (Strings{"c.h5", "h.csv", "u.h5", "whole"}));
}

TEST_F(Checkpoints, AreWrittenAtASignalWhichEndsTheRunCleanly) {
    for (const auto& [name, code] : {std::pair{"INT", 130}, {"TERM", 143}}) {
        // A shell starts its background jobs deaf to SIGINT, so the signal comes from there
        // instead.
        const Result result = shell(
            std::string(
                "rm -f c.h5; sh -c '(until [ -f c.h5 ]; do sleep 0.01; done; sleep 0.05; kill -") +
            name +
            " $$) & exec env --default-signal \"$0\" run --steps 1e12 --every 1000 --checkpoint "
            "c.h5" +
            results + "' \"$afsbp\"");
        EXPECT_EQ(result.code, code);
        ASSERT_TRUE(is_one_line(result.err, {"interrupted after step", "--resume c.h5"}));
        const auto reached = static_cast<std::int64_t>(csv("h.csv")["step"].back());
        EXPECT_TRUE(refused(run("run --resume c.h5 --steps 0"),
                            {"already at step " + std::to_string(reached) + " "}) ||
                    reached == 0);
        const std::string end = " --steps " + std::to_string(reached + 1500);
        ASSERT_TRUE(succeeded(run("run --resume c.h5" + end)));
        (void)run_unbroken("--every 1000" + end);
        expect_the_unbroken_results();
    }
}

TEST_F(Checkpoints, AreWrittenAtASignalThoughTheHistorysReaderHasStalledAndGone) {
    const Result result = shell(R"(mkfifo pipe
        "$afsbp" run --steps 1e12 --history pipe --checkpoint c.h5 &
        exec 3< pipe
        read -r header <&3; sleep 0.1; kill $!; exec 3<&-
        wait $!)");
    EXPECT_EQ(result.code, 143);
    EXPECT_TRUE(is_one_line(result.err, {"--resume c.h5"}));
    const std::string saved = read("c.h5");
    EXPECT_TRUE(refused(run("run --checkpoint c.h5"), {"unfinished run", "--resume c.h5"}));
    EXPECT_TRUE(read("c.h5") == saved);
}

TEST_F(Checkpoints, OfAnyNameAreInputsAndMayStartAHistory) {
    ASSERT_TRUE(succeeded(run("run --steps 3 --checkpoint first --output u.csv")));
    ASSERT_TRUE(succeeded(run("run --input first --steps 0 --output v.csv --checkpoint c.h5")));
    EXPECT_EQ(read("v.csv"), read("u.csv"));
    ASSERT_TRUE(succeeded(run("run --resume c.h5 --steps 5 --history h.csv --every 2")));
    ASSERT_TRUE(succeeded(run("run --resume c.h5 --steps 6 --input first")));
    EXPECT_EQ(csv("h.csv")["step"], (Numbers{2, 4, 6}));
    EXPECT_TRUE(refused(run("run --resume c.h5 --input other"), {"--input", "'first'"}));
}

TEST_F(Checkpoints, AndTheResultsThatTheyNameOnlyWarnOfAMisleadingExtension) {
    // Only a file's name is judged.
    const Result first = shell(R"(ln -s /dev/null u.npy
        "$afsbp" run --steps 2 --checkpoint c.pkl --output u.npy && rm u.npy)");
    EXPECT_EQ(first.code, 0);
    EXPECT_TRUE(is_one_line(first.err, {"warning", "c.pkl", "gets HDF5"}));
    const Result resumed = run("run --resume c.pkl --steps 3 --checkpoint c.bin");
    EXPECT_EQ(resumed.code, 0);
    EXPECT_TRUE(is_one_line(resumed.err, {"warning", "u.npy", "gets CSV"}));
    EXPECT_EQ(csv("u.npy")["x"].size(), 100U);
    EXPECT_TRUE(refused(run("run --resume c.bin --output v.npy"), {"--output", "v.npy"}));
}

TEST_F(Checkpoints, AreWrittenByTheClock) {
    const Result result =
        shell(R"("$afsbp" run --steps 1e12 --checkpoint c.h5 --checkpoint-seconds 0.05 &
        until [ -f c.h5 ] && cp c.h5 copy.h5 && ! "$afsbp" run --resume copy.h5 --steps 0 >/dev/null; do sleep 0.02; done
        kill -9 $!; wait $! 2>/dev/null)");
    EXPECT_TRUE(is_one_line(result.err, {"already at step"}));
}

TEST_F(Checkpoints, FindTheirResultsAfterTheDirectoryHasMoved) {
    (void)run_unbroken("--steps 9");
    ASSERT_TRUE(succeeded(shell(
        R"(mkdir -p a/saves && "$afsbp" run --steps 4 --checkpoint a/saves/c.h5 --output a/u.h5 --history a/h.csv
        mv a b && cd whole && "$afsbp" run --resume ../b/saves/c.h5 --steps 9)")));
    expect_the_unbroken_results("b");
}

TEST_F(Checkpoints, RefuseAnotherRunAndOverwriteNothing) {
    ASSERT_TRUE(
        succeeded(run(std::string("run --cells 30 --steps 5 --checkpoint c.h5") + results)));
    const std::string checkpoint = read("c.h5");
    const std::string history = read("h.csv");
    write("cut.h5", checkpoint.substr(0, checkpoint.size() - 100));
    write("empty.h5", "");
    write("text.h5", "x,point,average\n");
    EXPECT_TRUE(refused(run("run --resume cut.h5"), {"cut.h5", "truncated"}));
    EXPECT_TRUE(refused(run("run --input cut.h5"), {"cut.h5", "truncated"}));
    EXPECT_TRUE(refused(run("run --resume empty.h5"), {"empty.h5", "empty"}));
    EXPECT_TRUE(refused(run("run --resume text.h5"), {"text.h5", "not an HDF5"}));
    EXPECT_TRUE(refused(run("run --resume none.h5"), {"none.h5", "No such file"}));
    EXPECT_TRUE(refused(run("run --resume u.h5"), {"u.h5", "not a checkpoint", "--input"}));
    EXPECT_TRUE(refused(run("run --resume c.h5 --cells 40"), {"--cells", "'30'"}));
    EXPECT_TRUE(refused(run("run --resume c.h5 --no-relax"), {"--relax", "the default"}));
    EXPECT_TRUE(refused(run("run --resume c.h5 --input u.h5"), {"--input", "cannot change"}));
    EXPECT_TRUE(refused(run("run --resume c.h5 --t-end 0.1"), {"--t-end", "already at step 5"}));
    EXPECT_TRUE(refused(run("run --resume c.h5 --output c.h5"), {"--output", "also the file"}));
    EXPECT_TRUE(
        refused(run("run --input c.h5 --checkpoint c.h5"), {"--checkpoint", "also the file"}));
    EXPECT_EQ(read("h.csv"), history);

    write("h.csv", "another history");
    EXPECT_TRUE(refused(run("run --resume c.h5"), {"c.h5", "h.csv", "missing or has changed"}));
    EXPECT_EQ(read("h.csv"), "another history");
    EXPECT_TRUE(read("c.h5") == checkpoint);
    ASSERT_TRUE(succeeded(run("run --resume c.h5 --cells 30 --steps 7 --history later.csv")));
    EXPECT_EQ(csv("later.csv")["step"], (Numbers{6, 7}));
    EXPECT_TRUE(refused(run("run --resume c.h5 --history h.csv"), {"h.csv", "would be lost"}));
}

// The first release wrote these, halfway through the paper's relaxed upwind run. They never change.
TEST_F(Checkpoints, AndStatesOfFormat1StillOpen) {
    ASSERT_TRUE(succeeded(shell("cp '" AFSBP_FIXTURES "'/format-1/* .")));
    const Value from_state = json("run --input state.h5 --steps 0 --output u.csv");
    EXPECT_EQ(read("u.csv"), read("state.csv"));
    EXPECT_EQ(from_state["cells"].number(), 50);

    const Strings before = lines(read("history.csv"));
    // As a kill left them.
    ASSERT_TRUE(succeeded(shell("mv history.csv history.csv.partial && echo 7 | tee -a "
                                "history.csv.partial > checkpoint.h5.partial")));
    const Result result = run("run --resume checkpoint.h5 --t-end 80 --json");
    ASSERT_EQ(result.code, 0) << result.err;
    const Value end(result.out);
    EXPECT_EQ(end["steps"].number(), 1274);
    EXPECT_TRUE(close_to(end["energy_final"].number() - end["energy_initial"].number(),
                         -1.34672537059e-04, 1e-9));
    EXPECT_TRUE(end.has("error_l2"));
    const Strings after = lines(read("history.csv"));
    ASSERT_EQ(after.size(), 15U);
    EXPECT_TRUE(std::equal(before.begin(), before.end(), after.begin()));
    EXPECT_EQ(shell("ls -A | grep partial").out, "");
}

} // namespace
} // namespace afsbp::test
