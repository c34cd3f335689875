#include "dwr/level/settings.hpp"

#include <limits>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

template <class Number>
Number in_range(const char* name, Number value, double low,
                double high = std::numeric_limits<double>::infinity()) {
  if (value >= low && value <= high) return value;
  const std::string range =
      high > 1e300 ? "at least " + to_text(low) : "from " + to_text(low) + " to " + to_text(high);
  throw InputError(std::string(name) + " must be " + range + ", not " + to_text(value));
}

}  // namespace

Settings::Settings(const Options& given)
    : options(given),
      enriched_degree(
          in_range("enriched_degree",
                   given.enriched_degree.value_or(in_range("degree", given.degree, 1, 4) + 1),
                   given.degree + 1., 6)),
      // With fewer Gauss points than enriched_degree + 1, the enriched matrix would be singular.
      gauss_points(in_range("quadrature", given.quadrature.value_or(enriched_degree + 2),
                            enriched_degree + 1, 32)),
      fraction(in_range("fraction",
                        given.fraction.value_or(given.marking == Marking::doerfler ? 0.5 : 0.1), 0,
                        1)) {
  in_range("tolerance", given.tolerance, 0);
  in_range("max_dofs", given.max_dofs, 1);
  in_range("max_levels", given.max_levels, 1);
  in_range("threads", given.threads, 0, 1024);
  in_range("newton_tolerance", given.newton_tolerance, 1e-15, 1);
  in_range("newton_balance", given.newton_balance, 0);
  in_range("enriched_balance", given.enriched_balance, 0);
  in_range("digits", given.digits.value_or(1), 1, 14);
  in_range("time_degree", given.time_degree.value_or(0), 0, 5);
  in_range("max_seconds", given.max_seconds.value_or(0), 0);
}

}  // namespace pudwr::detail

pudwr::Options pudwr::Options::completed() const {
  const detail::Settings settings(*this);
  Options all = *this;
  all.enriched_degree = settings.enriched_degree;
  all.quadrature = settings.gauss_points;
  all.fraction = settings.fraction;
  return all;
}
