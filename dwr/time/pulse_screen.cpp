#include "dwr/time/pulse_screen.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

using Box = EnclosureProgram::Inputs;

/// EnclosureProgram has no input for the time, so the time is passed as the quadrature weight,
/// which no user's formula contains.
constexpr int time_input = quadrature_weight;
/// A search in space examines at most this many boxes.
constexpr std::size_t most_boxes = 2000;
/// Poles are sought only at the centres of up to this many coarse cells, since a formula may have
/// harmless poles outside the domain.
constexpr std::size_t watched_cells = 64;

Box during(Box box, Interval times) {
  box[time_input] = times;
  return box;
}

Box at_place(Box box, Point place) {
  box[position_x] = {place.x, place.x};
  box[position_y] = {place.y, place.y};
  return box;
}

/// Searches for a point at which `is_witness` is true. Boxes for which `is_in_doubt` says that they
/// may contain one are quartered, largest first, and their centres are tested.
bool find_place(const Box& whole, const auto& is_in_doubt, const auto& is_witness) {
  std::vector<Box> boxes{whole};
  for (std::size_t i = 0; i < std::min(boxes.size(), most_boxes); ++i) {
    Box box = boxes[i];
    if (!is_in_doubt(box)) continue;
    const Interval x = box[position_x];
    const Interval y = box[position_y];
    const Point centre{(x.low + x.high) / 2, (y.low + y.high) / 2};
    if (is_witness(at_place(box, centre))) return true;
    for (const Interval across : {Interval{x.low, centre.x}, {centre.x, x.high}}) {
      for (const Interval up : {Interval{y.low, centre.y}, {centre.y, y.high}}) {
        box[position_x] = across;
        box[position_y] = up;
        boxes.push_back(box);
      }
    }
  }
  return false;
}

}  // namespace

PulseScreen::PulseScreen(const std::vector<SymbolicExpression>& formulas, const CoarseMesh& mesh) {
  const auto program_of = [](const SymbolicExpression& formula) {
    return EnclosureProgram(substitute(formula, Role::clock,
                                       [](Symbol) { return symbol(Role::geometry, time_input); }));
  };
  for (const SymbolicExpression& formula : formulas) formulas_.push_back(program_of(formula));
  for (const SymbolicExpression& node :
       postorder(formulas, [](const SymbolicExpression&) { return true; })) {
    const bool is_switch = is_condition(node->op) || node->op == Op::select;
    const SymbolicExpression& condition = node->op == Op::select ? node->arguments[0] : node;
    if (is_switch && condition.uses(uses_role(Role::clock)) &&
        condition.uses(uses_role(Role::geometry))) {
      conditions_.push_back(program_of(condition));
    }
  }
  const BoundingBox box = mesh.bounds();
  domain_.fill({1, 1});
  domain_[position_x] = {box.low.x, box.high.x};
  domain_[position_y] = {box.low.y, box.high.y};
  for (std::size_t cell = 0; cell < mesh.cells.size();
       cell += mesh.cells.size() / watched_cells + 1) {
    centres_.push_back(mesh.cells[cell].map.centre());
  }
}

bool PulseScreen::is_steep(Interval times) const {
  return std::ranges::any_of(formulas_, [&](const EnclosureProgram& formula) {
    // A moving Gaussian is always steep somewhere far out in its tail. So for a formula that
    // depends on the position, only an abrupt change counts.
    const bool moves = formula.uses_input(position_x) || formula.uses_input(position_y);
    const auto is_steep_in = [&](const Box& box) {
      return moves ? formula(box).is_abrupt : formula(box).is_steep;
    };
    return find_place(during(domain_, times), is_steep_in, is_steep_in);
  });
}

double PulseScreen::mean_over_middle(Interval times) const {
  constexpr double largest_exponent = 4;  // per half step; steeper steps were already split
  double exponent = 0;
  for (const EnclosureProgram& formula : formulas_) {
    const auto height_at = [&](double time) {
      const Interval range = formula(during(domain_, {time, time})).range;
      return std::max(-range.low, range.high);
    };
    const double rise = std::max(height_at(times.low), height_at(times.high)) /
                        height_at((times.low + times.high) / 2);
    exponent = std::fmax(exponent, std::log(rise));
  }
  exponent = std::min(exponent, largest_exponent);
  return exponent > 0 ? std::sinh(exponent) / exponent : 1;
}

bool PulseScreen::is_rough(Interval times) const {
  const Box whole = during(domain_, times);
  const auto has_pole = [&](const EnclosureProgram& formula) {
    return std::ranges::any_of(
        centres_, [&](Point centre) { return formula(at_place(whole, centre)).is_singular; });
  };
  const auto switches_back = [&](const EnclosureProgram& condition) {
    const auto may_switch = [&](const Box& box) {
      const Interval values = condition(box).range;
      return values.low != values.high;
    };
    return find_place(whole, may_switch, [&](const Box& place) {
      return may_switch(place) && condition(during(place, {times.low, times.low})).range.low ==
                                      condition(during(place, {times.high, times.high})).range.low;
    });
  };
  return std::ranges::any_of(formulas_, has_pole) ||
         std::ranges::any_of(conditions_, switches_back);
}

}  // namespace pudwr::detail
