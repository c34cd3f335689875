// Finds where a formula of the fields is largest, by sampling every cell and then refining the
// search in the most promising cells.
#pragma once

#include "dwr/analysis/hidden_summit.hpp"
#include "fem/form/form.hpp"

namespace pudwr::detail {

/// The formula with the unknown replaced by a second solution, which is bound to Role::known.
SymbolicExpression of_known(const SymbolicExpression& value);

/// A formula's maximum in one cell.
struct Peak {
  Index cell = no_index;
  const Form::Term* term = nullptr;
  Patch::Shape shape{};
  Point reference{};
  double value = -HUGE_VAL;
  double rise = 0;         // by how much the cell's maximum may lie above its samples
  double uncertainty = 0;  // the largest change between the two solutions in this cell
  int sample = 0;
  HiddenSummit hidden{};
};

/// With `locate`, narrow maxima between the samples are searched for too. With `estimate_error`,
/// Peak::uncertainty includes the result of rise_by_largest_changes.
enum class Purpose { locate, estimate_error };

/// Returns the largest sample of each term in each cell. `arguments` must bind the solution to
/// Role::unknown, and a less accurate solution to Role::known.
std::vector<Peak> sample_cells(const std::vector<Form::Term>& terms, const Space& space,
                               const Arguments& arguments, Purpose purpose);

/// The highest peak, after the maximum has been located accurately in the most promising cells.
Peak find_peak(std::vector<Peak>& peaks, const Space& space, const Arguments& arguments,
               bool favours_competitors);
/// Returns the highest peak, and the others that are equally high within the discretisation error,
/// as in a symmetric domain. Refining for one peak at a time would take twice as many levels.
std::vector<Peak> with_twins(const Peak& best, const std::vector<Peak>& peaks,
                             const Forest& forest);

}  // namespace pudwr::detail
