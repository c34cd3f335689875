#include "fem/curves/borders.hpp"

#include "fem/form/traversal.hpp"
#include "mesh/editing/limits.hpp"

namespace pudwr::detail {
namespace {

/// A condition is traced only if at most this many other conditions are nested in it. Each abs
/// counts as one, so `abs(x) + abs(y) < 1` has two.
constexpr std::size_t most_inner_conditions = 6;
/// The formulas on the two sides of a border are compared at this distance from it, relative to the
/// size of the domain.
constexpr double beside_border = 1e-11;

bool is_inequality(const SymbolicExpression& node) {
  return (node->op == Op::less || node->op == Op::less_equal) && is_formula_of_position(node);
}

SymbolicExpression with_values(const SymbolicExpression& formula,
                               const ExpressionMap<SymbolicExpression>& values) {
  return rewrite(formula, uses_role(Role::geometry),
                 [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                   return values.contains(node) ? values.at(node) : rebuilt;
                 });
}

/// Appends the factors of a formula. They are traced one by one, since the zero lines of a product
/// may cross, as on a chessboard.
void add_factors(const SymbolicExpression& formula, std::vector<SymbolicExpression>& factors) {
  if (formula->op == Op::multiply || formula->op == Op::divide || formula->op == Op::negate) {
    for (const SymbolicExpression& factor : formula->arguments) add_factors(factor, factors);
  } else if (!formula.is_constant()) {
    factors.push_back(formula);
  }
}

}  // namespace

Borders::Borders(std::vector<SymbolicExpression> formulas, const CellFinder& domain)
    : formulas_(std::move(formulas)), domain_(domain) {
  for (const SymbolicExpression& node :
       postorder(formulas_, [](const SymbolicExpression&) { return true; })) {
    if (is_inequality(node) && std::ssize(segments_) <= max_pieces_of_curve) trace(node);
  }
}

// Traces the border of a condition; any conditions inside it must have been traced before. Each
// combination of their truth values gives a smooth formula. The border consists of stretches of
// those formulas' zero lines and of the inner conditions' borders.
void Borders::trace(const SymbolicExpression& condition) {
  const SymbolicExpression gap = condition->arguments[0] - condition->arguments[1];
  std::vector<SymbolicExpression> inner;
  bool is_traced = true;
  for (const SymbolicExpression& node : postorder(gap)) {
    if (std::ranges::count(conditions_, node) > 0) inner.push_back(node);
    is_traced = is_traced && std::ranges::count(untraced_, node) == 0;
  }
  is_traced = is_traced && inner.size() <= most_inner_conditions;
  std::vector<SymbolicExpression> factors;
  for (unsigned choice = 0; is_traced && choice < 1U << inner.size(); ++choice) {
    ExpressionMap<SymbolicExpression> values;
    for (std::size_t i = 0; i < inner.size(); ++i) values[inner[i]] = choice >> i & 1;
    add_factors(with_values(gap, values), factors);
  }
  bool has_border = !inner.empty();
  for (const SymbolicExpression& factor : factors) {
    const auto [entry, is_new] = traced_.try_emplace(factor);
    if (const auto lines = is_new ? zero_lines(factor, domain_) : std::nullopt) {
      entry->second = lines->size();
      segments_.insert(segments_.end(), lines->begin(), lines->end());
    }
    is_traced = is_traced && entry->second.has_value();
    has_border = has_border || entry->second > 0;
  }
  if (!is_traced) untraced_.push_back(condition);
  if (!is_traced || !has_border) return;
  conditions_.push_back(condition);
  programs_.emplace_back(condition);
}

std::vector<bool> Borders::values_at(Point point) const {
  std::vector<bool> values;
  for (const EnclosureProgram& program : programs_) {
    values.push_back(program.value_at(std::array{point.x, point.y}) == 1);
  }
  return values;
}

const std::vector<SymbolicExpression>& Borders::branch_at(Point point) {
  const auto [entry, is_new] = branches_.try_emplace(values_at(point));
  if (!is_new) return entry->second;
  ExpressionMap<SymbolicExpression> values;
  for (std::size_t i = 0; i < conditions_.size(); ++i) {
    values[conditions_[i]] = entry->first[i] ? 1 : 0;
  }
  for (const SymbolicExpression& formula : formulas_) {
    entry->second.push_back(with_values(formula, values));
  }
  return entry->second;
}

std::vector<CurveToFollow> Borders::curves() {
  const auto is_needed = [this](const CurveSegment& segment, double t) {
    const Point tangent = segment.tangent(t);
    const double distance = beside_border * (domain_.extent() + 1e-3 * length(segment.from));
    const Point way = distance / length(tangent) * Point{-tangent.y, tangent.x};
    return branch_at(segment.at(t) + way) != branch_at(segment.at(t) - way);
  };
  std::vector<CurveToFollow> all;
  for (const CurveSegment& segment : segments_) all.push_back({segment, is_needed});
  return all;
}

bool Borders::are_followed_by(const CoarseMesh& mesh) {
  constexpr std::array places{1e-3, 0.3, 0.7, 1 - 1e-3};
  for (const CoarseCell& cell : mesh.cells) {
    const std::vector<SymbolicExpression>& branch = branch_at(cell.map.centre());
    for (const double xi : places) {
      for (const double eta : places) {
        if (branch_at(cell.map({xi, eta}).position) != branch) return false;
      }
    }
  }
  return true;
}

std::optional<CoarseMesh> mesh_along_border(const CoarseMesh& mesh,
                                            const SymbolicExpression& condition) {
  const CellFinder domain(mesh);
  Borders borders({condition}, domain);
  return remeshed(mesh, {borders.curves()});
}

}  // namespace pudwr::detail
