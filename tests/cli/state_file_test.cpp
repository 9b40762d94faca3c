#include "cli/harness.hpp"

#include <cmath>
#include <numbers>
#include <sstream>

namespace afsbp::test {
namespace {

constexpr std::string_view clean = "x,point,average\n0,1.5,2\n0.5,-4,7.25\n1,11,0.016\n";

std::string utf16(std::string_view ascii, bool big_endian) {
    std::string bytes;
    for (const char c : ascii) {
        bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
    }
    return bytes;
}

// `rows` rows of sin x on a grid over [0, 2π], to six digits.
std::string rounded_sine(int cells, int rows) {
    std::ostringstream text;
    for (int i = 0; i < rows; ++i) {
        const double dx = 2 * std::numbers::pi / cells;
        text << i * dx << ' ' << std::sin(i * dx) << ' ' << std::sin((i + 0.5) * dx) << '\n';
    }
    return text.str();
}

class StateFile : public CommandTest {
protected:
    [[nodiscard]] Result load(std::string_view content, const std::string& flags = "") const {
        write("in.csv", content);
        return run("run --input in.csv --steps 0 --output out.csv " + flags);
    }

    void expect_clean(std::string_view content, const std::string& flags = "") const {
        write("out.csv", "");
        EXPECT_TRUE(succeeded(load(content, flags))) << content;
        EXPECT_EQ(read("out.csv"), clean) << content;
    }

    void expect_refusal(std::string_view content, Words words,
                        const std::string& flags = "") const {
        write("out.csv", "older");
        EXPECT_TRUE(refused(load(content, flags), words)) << content.substr(0, 200);
        EXPECT_EQ(read("out.csv"), "older");
    }
};

TEST_F(StateFile, ARunContinuedFromItHasTheBitsOfAnUnbrokenOne) {
    for (const std::string grid : {"--cells 2", "--cells 49 --domain -pi pi",
                                   "--cells 1001 --domain 0.1 0.7", "--domain 1e6 1e6+1"}) {
        for (const std::string type : {" --precision double ", " --precision float "}) {
            const std::string start = ("run --init sample " + grid).append(type);
            SCOPED_TRACE(start);
            ASSERT_TRUE(succeeded(run(start + "--steps 7 --output whole.csv")));
            ASSERT_TRUE(succeeded(run(start + "--steps 3 --output u.csv")));
            ASSERT_TRUE(succeeded(run("run --input u.csv --steps 4 --output u.csv" + type)));
            EXPECT_TRUE(read("u.csv") == read("whole.csv"));
        }
    }
}

TEST_F(StateFile, ExtremeNumbersRoundTrip) {
    const std::string text = "x,point,average\n0,5e-324,-0\n"
                             "1,0.30000000000000004,-1.7976931348623157e+308\n";
    ASSERT_TRUE(succeeded(load(text)));
    EXPECT_EQ(read("out.csv"), text);
}

TEST_F(StateFile, MayComeThroughAPipe) {
    write("in.csv", clean);
    EXPECT_EQ(
        shell("cat in.csv | \"$afsbp\" run --input /dev/stdin --steps 0 --output /dev/stdout").out,
        clean);
}

TEST_F(StateFile, EncodingsAndLineEndsChangeNothing) {
    const std::string text(clean);
    expect_clean("\xEF\xBB\xBF" + text);
    expect_clean("\xFF\xFE" + utf16(text, false));
    expect_clean("\xFE\xFF" + utf16(text, true));
    expect_clean(utf16(text, false));
    expect_clean("Zustand f\xFCr \x80\n" + text);
    expect_clean("x,point,average\r\n0,1.5,2\r\n0.5,-4,7.25\r\n1,11,0.016\r\n\x1A");
    expect_clean("x,point,average\r0,1.5,2\r0.5,\u22124,\u00A07.25\r1,11,0.016");
}

TEST_F(StateFile, SpreadsheetsAreRead) {
    expect_clean("sep=;\nState;;\n;;\nX;Point;Average\n0;1,5;2\n0,5;-4;7,25\n1;11;1,6E-02\n;;\n");
    expect_clean("x,point,average\n0,\"1,5\",2\n\"0,5\",-4,\"7,25\"\n1,11,\"0,016\"\n");
    expect_clean("\"Averages [K]\", 'x (m)', POINT,,\n2, 0, 1.5,,\n7.25, .5, -4,,\n"
                 "0.016, 1, +11,,\n");
    expect_clean("x,point,average\n[m],[-],[-]\n0,1.5,2\n0.5,-4,7.25\n1,11,0.016\n");
    expect_clean("x\tnote\tpoint\taverage\n0\t\t1.5\t2\n0.5\ta dip\t-4\t7.25\n1\t\t11\t0.016\n");
}

TEST_F(StateFile, RowsOfUnitsAreSkipped) {
    const std::string rows = "0,1.5,2\n0.5,-4,7.25\n1,11,0.016\n";
    for (const std::string units :
         {"m,-,-", "-,-,-", "m,,", ",m/s,m/s", "m,1,1", "µm,1/s,10^3 kg", "m,nA,nA", "m,%,°C",
          "[m],-,(K)", "m", "m;K;K", R"("m","kg m-3","kg m-3")", "m,K,K\nedge,value,mean"}) {
        expect_clean(("x,point,average\n" + units + '\n').append(rows));
    }
    expect_clean("x;point;average\nm;1;1\n0;1,5;2\n0,5;-4;7,25\n1;11;0,016\n");
    expect_clean("x point average\nm  m s-1  m s-1\n0 1.5 2\n0.5 -4 7.25\n1 11 0.016\n");
    expect_clean("# x point average\nm 1 1\n0 1.5 2\n0.5 -4 7.25\n1 11 0.016\n");
    expect_clean(",x,point,average\n0,m,-,-\n1,0,1.5,2\n2,0.5,-4,7.25\n3,1,11,0.016\n");
    expect_refusal("x,mean,point\nm,-,-\n" + rows, {"no column 'average'"});
    for (const std::string damaged : {"0,-,-", "-,1,1", "m,2,-", "NA,NA,NA", "0m,1K,2K"}) {
        expect_refusal(("x,point,average\n" + damaged + '\n').append(rows), {"in.csv:2"});
    }
    expect_refusal("x,point,average\n" + rows + "m,-,-\n", {"in.csv:5"});
}

TEST_F(StateFile, TooFewColumnsAreRefusedWithTheRemedy) {
    expect_refusal("u\n1.5\n2\n-4\n7.25\n", {"in.csv", "one column", "reshape", "--domain"});
    expect_refusal("\"0,1.5,2\"\n\"0.5,-4,7.25\"\n", {"one column", "'0.5,-4,7.25'"});
    expect_refusal("1.5 2\n-4 7.25\n", {"in.csv:1", "two columns", "point,average"});
}

TEST_F(StateFile, BinaryFormatsAreRefusedByName) {
    expect_refusal("\x93NUMPY\1", {"in.csv", "NumPy array", "savetxt"});
    expect_refusal("MATLAB 5.0 MAT-file", {"in.csv", "MATLAB file", "CSV"});
    write("u.h5", "\x1F\x8B\x08");
    for (const std::string flag : {"--input", "--resume", "--config", "--tableau"}) {
        EXPECT_TRUE(refused(run("run " + flag + " u.h5"), {"u.h5", "gzip", "unpack"}));
    }
    EXPECT_TRUE(refused(shell(R"(printf '\211HDF' | "$afsbp" run --input /dev/stdin)"),
                        {"HDF5", "regular file"}));
}

TEST_F(StateFile, PandasAndRAreRead) {
    const std::string rows = "0,0.0,1.5,2.0\n1,0.5,-4.0,7.25\n2,1.0,11.0,0.016\n";
    expect_clean(",x,point,average\n" + rows);
    expect_clean(",0,1,2\n" + rows);
    expect_clean("0,1,2\n0,1.5,2\n0.5,-4,7.25\n1,11,0.016\n");
    expect_clean("Run 3, 2024\n" + std::string(clean));
    expect_clean(rows);
    expect_clean("\"x\" \"point\" \"average\"\n\"1\" 0 1.5 2\n\"2\" 0.5 -4 7.25\n"
                 "\"3\" 1 11 0.016\n");
}

TEST_F(StateFile, NumpyMatlabAndFortranAreRead) {
    expect_clean("# x,average,point\n0.0e+00 2.0e+00 1.5e+00\n5.0e-01 7.25e+00 -4.0e+00\n"
                 "1.0e+00 1.6e-02 1.1e+01\n");
    expect_clean("# x is periodic\n0 1.5 2 # first\n\n% more\n0.5 -4 7.25\n1 11 0.016\n");
    expect_clean("Var1,Var2,Var3\n0,1.5,2\n0.5,-4,7.25\n1,11,0.016\n");
    expect_clean(" 3\n  0.0D+00  0.15D+01  2.\n  0.5D+00 -0.40d+01  7.25\n  1.0  11.  0.16-001\n");
}

TEST_F(StateFile, SixDigitsOfXGiveTheGrid) {
    for (const int cells : {7, 300, 9999}) {
        write("in.csv", rounded_sine(cells, cells));
        EXPECT_EQ(json("run --input in.csv --steps 0")["dt"].number(), std::numbers::pi / cells);
    }
}

TEST_F(StateFile, TheDomainFlagTakesThePlaceOfX) {
    expect_clean("0,1.5,2\n1,-4,7.25\n2,11,0.016\n", "--domain 0 1.5");
    const std::string without_x = "point,average\n1.5,2\n-4,7.25\n11,0.016\n";
    expect_clean(without_x, "--domain 0 1.5");
    expect_refusal(without_x, {"in.csv", "--domain"});
    expect_refusal("0,1,2\n", {"in.csv", "single row", "--domain"});
    expect_refusal(clean, {"--cells is 4", "3 cells"}, "--cells 4");
}

TEST_F(StateFile, ARepeatedEndPointIsRefused) {
    expect_refusal(rounded_sine(64, 65), {"in.csv:65", "end point"});
    expect_refusal(clean, {"in.csv:4", "end point"}, "--domain 0 1");
}

TEST_F(StateFile, DamageIsNamedWithItsLine) {
    const std::string top = "x,point,average\n0,1.5,2\n";
    expect_refusal(top + "1,,7\n", {"in.csv:3", "'point' is empty"});
    expect_refusal(top + "1,4,NaN\n", {"in.csv:3", "'average'", "NaN", "finite"});
    expect_refusal(top + "1,1e999,7\n", {"in.csv:3", "1e999", "finite"});
    expect_refusal(top + "#N/A,4,7\n", {"in.csv:3", "#N/A"});
    expect_refusal(top + "1,4", {"in.csv:3", "expected 3 values, found 2"});
    expect_refusal(top + "1,4,5,7\n", {"in.csv:3", "expected 3 values, found 4"});
    expect_refusal(top + "1,\"4,000\",7\n", {"in.csv:3", "decimal mark"});
    expect_refusal(top + "1,4,7\n2,5,6\n4,8,9\n5,3,3\n", {"in.csv:5", "uneven", "2 to 4"});
    expect_refusal(top + "-1,4,7\n", {"in.csv:3", "rise"});
    expect_refusal("x\tpoint\taverage\n0\t\t2\n1\t4\t7\n", {"in.csv:2", "'point' is empty"});
    expect_refusal("", {"in.csv", "no rows"});
    expect_refusal("x,point,average\n", {"in.csv", "no rows"});
    expect_refusal("PK\3\4", {"in.csv", "save it as CSV"});
    expect_refusal(std::string(2 << 20, '1'), {"in.csv:1", "1 MiB"});
}

TEST_F(StateFile, ADamagedFirstRowIsNotTakenForATitle) {
    expect_refusal("0,NA,NA\n1,4,7\n2,5,6\n", {"in.csv", "0,NA,NA"});
    expect_refusal("# x,point,average\n0,NA,NA\n1,4,7\n2,5,6\n", {"in.csv", "0,NA,NA"});
    expect_refusal("#N/A,#N/A,#N/A\n1,4,7\n2,5,6\n", {"in.csv", "#N/A"});
    expect_refusal(" 0.0 ***** *****\n 1.0 4.0 7.0\n 2.0 5.0 6.0\n", {"in.csv", "*****"});
}

TEST_F(StateFile, ColumnsUnderOtherNamesAreNotGuessed) {
    const std::string rows = "0 1 2\n1 4 7\n";
    expect_refusal("x mean point\n" + rows, {"in.csv", "no column 'average'"});
    expect_refusal("# x avg point\n" + rows, {"in.csv", "no column 'average'"});
    expect_refusal("pos avg pt\n" + rows, {"in.csv", "no column 'point'"});
    expect_refusal("x point average point\n0 1 2 3\n", {"in.csv", "two columns 'point'"});
}

} // namespace
} // namespace afsbp::test
