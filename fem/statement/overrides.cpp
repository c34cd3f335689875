#include "fem/statement/overrides.hpp"

#include <algorithm>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// For one component: the latest condition on each cell, side and node of the coarse mesh.
class LatestConditions {
 public:
  LatestConditions(const Statement& statement, int component)
      : mesh_(*statement.mesh), latest_(5 * mesh_.cells.size() + mesh_.nodes.size()) {
    for (const StatedCondition& given : statement.conditions) {
      if (given.component != component || given.is_slip) continue;
      const Measure& part = *given.stated_part;
      for (const Index member : part.members) add(part.kind, member, &given);
    }
  }

  const StatedCondition* on(Measure::Kind kind, Index member) const {
    return latest_[place_of(kind, member)];
  }

 private:
  /// The index into `latest_`, which lists the cells, then the sides, then the nodes.
  std::size_t place_of(Measure::Kind kind, Index member) const {
    if (kind == Measure::Kind::cells) return member;
    if (kind == Measure::Kind::corners) return place_of(mesh_.cells[member / 4].nodes[member % 4]);
    return mesh_.cells.size() + std::max(member, mesh_.opposite[member]);
  }
  std::size_t place_of(Index node) const { return 5 * mesh_.cells.size() + node; }

  void add(Measure::Kind kind, Index member, const StatedCondition* given) {
    latest_[place_of(kind, member)] = given;
    for (int side = 0; side < 4 && kind == Measure::Kind::cells; ++side) {
      add(Measure::Kind::sides, side_index(member, side), given);
    }
    if (kind != Measure::Kind::sides) return;
    for (const Index node : mesh_.nodes_of_side(member)) latest_[place_of(node)] = given;
  }

  const CoarseMesh& mesh_;
  std::vector<const StatedCondition*> latest_;
};

}  // namespace

void refuse_overridden_entries(const Statement& statement) {
  std::vector<bool> has_effect(statement.conditions.size());  // by entry
  std::map<int, std::array<const StatedCondition*, 2>> clashes;
  for (int component = 0; component < std::ssize(statement.component_names); ++component) {
    if (std::ranges::count(statement.conditions, component, &StatedCondition::component) == 0) {
      continue;
    }
    const LatestConditions winners(statement, component);
    for (const StatedCondition& given : statement.conditions) {
      if (given.component != component || given.is_slip) continue;
      for (const Index member : given.stated_part->members) {
        const StatedCondition* winner = winners.on(given.stated_part->kind, member);
        if (winner == &given) has_effect[given.entry] = true;
        if (winner->value != given.value) clashes[given.entry] = {&given, winner};
      }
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
