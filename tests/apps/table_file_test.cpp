#include "apps/reader/table_file.hpp"

#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using TableRows = std::vector<std::array<double, 2>>;

TEST(TableFile, ReadsWhatSpreadsheetsSave) {
  for (const std::string text : {
           "-1,0.035\n1250.5,2\n",
           "\xEF\xBB\xBFT,k\r\n1250.5,2\r\n-1,3.5e-2",
           "Wool, batch;7\n\n;T in \xB0"
           "C;\"k\nW/(m K)\"\n;;\n;-1;0,035;\n;1.250,5;2;\n;;\n",
           "sep=|\n-1|0,035\r1 250,5|+2\r",
           "\"T\",\"k\"\n\"-1\", \"0,035\"\n\"1250,5\",\"2\"\n",
           "5\" pipe\n\xE2\x88\x92"
           "1,.035\n\"1,250.50\",2.\n",
           "# T k\n  -1.000   0.35D-01\n1250.500\t2.000\n",
           "-1\t0,035\n1'250,5\t2\n",
       }) {
    EXPECT_EQ(app::read_table(text, "k.csv"), (TableRows{{-1, 0.035}, {1250.5, 2}})) << text;
  }
  std::string utf16 = "\xFF\xFE";
  for (const char c : std::string("1\t2\r\n3\t4\r\n")) utf16 += {c, '\0'};
  EXPECT_EQ(app::read_table(utf16, "k.csv"), (TableRows{{1, 2}, {3, 4}}));
}

TEST(TableFile, TakesTheDecimalMarkFromTheOtherNumbers) {
  EXPECT_EQ(app::read_table("1,234;0,5\n2.000;1", "k.csv"), (TableRows{{1.234, 0.5}, {2000, 1}}));
  EXPECT_EQ(app::read_table("\"1,234\",0.5\n2.000,1", "k.csv"), (TableRows{{2, 1}, {1234, 0.5}}));
}

TEST(TableFile, NamesThePlaceOfWhatCouldBeMisread) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"1;2\n3;1,234\n", "2:3: '1,234' could be 1234 or 1.234"},
      {"1;2\n3;1.234\n", "2:3: '1.234' could be"},
      {"1,2\n3,4\n1.0,5\n", "3:1: the abscissa 1 is given twice: here and on line 1"},
      {"T,k\nO,2\n3,4\n5,6\n", "2:1: expected a number, found 'O'"},
      {"T,k\n1,\n3,4\n5,6\n", "2:1: this row has one number"},
      {"1;2\n3,4\n5,6\n", "1:1: expected a number"},
      {"1,2\n3,#N/A\n5,6\n", "2:3: expected a number"},
      {"1,2\n3,1e999\n", "2:3: expected a number"},
      {"1,2\nnan,inf\n", "2:1: expected a number"},
      {"0,5,1,5\n1,5,2,5\n", "1:5: this row has 4 numbers"},
      {"1,2,\n3,,4\n", "2:4: this number is in another column"},
      {"T,k\n1,2\n", "2:1: a table needs at least two rows"},
      {"", "1:1: the file has no row"},
      {"PK\3\4", " this is a spreadsheet's own file"}};
  for (const auto& one : cases) {
    EXPECT_ERROR(InputError, app::read_table(one.first, "k.csv"), "k.csv:" + one.second);
  }
}

TEST(TableFile, RefusesAFileThatTwoSeparatorsReadDifferently) {
  EXPECT_ERROR(InputError, app::read_table("0,5 100\n1,5 200\n", "k.csv"),
               "[0, 5100], and with columns parted by blanks it has the row [0.5, 100]");
  EXPECT_EQ(app::read_table("1, 2\n3, 4\n", "k.csv"), (TableRows{{1, 2}, {3, 4}}));
}

TEST(TableFile, DoesNotGuessWhetherNumbersAreAHeader) {
  for (const char* text :
       {"0,1\n2.0,5.5\n3.0,6.0\n", "0,1\n2,5\n3,6\n", "0 1\n2.0 5.5\n3.0 6.0\n"}) {
    EXPECT_ERROR(InputError, app::read_table(text, "k.csv"), "or number the columns");
  }
  for (const char* text : {"T,20,40\n1,5,6\n2,7,8\n", ",20,40\n1,5,6\n2,7,8\n"}) {
    EXPECT_ERROR(InputError, app::read_table(text, "k.csv", {2, 3}), "a header with numbers");
    EXPECT_EQ(app::read_table(text, "k.csv", {"20", "40"}), (TableRows{{5, 6}, {7, 8}}));
  }
  for (const char* text : {"0, 1\n50.125, 1\n60, 2\n", "t,q\n0,1\n50.125,1\n60,2\n",
                           "# t q\n0,1\n50.125,1\n60,2\n", "0 1\n50.125 1\n60 2\n"}) {
    EXPECT_EQ(app::read_table(text, "k.csv"), (TableRows{{0, 1}, {50.125, 1}, {60, 2}})) << text;
  }
}

TEST(TableFile, FindsNumpysHeaderInAComment) {
  for (const char* text : {"# T cp k\n20 450 54\n100 480 50\n", "#T,cp,k\n20,450,54\n100,480,50\n",
                           "# steel\n# T cp k\n20,450,54\n100,480,50\n"}) {
    EXPECT_EQ(app::read_table(text, "k.csv", {"T", "k"}), (TableRows{{20, 54}, {100, 50}})) << text;
  }
}

TEST(TableFile, NamesAnEmptyCellInAPickedColumn) {
  EXPECT_ERROR(InputError, app::read_table("T,c,k\n1,2,3\n2,3,\n4,5,6\n", "k.csv", {"T", "k"}),
               "k.csv:3:1: in this row, the cell of column 3 is empty");
}

TEST(TableFile, PicksColumnsByHeaderOrPosition) {
  const std::string text =
      "Steel\nT;grade;k [W/m K];c;c\nK;;;;\n20;A;53,3;440;1\n200;B;47,3;530;1\n";
  const TableRows rows{{20, 53.3}, {200, 47.3}};
  EXPECT_EQ(app::read_table(text, "k.csv", {"T", "k"}), rows);
  EXPECT_EQ(app::read_table(text, "k.csv", {1, 3}), rows);
  EXPECT_EQ(app::read_table(text, "k.csv", {4, "T"}), (TableRows{{440, 20}, {530, 200}}));
  EXPECT_ERROR(InputError, app::read_table(text, "k.csv", {"T", "grad"}), "did you mean 'grade'");
  EXPECT_ERROR(InputError, app::read_table(text, "k.csv", {"T", "c"}), "two columns are named");
  EXPECT_ERROR(InputError, app::read_table(text, "k.csv", {1, 9}), "column 9 is empty");
  EXPECT_ERROR(InputError,
               app::read_table("T heat capacity k\n1 2 3\n4 5 6\n", "k.csv", {"T", "k"}),
               "pick by position");
}

}  // namespace
}  // namespace pudwr::test
