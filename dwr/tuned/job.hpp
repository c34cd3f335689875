// What the levels of a run share.
#pragma once

#include "dwr/tuned/settings.hpp"
#include "fem/data/fitter.hpp"
#include "fem/statement/model.hpp"
#include "mesh/editing/chords.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

struct Job {
  Statement statement;
  Model model;
  Settings settings;
  DataFitter fitter;
  Stopwatch watch{};
  double deviation_of_tables = 0;  // as thin_tables returns it
  Vector squares_in_norms{};       // see steady/norm_rounding.hpp
  /// The first level's coarse mesh, and where each of today's coarse cells lies in it.
  std::shared_ptr<const CoarseMesh> first_mesh = model.mesh;
  std::vector<CellPart> parts = whole_cells(*first_mesh);

  /// States the problem anew on its mesh cut so. Returns where each new cell lies in the old.
  std::vector<CellPart> cut_mesh(const std::set<CellCut>& cuts) {
    CutMesh cut = cut_along(*model.mesh, cuts);
    cut.mesh.initial_refinements = 0;
    statement.mesh = std::make_shared<CoarseMesh>(std::move(cut.mesh));
    model = completed(statement);
    fitter.forget();
    const std::vector<CellPart> before = std::exchange(parts, {});
    for (const auto& [root, low, high] : cut.parts) {
      parts.push_back({before[root].root, before[root].at(low), before[root].at(high)});
    }
    return cut.parts;
  }

  /// The level's Gauss rule, or a finer one.
  Quadrature quadrature(int extra_points = 0) {
    return gauss_quadrature(settings.gauss_points + extra_points, &fitter);
  }
};

}  // namespace pudwr::detail
