#include "fem/drawing/profiles.hpp"

#include <algorithm>
#include <cmath>

#include "fem/drawing/track.hpp"
#include "fem/form/complex.hpp"
#include "fem/form/functional.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/kernel.hpp"
#include "fem/statement/inequalities.hpp"
#include "fem/statement/model.hpp"
#include "fem/statement/time.hpp"
#include "pudwr/error.hpp"
#include "pudwr/problem.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

constexpr std::size_t most_profiles = 100;

/// One component of a profile, with its regions resolved.
class ProfileFormula {
 public:
  /// The expression is converted like an integral over the tag or the domain, so that regions,
  /// side() and multipliers mean the same in a profile as in a goal.
  ProfileFormula(const SymbolicExpression& entry, const std::string& tag,
                 const Statement& statement)
      : has_penalty(!statement.constraints.empty() && entry.uses(uses_parameter)) {
    const Domain domain = domain_of(statement);
    for (const Symbol used : symbols_in(entry, Role::unknown)) {
      supports_.push_back(domain.supports[used.component]);
    }
    const SymbolicExpression integral(Node{.op = Op::integral, .arguments = {entry}, .tag = tag});
    terms_ = form_of_sum(with_parameters_fixed(with_multipliers(statement, integral)), domain,
                         "a profile")
                 .terms();
    for (Form::Term& term : terms_) {
      term.integrand = rewrite(term.integrand, uses_anything,
                               [](const SymbolicExpression&, const SymbolicExpression& rebuilt) {
                                 return rebuilt->op == Op::data ? rebuilt->arguments[0] : rebuilt;
                               });
    }
  }

  /// False if the formula has fields, and none of them lives in this coarse cell.
  bool exists_in(Index root) const {
    return supports_.empty() || std::ranges::any_of(supports_, [&](const Measure& support) {
             return holds_cell(support, root);
           });
  }

  SymbolicExpression in(Index root, int side) const {
    SymbolicExpression sum = 0;
    for (const auto& [measure, integrand] : terms_) {
      if (measure.kind == Measure::Kind::sides
              ? std::ranges::binary_search(measure.members, 4 * root + side)
              : holds_cell(measure, root)) {
        sum = sum + integrand;
      }
    }
    return sum;
  }

  /// Whether the formula may contain a constraint's multiplier. That is a large penalty times the
  /// violation, so it must be sampled exactly on its line.
  bool has_penalty;

 private:
  std::vector<Measure> supports_;
  std::vector<Form::Term> terms_;
};

/// The formula's one-sided limits from inside the cell, extrapolated from two points slightly
/// inside. On a cell's side a formula may jump, as if(x < 1, a, b) does, or be undefined, as u/x is
/// on an axis.
Vector limits_in_cell(const SymbolicExpression& formula, const Stretch::View& view,
                      bool stays_on_side, const Argument& function) {
  constexpr double inset = 1e-6;
  const Forest& forest = function.space->forest();
  Patch::Group grid{forest.extra_degrees(view.cell), {}, {}};
  for (const Point at : view.references) {
    for (const double way : {inset, 2 * inset}) {
      grid.points[0].push_back(std::lerp(at.x, 0.5, way));
      grid.points[1].push_back(std::lerp(at.y, 0.5, way));
    }
  }
  if (stays_on_side) {
    std::ranges::fill(grid.points[1 - direction_of_side(view.side)], view.side % 2);
  }
  const std::size_t diagonal = grid.points[0].size() + 1;
  Patch patch(forest, view.cell, {Measure::Kind::cells, view.side}, grid);
  Vector limits;
  Kernel(patch, std::array{patch.pull_back(formula)})
      .run({function}, Schedule::serial, 0, [&](const Batch& batch) {
        for (std::size_t i = 0; i < view.references.size(); ++i) {
          limits.push_back(2 * batch.output(0)[2 * i * diagonal].v[0] -
                           batch.output(0)[(2 * i + 1) * diagonal].v[0]);
        }
      });
  return limits;
}

/// The formula's values on a stretch. On an edge they are averaged over the cells in which the
/// formula exists; for a tag, the terms already include the averaging weights.
Vector values_on(const Stretch& stretch, const ProfileFormula& formula, bool is_tag,
                 const Argument& function) {
  Vector values(stretch.points.size());
  int count = 0;
  for (const Stretch::View& view : stretch.views) {
    const Index root = function.space->forest().leaf(view.cell).root;
    count += formula.exists_in(root) ? 1 : 0;
    if (!is_tag && !formula.exists_in(root)) continue;
    add_scaled(
        values, 1,
        limits_in_cell(formula.in(root, view.side), view, is_tag && formula.has_penalty, function));
  }
  for (double& value : values) {
    value = count == 0 || !std::isfinite(value) ? NAN : is_tag ? value : value / count;
  }
  return values;
}

/// Removes the duplicate sample where a profile passes from one stretch to the next, unless a value
/// jumps there.
void drop_repeated_samples(drawing::Profile& profile) {
  constexpr double smallest_jump = 1e-9;
  Vector sizes(profile.components.size());
  for (const drawing::Profile::Sample& sample : profile.samples) {
    for (std::size_t c = 0; c < sizes.size(); ++c) {
      sizes[c] = std::fmax(sizes[c], std::abs(sample.values[c]));
    }
  }
  const auto repeats = [&](const drawing::Profile::Sample& a, const drawing::Profile::Sample& b) {
    for (std::size_t c = 0; c < sizes.size(); ++c) {
      if (std::isnan(a.values[c]) != std::isnan(b.values[c]) ||
          std::abs(a.values[c] - b.values[c]) > smallest_jump * sizes[c]) {
        return false;
      }
    }
    return a.distance == b.distance;
  };
  profile.samples.erase(std::unique(profile.samples.begin(), profile.samples.end(), repeats),
                        profile.samples.end());
}

void add_components(StatedProfile& profile, const std::string& name, const Expression& value,
                    bool has_parts) {
  if (value.rank() > 0) {
    for (const int i : {0, 1}) {
      add_components(profile, name + "[" + std::to_string(i) + "]", value[i], has_parts);
    }
  } else if (has_parts) {
    profile.components.push_back({"real(" + name + ")", entries_of(real(value))});
    profile.components.push_back({"imag(" + name + ")", entries_of(imag(value))});
    profile.components.push_back({"abs(" + name + ")", entries_of(abs(value))});
  } else {
    profile.components.push_back({name, entries_of(value)});
  }
}

StatedProfile with_components(StatedProfile profile, const Expression& value,
                              const Statement& statement) {
  if (std::ranges::count(statement.profiles, profile.name, &StatedProfile::name) > 0) {
    throw InputError("there is already a profile " + quote(profile.name));
  }
  if (statement.profiles.size() == most_profiles) {
    throw InputError("a problem has at most " + std::to_string(most_profiles) + " profiles");
  }
  if (value.rank() > 2) throw InputError("a profile is of a scalar, a vector or a matrix");
  add_components(profile, profile.name, value, is_complex(value));
  const Uses allowed = uses_role(Role::geometry) | uses_role(Role::unknown) | uses_region |
                       uses_parameter | uses_cell_size | (profile.tag.empty() ? 0 : uses_normal) |
                       (statement.interval ? uses_role(Role::clock) : 0);
  for (Output& component : profile.components) {
    SymbolicExpression& entry = component.entries[0];
    require_only(entry, allowed, "a profile");
    entry = statement.adopt(entry);
    // The constructor throws if the expression is undefined on this line.
    ProfileFormula(entry, profile.tag, statement);
  }
  return profile;
}

}  // namespace

std::vector<drawing::Profile> sample_profiles(const Statement& statement, const Space& space,
                                              ConstView function, double time) {
  const Forest& forest = space.forest();
  std::vector<drawing::Profile> profiles;
  for (const StatedProfile& stated : statement.profiles) {
    drawing::Profile& profile = profiles.emplace_back(drawing::Profile{stated.name, stated.tag});
    std::vector<ProfileFormula> formulas;
    for (const Output& component : stated.components) {
      profile.components.push_back(component.name);
      formulas.emplace_back(at_instant(component.entries[0], time), stated.tag, statement);
    }
    const bool is_tag = !stated.tag.empty();
    for (const Stretch& stretch :
         is_tag ? track_of_sides(forest, measure_of({stated.tag}, forest.coarse()).members)
                : track_of_segment(forest, stated.from, stated.to)) {
      const std::size_t first = profile.samples.size();
      for (std::size_t i = 0; i < stretch.points.size(); ++i) {
        profile.samples.push_back({stretch.distances[i], stretch.points[i]});
      }
      for (const ProfileFormula& formula : formulas) {
        const Vector values =
            values_on(stretch, formula, is_tag, {Role::unknown, &space, function});
        for (std::size_t i = 0; i < values.size(); ++i) {
          profile.samples[first + i].values.push_back(values[i]);
        }
      }
    }
    drop_repeated_samples(profile);
  }
  return profiles;
}

}  // namespace pudwr::detail

namespace pudwr {

void Problem::add_profile(const std::string& name, const Expression& value, Point from, Point to) {
  const double size = core::length(to - from);
  if (!std::isfinite(size * size) || !(size * size > 0)) {
    throw InputError("the ends of a profile must be two different, finite points");
  }
  const auto is_inside = [](const detail::Stretch& stretch) { return !stretch.views.empty(); };
  if (std::ranges::none_of(track_of_segment(detail::Forest(model_->mesh), from, to), is_inside)) {
    throw InputError("the segment from " + to_text(from) + " to " + to_text(to) +
                     " does not pass through the domain");
  }
  edit().profiles.push_back(detail::with_components({name, "", from, to}, value, *model_));
}

void Problem::add_profile(const std::string& name, const Expression& value,
                          const std::string& tag) {
  if (detail::measure_of({tag}, *model_->mesh).kind != detail::Measure::Kind::sides) {
    throw InputError("a profile runs along a part of the boundary or an interface, and " +
                     quote(tag) + " is neither");
  }
  edit().profiles.push_back(detail::with_components({name, tag}, value, *model_));
}

std::vector<std::string> Problem::profile_names() const {
  std::vector<std::string> names;
  for (const detail::StatedProfile& profile : model_->profiles) names.push_back(profile.name);
  return names;
}

}  // namespace pudwr
