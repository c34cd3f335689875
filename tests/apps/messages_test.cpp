#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace app;

struct Mistake {
  std::string from;
  std::string to;
  std::string place;
  std::string cause;
};

TEST(Messages, GiveThePlaceAndTheCause) {
  const std::vector<Mistake> mistakes{
      {"k*grad", "k*grda", "4:13", "did you mean 'grad'"},
      {"k = 2", "k = 1,5", "3:6", "decimal comma"},
      {"u(0.5, 0.25)", "u(0,5, 0,25)", "15:8", "decimal comma"},
      {"k = 2", "k = 2x", "3:6", "'2*x'"},
      {"k = 2", "k = 2 (1 + x)", "3:7", "product needs *"},
      {"k = 2", "k = x²", "3:6", "x^2"},
      {"k = 2", "k = 1.2.3", "3:5", "not a number"},
      {"k = 2", "k = 1e999", "3:5", "range"},
      {"k = 2", "k = (2", "3:5", "never closed"},
      {"k = 2", "k = 2)", "3:6", "closes no bracket"},
      {"k = 2", "k = 2 +", "3:8", "the end of the entry"},
      {"k = 2", "k = 2\n+ 1", "4:1", "indent"},
      {"k = 2", "k = 2\nk = 3", "4:1", "given twice: here and on line 3"},
      {"k = 2", "k = a\na = 2*k", "4:7", "circular definition: k -> a -> k"},
      {"k = 2", "k = 2\nx = 1", "4:1", "fixed meaning"},
      {"k = 2", "k = 2\nunused(a) = a + kk", "4:17", "unknown name 'kk'"},
      {"k = 2", "k = [1, 2]", "4:12", "dot(a, b)"},
      {"[mesh]", "[mseh]", "5:2", "did you mean 'mesh'"},
      {"cells =", "cels =", "7:1", "did you mean 'cells'"},
      {"cells = 2, 2", "cells = 2, 2\nCells = 1, 1", "8:1", "given twice"},
      {"cells = 2, 2", "cells = 2, 2.5", "7:12", "whole number"},
      {"cells = 2, 2", "cells = 2, 2\nwithout = x", "8:11", "expected a condition"},
      {"rectangle = 0, 0, 1, 1\ncells = 2, 2", "file = none.msh", "6:8", "cannot read"},
      {"scalar,", "scaler,", "9:5", "did you mean 'scalar'"},
      {"flux(u)", "flux(u, u)", "11:25", "takes 1 argument"},
      {"1e-1*v", "v^2", "11:12", "linear"},
      {"1e-1*v)", "v) + integral(v, tpo)", "11:62", "did you mean 'top'"},
      {"1e-1*v", "u(0, 0)*v", "11:12", "Move it outside"},
      {"1e-1*v", "normal[0]*v", "11:12", "boundary"},
      {"on boundary", "on left, rigth", "13:12", "did you mean 'right'"},
      {"on boundary = 0", "on left = 0\nu on Left = 1", "14:13", "has no effect"},
      {"on boundary = 0", "on boundary = [0, 0]", "13:17", "must be a scalar"},
      {"u(0.5, 0.25)", "u(2, 0.25)", "15:5", "(2, 0.25)"},
      {"u(0.5, 0.25)", "u", "15:5", "one number"},
      {"0.25)", "0.25)\n[reference]\nj = 1", "17:1", "did you mean 'J'"},
      {"0.25)", "0.25)\n[adapt]\ndegree = 2\nenriched_degree = 2", "18:19", "from 3 to 6"},
      {"0.25)", "0.25)\n[adapt]\nmarking = dorfler", "17:11", "did you mean 'doerfler'"}};
  for (const Mistake& mistake : mistakes) {
    EXPECT_THAT(
        [&] { parse(changed(example, mistake.from, mistake.to)); },
        testing::ThrowsMessage<InputError>(testing::AllOf(
            testing::StartsWith("my.ini:" + mistake.place + ": "), HasSubstr(mistake.cause))))
        << mistake.to;
  }
}

TEST(Messages, PutACaretUnderTheCharacter) {
  EXPECT_ERROR(InputError, parse(changed(example, "k = 2", "k = 2\nεε =\t$")),
               "\n    εε = $\n         ^");
}

TEST(Messages, NameAMissingSection) {
  EXPECT_ERROR(InputError, parse(""), "my.ini: the section [mesh] is missing");
}

std::string chain_of_definitions(
    int length, const std::function<std::string(const std::string& previous)>& body) {
  std::string text = "k = f" + std::to_string(length) + "(x)\nf0(a) = sin(a)";
  for (int i = 1; i <= length; ++i) {
    text += "\nf" + std::to_string(i) + "(a) = " + body("f" + std::to_string(i - 1));
  }
  return changed(example, "k = 2", text);
}

TEST(Limits, RefuseWhatWouldNeverEnd) {
  EXPECT_ERROR(InputError,
               parse(changed(example, "k = 2",
                             "k = " + std::string(50000, '(') + "1" + std::string(50000, ')'))),
               "limit");
  EXPECT_ERROR(InputError, parse(changed(example, "k = 2", "k = " + std::string(50000, '-') + "1")),
               "limit");
  EXPECT_ERROR(InputError,
               parse(chain_of_definitions(1500, [](const std::string& f) { return f + "(a)"; })),
               "limit");
  EXPECT_ERROR(
      InputError,
      parse(chain_of_definitions(60, [](const std::string& f) { return f + "(" + f + "(a))"; })),
      "limit");
  EXPECT_ERROR(InputError,
               parse(chain_of_definitions(
                   60, [](const std::string& f) { return f + "(a + 1)*" + f + "(sin(a))"; })),
               "limit");
  const Scratch folder;
  EXPECT_ERROR(InputError,
               load_problem(folder.write("large.ini", example + std::string(2 << 20, '#'))),
               "limit");
}

TEST(Limits, SharedSubexpressionsCostNothing) {
  EXPECT_NO_THROW(parse(chain_of_definitions(
      100, [](const std::string& f) { return "(" + f + "(a) + cos(" + f + "(a)))/2"; })));
}

}  // namespace
}  // namespace pudwr::test
