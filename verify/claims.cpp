#include "verify/claims.hpp"

#include <iostream>

#include "apps/output/numbers.hpp"
#include "pudwr/text.hpp"

namespace pudwr::verify {

namespace {

void print_row(const std::string& claim, const std::string& expected, const std::string& measured,
               const std::string& verdict) {
  std::cout << "| " << app::pad(claim, -84) << " | " << app::pad(expected, -14) << " | "
            << app::pad(measured, -9) << " | " << verdict << " |" << std::endl;
}

}  // namespace

Claims::Claims() {
  print_row("claim", "expected", "measured", "    ");
  print_row(std::string(84, '-'), std::string(14, '-'), std::string(9, '-'), "----");
}

void Claims::add(const std::string& claim, const std::string& expected, const std::string& measured,
                 bool passes) {
  ++count_;
  failures_ += passes ? 0 : 1;
  print_row(claim, expected, measured, passes ? "pass" : "FAIL");
}

void Claims::at_most(const std::string& claim, double limit, double measured) {
  add(claim, "<= " + to_text(limit), to_text(measured, 3), measured <= limit);
}

void Claims::at_least(const std::string& claim, double limit, double measured) {
  add(claim, ">= " + to_text(limit), to_text(measured, 3), measured >= limit);
}

void Claims::between(const std::string& claim, double low, double high, double measured) {
  add(claim, to_text(low) + " to " + to_text(high), to_text(measured, 4),
      measured >= low && measured <= high);
}

void Claims::holds(const std::string& claim, bool measured) {
  add(claim, "yes", measured ? "yes" : "no", measured);
}

void Claims::identity_holds(const std::string& name, const Levels& levels) {
  at_most(name + ": identity defect over eta, worst level", 1e-4,
          largest(levels, relative_defect_of));
}

}  // namespace pudwr::verify
