#include "dwr/search/one_unknown.hpp"

#include <algorithm>

#include "dwr/search/local_search.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A search uses at least this many digits, or it could mistake a jump or a pole for a steep slope.
constexpr int fewest_search_digits = 4;
/// Optima that the scan cannot rank are compared to at least this many digits.
constexpr int digits_to_compare_optima = 6;
constexpr std::size_t most_named_points = 4;

class RangeSearch {
 public:
  RangeSearch(Trials& trials, int digits, SearchAnswer& answer)
      : trials_(trials),
        answer_(answer),
        accuracy_{std::max(digits, fewest_search_digits), {}},
        profile_(trials.unknowns()[0], std::bind_front(&RangeSearch::evaluate, this),
                 first_interval_count(trials)) {}

  void find_root() {
    const RootScan scan = scan_for_roots(profile_);
    require_variation("the condition");
    const double reach = scan.roots.empty() ? HUGE_VAL : distance(scan.roots[0].estimate);
    warn_of_gaps(reach);
    if (!scan.contacts.empty() && distance(scan.contacts[0]) < reach) {
      end_at(scan.contacts[0],
             "no root can be established at " + trials_.describe({scan.contacts[0]}) +
                 ": the two sides of the condition meet there within their error bars, but do "
                 "not cross. Look for an optimum there, or leave that value out of the range");
    }
    if (scan.roots.empty()) end_without_root(scan.jumps);
    Vector others;
    for (const RootBracket& root : std::span(scan.roots).subspan(1)) {
      others.push_back(root.estimate);
    }
    if (!others.empty()) {
      answer_.warnings.push_back(
          "there seem to be several roots. The one nearest to the first guess was taken; the "
          "condition also changes sign near " +
          list_of(others));
    }
    const SearchEnd end = ending_of(trials_, {scan.roots[0].estimate}, [&] {
      enclose_root(trials_, scan.roots[0], accuracy_, answer_.measured);
    });
    if (end.ending != Ending::accurate) throw end;
  }

  void find_optimum() {
    const std::vector<MinimumCandidate> candidates = scan_for_minima(profile_);
    require_variation("the goal");
    warn_of_gaps(HUGE_VAL);
    if (candidates.size() > 1) {
      accuracy_.digits = std::max(accuracy_.digits, digits_to_compare_optima);
    }
    std::vector<LocalOptimum> optima;
    for (const MinimumCandidate& candidate : candidates) optima.push_back(enclose(candidate));
    if (optima.empty()) end_unsolved();
    std::ranges::stable_sort(optima, {}, [&](const auto& one) { return distance(one.x[0]); });
    optima = best_of(std::move(optima));
    Vector others;
    for (const LocalOptimum& other : std::span(optima).subspan(1)) others.push_back(other.x[0]);
    if (!others.empty()) {
      answer_.warnings.push_back(
          "there are several optima that are equally good within their error bars. The one "
          "nearest to the first guess was taken, and not " +
          list_of(others));
    }
    conclude_with(optima[0], trials_, answer_);
  }

 private:
  /// The number of intervals that are sampled first. A root search needs fewer than an
  /// optimisation, since it stops at the nearest root. If one solve gives all samples, both use the
  /// larger number.
  static int first_interval_count(const Trials& trials) {
    return trials.has_objective() || trials.shares_solves() ? intervals_for_optimum
                                                            : intervals_for_root / 2;
  }

  std::vector<ValueWithBar> evaluate(const Vector& xs, int digits) {
    std::vector<Vector> points;
    for (const double x : xs) points.push_back({x});
    trials_.solve_together(points, digits);
    std::vector<ValueWithBar> values;
    std::vector<Measured> goals;
    for (const Vector& point : points) {
      // A failed solve at the user's guess is probably a mistake in the problem, so its exception
      // is passed on. Failures at other points only give NaN.
      const std::optional<Trials::Outcome> solve = point == trials_.start()
                                                       ? trials_.sample(point, digits)
                                                       : trials_.try_sample(point, digits);
      values.push_back(solve ? trials_.criterion_of(*solve) : ValueWithBar{NAN, NAN});
      if (solve) goals.push_back(solve->goals);
    }
    if (accuracy_.typical_sizes.empty()) note_typical_sizes(goals);
    return values;
  }

  /// Takes each goal's typical magnitude as the upper quartile of its absolute values at the
  /// samples. The maximum would be inflated by a sample beside a pole.
  void note_typical_sizes(const std::vector<Measured>& goals) {
    for (std::size_t i = 0; i < goals[0].values.size(); ++i) {
      Vector sizes;
      for (const Measured& one : goals) {
        sizes.push_back(std::isfinite(one.values[i]) ? std::abs(one.values[i]) : 0);
      }
      std::ranges::sort(sizes);
      accuracy_.typical_sizes.push_back(sizes[3 * sizes.size() / 4]);
    }
    accuracy_.typical_sizes.push_back(trials_.scale_of(0, trials_.start()));
  }

  LocalOptimum enclose(const MinimumCandidate& candidate) {
    const Unknown& unknown = profile_.unknown();
    LocalOptimum optimum{{candidate.x}};
    if (candidate.is_at_edge) {
      optimum.end = candidate.x == unknown.low || candidate.x == unknown.high
                        ? optimum_at_end(trials_, 0, optimum.x)
                        : SearchEnd{Ending::not_found,
                                    "the optimum lies at the edge of the values for which the "
                                    "problem can be solved, near " +
                                        trials_.describe(optimum.x)};
    } else {
      optimum.end = ending_of(trials_, optimum.x, [&] {
        enclose_minimum(trials_, candidate, accuracy_, optimum.measured);
      });
    }
    if (optimum.end.ending != Ending::not_found) optimum.x = {optimum.measured.values.back()};
    set_objective(optimum, trials_, accuracy_.digits + 1);
    return optimum;
  }

  double distance(double x) const { return std::abs(x - profile_.unknown().guess); }

  std::string list_of(const Vector& xs) const {
    std::vector<std::string> parts;
    for (const double x : xs) parts.push_back(to_text(x, 4));
    parts.resize(std::min(parts.size(), most_named_points));
    return profile_.unknown().name + " = " + join(parts) +
           (xs.size() > parts.size() ? " and others" : "");
  }

  void require_variation(const std::string& subject) const {
    if (!profile_.is_constant()) return;
    throw SearchEnd{Ending::not_found, subject + " does not determine " +
                                           quote(profile_.unknown().name) +
                                           ": it hardly changes over the range"};
  }

  /// Warns of each run of failed samples that lies within the distance `reach` of the guess.
  void warn_of_gaps(double reach) {
    const std::vector<ProfileSample>& samples = profile_.samples();
    for (std::size_t first = 0, last = 0; first < samples.size(); first = last + 1) {
      last = first;
      if (samples[first].is_valid()) continue;
      while (last + 1 < samples.size() && !samples[last + 1].is_valid()) ++last;
      if (std::min(distance(samples[first].x), distance(samples[last].x)) > reach) continue;
      answer_.warnings.push_back("there is no result with an error bar for " +
                                 trials_.describe({samples[first].x}) +
                                 (last > first ? " to " + to_text(samples[last].x, 4) : "") +
                                 ", so the search says nothing about that part of the range");
    }
  }

  [[noreturn]] void end_at(double x, const std::string& reason) {
    trials_.keep({x}, 1);
    throw SearchEnd{Ending::not_found, reason};
  }

  [[noreturn]] void end_unsolved() const {
    throw SearchEnd{Ending::not_found, "too few values of " + quote(profile_.unknown().name) +
                                           " give a result with an error bar"};
  }

  [[noreturn]] void end_without_root(const Vector& jumps) {
    const ProfileSample nearest = std::ranges::min(profile_.samples(), {}, [](const auto& sample) {
      return sample.is_valid() ? std::abs(sample.value) : HUGE_VAL;
    });
    if (!nearest.is_valid()) end_unsolved();
    end_at(nearest.x,
           "no root was found from " + to_text(profile_.unknown().low) + " to " +
               to_text(profile_.unknown().high) + ". The condition comes nearest at " +
               trials_.describe({nearest.x}) + ", where its sides differ by " +
               to_text(nearest.value, 3) +
               (jumps.empty() ? "" : ". It changes sign by a jump or a pole at " + list_of(jumps)));
  }

  Trials& trials_;
  SearchAnswer& answer_;
  SearchAccuracy accuracy_;
  RangeProfile profile_;  // last, since its construction uses the other members
};

}  // namespace

void search_whole_range(Trials& trials, int digits, SearchAnswer& answer) {
  RangeSearch search(trials, digits, answer);
  if (trials.has_objective()) {
    search.find_optimum();
  } else {
    search.find_root();
  }
}

}  // namespace pudwr::detail
