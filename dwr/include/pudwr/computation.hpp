// A problem on a mesh that is refined step by step, for writing your own loop:
//
//     Computation computation(problem);
//     while (std::abs(computation.solve_and_estimate().eta) > 1e-4) {
//       computation.refine(mark_doerfler(computation.indicators()));
//     }
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "pudwr/level.hpp"
#include "pudwr/options.hpp"
#include "pudwr/problem.hpp"

namespace pudwr {

namespace detail {
struct CellPart;
struct LevelSolution;
struct Statement;
}  // namespace detail

struct Cell {
  Point centre;
  double diameter = 0;
  /// How often the coarse cell was split to make this cell.
  int depth = 0;
  /// The polynomial degree in the base space.
  int degree = 0;
};

class Computation {
 public:
  /// Copies the problem. Throws InputError if it is incomplete or the options are invalid.
  explicit Computation(const Problem& problem, const Options& options = {});
  ~Computation();
  Computation(Computation&& other) noexcept;
  Computation& operator=(Computation&& other) noexcept;

  /// Makes Newton's method start from another computation's solution, to follow a branch. Call it
  /// before the first level. Returns false, and does nothing, unless fields and coarse cells
  /// correspond.
  bool start_from(const Computation& other);

  /// Solves the primal and adjoint problems in both spaces on the current mesh, and estimates the
  /// error. A level on which the options would end a run is checked. If it throws
  /// ComputationError, the finished levels remain as they were.
  Level solve_and_estimate();
  /// Splits these cells of the solved mesh, and further cells as the 2:1 balance requires.
  void refine(std::span<const std::size_t> marked);

  /// With Options::digits, or with time: splits cells, raises degrees and halves steps, as solve()
  /// does.
  void refine();

  /// All finished levels.
  const std::vector<Level>& levels() const;

  /// The options as they were given, with no defaults filled in.
  const Options& options() const;
  /// The coarse mesh of the last finished level. With Options::digits, its cells may have been cut
  /// along jumps of the data, and from level to level along layers.
  Mesh mesh() const;
  bool has_time() const;

  // The remaining members refer to the last finished level, and throw InputError before there is
  // one.

  /// Each cell's share of the error, not negative. Valid until the next level is finished.
  std::span<const double> indicators() const;
  std::vector<Cell> cells() const;
  /// Evaluates any function of integrals and point values at the enriched solution, with no error
  /// bar.
  double evaluate(const Expression& quantity) const;
  /// Writes fields, adjoints and indicators for ParaView.
  void write_vtu(const std::filesystem::path& file) const;

  /// One entry for each time step; empty for a stationary problem. In a transient problem, the
  /// members above refer to the final time.
  const std::vector<Moment>& history() const;
  /// The instants, up to about a hundred, at which the enriched solution has been kept.
  std::vector<double> frame_times() const;
  /// The coarse mesh at one of frame_times. It changes over time if cuts follow a front.
  Mesh frame_mesh(std::size_t number) const;
  void write_frame(std::size_t number, const std::filesystem::path& file) const;

  /// For Problem::add_eigenvalues: the numbers of the modes; else none. The members above speak of
  /// the highest mode, and frame i is the mode mode_numbers()[i], with that number as its time.
  std::vector<int> mode_numbers() const;

  // For pudwr's own use.
  void run(const std::function<void(const Level&)>& observe);
  const detail::LevelSolution& solution() const;
  detail::LevelSolution frame(std::size_t number) const;
  const detail::Statement& statement() const;
  /// Where the coarse cells lie in the uncut mesh: those of a frame, or by default those at the
  /// final time.
  const std::vector<detail::CellPart>& parts(std::optional<std::size_t> frame) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace pudwr
