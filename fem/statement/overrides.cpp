#include "fem/statement/overrides.hpp"

#include <algorithm>

#include "fem/form/functional.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// For one component: the latest condition on each cell, side and node of the coarse mesh.
class LatestConditions {
 public:
  LatestConditions(const Statement& statement, int component) : mesh_(*statement.mesh) {
    for (const StatedCondition& given : statement.conditions) {
      if (given.component != component || given.is_slip) continue;
      const Measure part = measure_for_data(mesh_, given.tag);
      for (const Index member : part.members) add(part.kind, member, &given);
    }
  }

  const StatedCondition* on(Measure::Kind kind, Index member) const {
    const auto found = latest_.find(key_of(kind, member));
    return found == latest_.end() ? nullptr : found->second;
  }

 private:
  std::pair<Measure::Kind, Index> key_of(Measure::Kind kind, Index member) const {
    if (kind == Measure::Kind::corners) return {kind, mesh_.cells[member / 4].nodes[member % 4]};
    return {kind, kind == Measure::Kind::sides ? std::max(member, mesh_.opposite[member]) : member};
  }

  void add(Measure::Kind kind, Index member, const StatedCondition* given) {
    latest_[key_of(kind, member)] = given;
    for (int side = 0; side < 4 && kind == Measure::Kind::cells; ++side) {
      add(Measure::Kind::sides, side_index(member, side), given);
    }
    if (kind != Measure::Kind::sides) return;
    for (const Index node : mesh_.nodes_of_side(member)) {
      latest_[{Measure::Kind::corners, node}] = given;
    }
  }

  const CoarseMesh& mesh_;
  std::map<std::pair<Measure::Kind, Index>, const StatedCondition*> latest_;
};

}  // namespace

void refuse_overridden_entries(const Statement& statement) {
  std::map<int, LatestConditions> latest;
  std::map<int, bool> has_effect;  // by entry
  std::map<int, std::array<const StatedCondition*, 2>> clashes;
  for (const StatedCondition& given : statement.conditions) {
    if (given.is_slip) continue;
    const auto& winners = latest.try_emplace(given.component, statement, given.component).first;
    const Measure part = measure_for_data(*statement.mesh, given.tag);
    for (const Index member : part.members) {
      const StatedCondition* winner = winners->second.on(part.kind, member);
      if (winner == &given) has_effect[given.entry] = true;
      if (winner->value != given.value) clashes[given.entry] = {&given, winner};
    }
  }
  for (const auto& [entry, clash] : clashes) {
    if (has_effect[entry]) continue;
    throw InputError("the Dirichlet value of " +
                     quote(statement.component_names[clash[0]->component]) + " on " +
                     quote(clash[0]->tag) + " has no effect, since the later entry on " +
                     quote(clash[1]->tag) + " overrides it. Put it after that entry, or delete it");
  }
}

}  // namespace pudwr::detail
