#include <atomic>
#include <cstring>
#include <thread>

#include "mesh/support/parallel.hpp"
#include "pudwr/text.hpp"
#include "pudwr/timing.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(Escape, KeepsTextText) {
  EXPECT_EQ(escape_markup("<a b='ε'>&\""), "&#60;a b=&#39;ε&#39;&#62;&#38;&#34;");
  EXPECT_EQ(json_string("</script>\"\\\n\t"), R"("\u003c/script>\"\\\n\u0009")");
  EXPECT_EQ(csv_field("a,\"b\""), "\"a,\"\"b\"\"\"");
  EXPECT_EQ(csv_field("=1+1"), "'=1+1");
  EXPECT_EQ(json_number(NAN), "null");
}

TEST(Escape, Base64PadsItsEnd) {
  for (const auto& [text, expected] : {std::pair{"Man", "TWFu"}, {"Ma", "TWE="}, {"M", "TQ=="}}) {
    EXPECT_EQ(base64(std::as_bytes(std::span(text, std::strlen(text)))), expected);
  }
}

TEST(AtomicFile, AnUnfinishedFileLeavesNoTrace) {
  const Scratch folder;
  const auto target = folder.write("result", "old");
  AtomicFile{target} << "new";
  EXPECT_EQ(contents_of(target), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
  replace_file(target, "new");
  EXPECT_EQ(contents_of(target), "new");
  EXPECT_ERROR(ComputationError, replace_file(folder.path() / "none/result", ""), "none/result");
}

TEST(Parallel, AnExceptionReachesTheCaller) {
  const auto fail_once = [](std::int64_t i) {
    if (i == 77) throw Error("at 77");
  };
  EXPECT_ERROR(Error, parallel_for(100, fail_once), "at 77");
}

TEST(Parallel, CanBeMadeToUseItsThreadsEvenAfterALongWait) {
  const AlwaysThreaded threaded;
  const ThreadCount count(2);
  if (ThreadCount::current() == 1) GTEST_SKIP() << "this build has no OpenMP";
  const std::thread::id caller = std::this_thread::get_id();
  for (int round = 0; round < 3; ++round) {
    std::atomic<int> begun = 0;
    std::atomic<int> elsewhere = 0;
    parallel_for(2, [&](std::int64_t) {
      ++begun;
      for (const Stopwatch watch; begun < 2 && watch.seconds() < 20;) std::this_thread::yield();
      if (std::this_thread::get_id() == caller) return;
      ++elsewhere;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    });
    EXPECT_EQ(elsewhere, 1);
  }
}

}  // namespace
}  // namespace pudwr::test
