// Reads the numbers of a Gmsh file, text or binary, and never reads past its end.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace pudwr::detail {

class GmshStream {
 public:
  explicit GmshStream(std::string_view bytes) : bytes_(bytes) {}

  /// The next line that is not blank, trimmed; empty at the end of the file.
  std::string_view line();
  /// Skips the rest of the section with this name, and its end marker.
  void skip_section(std::string_view name);
  void expect_end_of(std::string_view name);

  void set_binary(bool binary) { binary_ = binary; }
  /// Reads the binary integer 1 that reveals the byte order.
  void read_byte_order();

  int integer();
  /// Reads an integer that takes eight bytes in binary files.
  std::int64_t wide_integer();
  double real();
  std::vector<int> integers(std::int64_t count);
  void skip_reals(int count);
  /// Returns `count` if it is within the limit and the rest of the file is long enough for that
  /// many items. Otherwise throws InputError.
  std::int64_t checked(std::int64_t count, const std::string& items) const;

  /// Throws InputError with the place in the file.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  template <class Number>
  Number read();

  std::string_view bytes_;
  std::size_t position_ = 0;
  bool binary_ = false;
  bool swap_bytes_ = false;
};

}  // namespace pudwr::detail
