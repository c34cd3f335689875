// A problem as it is solved on one coarse mesh, with the options of the run.
#pragma once

#include "dwr/level/regularisation.hpp"
#include "dwr/level/settings.hpp"
#include "fem/data/fitter.hpp"
#include "fem/statement/model.hpp"
#include "mesh/editing/chords.hpp"

namespace pudwr::detail {

struct CutFormulation;

struct Formulation {
  Statement statement;
  Model model;
  Settings settings;
  mutable DataFitter fitter;       // a cache of the integrals of non-smooth data
  double deviation_of_tables = 0;  // relative error from dropping rows; see thin_tables
  bool has_fitted_data = false;
  /// The coarse mesh before any anisotropic cuts of its cells.
  std::shared_ptr<const CoarseMesh> first_mesh = model.mesh;
  /// Where each current coarse cell lies in `first_mesh`.
  std::vector<CellPart> parts = whole_cells(*first_mesh);
  Regularisation regularisation{};  // already applied to `model` and the penalties

  const Options& options() const { return settings.options; }
  /// The level's Gauss rule, with `extra_points` more points in each direction.
  Quadrature quadrature(int extra_points = 0) const {
    return gauss_quadrature(settings.gauss_points + extra_points, &fitter);
  }

  /// The same problem, with its non-smooth loads integrated exactly.
  Formulation with_fitted_data() const;
  /// The same problem with another regularisation.
  Formulation regularised(const Regularisation& other) const;
  /// The same problem after these cuts of its coarse mesh, and a forest as fine as the given one.
  CutFormulation cut(const Forest& forest, const std::set<CellCut>& cuts) const;
};

/// The model that is solved when digits are asked for: the stated one, stabilised where that helps.
Model model_for_digits(const Statement& statement);

/// Whether the mesh is a single cell and the elements are Taylor-Hood, which leaves a mode of the
/// pressure undetermined.
bool has_spurious_pressure_mode(const Equation& equation, const Forest& forest);

struct CutFormulation {
  Formulation formulation;
  std::shared_ptr<const Forest> forest;
  std::vector<CellPart> parts;  // where each new coarse cell lies in the previous mesh
};

}  // namespace pudwr::detail
