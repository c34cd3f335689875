#include "dwr/driver/fields.hpp"

#include "fem/drawing/vtu.hpp"

namespace pudwr::detail {

void write_fields(const std::filesystem::path& file, const Equation& equation,
                  const std::vector<Output>& outputs, const LevelSolution& solution,
                  bool is_frame) {
  const Approximation& coarse = solution.coarse;
  const Approximation& enriched = solution.enriched;
  const Forest& forest = coarse.space->forest();
  std::vector<VtuField> fields;
  int degree = 1;
  for (const FieldLayout& field : equation.fields) {
    const auto add = [&](const char* suffix, const Approximation& in, const Vector& values) {
      VtuField& added = fields.emplace_back(
          VtuField{field.name + suffix, {}, {Role::unknown, in.space.get(), values}});
      for (int i = 0; i < field.component_count; ++i) {
        added.entries.push_back(symbol(Role::unknown, field.first_component + i));
      }
    };
    add("", is_frame ? enriched : coarse, is_frame ? enriched.u : coarse.u);
    if (!is_frame) {
      add(".enriched", enriched, enriched.u);
      add(".adjoint", coarse, coarse.z);
    }
    degree = std::max(degree, enriched.space->components()[field.first_component].degree);
  }
  for (const auto& [name, entries] : outputs) {
    fields.push_back({name, entries, {Role::unknown, enriched.space.get(), enriched.u}});
  }
  Vector degrees;
  for (const Leaf& leaf : forest.leaves()) {
    degrees.push_back(solution.record.degree - forest.max_extra_degree() + leaf.extra_degree);
  }
  write_vtu(file, coarse.space->shared_forest(), degree, equation.supports(), fields,
            {{"indicator", solution.indicators}, {"degree", degrees}});
}

}  // namespace pudwr::detail
