#include "dwr/driver/fields.hpp"

#include "fem/drawing/vtu.hpp"

namespace pudwr::detail {

void write_fields(const std::filesystem::path& file, const Equation& equation,
                  const std::vector<Output>& outputs, const LevelSolution& solution,
                  int base_degree, bool is_frame) {
  const PrimalAdjointPair& base = solution.base;
  const PrimalAdjointPair& enriched = solution.enriched;
  const Forest& forest = base.space->forest();
  std::vector<VtuField> fields;
  int degree = 1;
  for (const FieldLayout& field : equation.fields) {
    const auto add = [&](const char* suffix, const PrimalAdjointPair& in, const Vector& values) {
      VtuField& added = fields.emplace_back(
          VtuField{field.name + suffix, {}, {Role::unknown, in.space.get(), values}});
      for (int i = 0; i < field.component_count; ++i) {
        added.entries.push_back(symbol(Role::unknown, field.first_component + i));
      }
    };
    add("", is_frame ? enriched : base, is_frame ? enriched.u : base.u);
    if (!is_frame) {
      add(".enriched", enriched, enriched.u);
      add(".adjoint", base, base.z);
    }
    degree = std::max(degree, enriched.space->components()[field.first_component].degree);
  }
  for (const auto& [name, entries] : outputs) {
    fields.push_back({name, entries, {Role::unknown, enriched.space.get(), enriched.u}});
  }
  // A field whose name clashes with one of the file's cell arrays gets a suffix.
  for (VtuField& field : fields) {
    if (field.name == "indicator" || field.name == "degree" || field.name == "level") {
      field.name += ".value";
    }
  }
  Vector degrees;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    degrees.push_back(base_degree + forest.max_extra_degree(cell));
  }
  write_vtu(file, base.space->shared_forest(), degree, equation.supports(), fields,
            {{"indicator", solution.estimate.indicators}, {"degree", degrees}});
}

}  // namespace pudwr::detail
