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

}  // namespace
}  // namespace pudwr::test
