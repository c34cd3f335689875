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
  /// How often its coarse cell was split to make it.
  int depth = 0;
  /// In the space that is not enriched.
  int degree = 0;
};

class Computation {
 public:
  /// Copies the problem. Throws InputError if it is incomplete or the options are invalid.
  explicit Computation(const Problem& problem, const Options& options = {});
  ~Computation();
  Computation(Computation&& other) noexcept;
  Computation& operator=(Computation&& other) noexcept;

  /// Before the first level: has Newton's method start from another computation's solution, to
  /// follow a branch. Returns false, and does nothing, unless fields and coarse cells correspond.
  bool start_from(const Computation& other);

  /// Solves the primal and adjoint problems in both spaces on the current mesh, and estimates the
  /// error. A level on which the options would end a run is checked. If it throws
  /// ComputationError, the finished levels remain as they were.
  Level solve_and_estimate();
  /// Splits these cells of the solved mesh, and those that must follow them.
  void refine(std::span<const std::size_t> marked);

  /// With Options::digits, or with time: splits cells, raises degrees and halves steps, as solve()
  /// does.
  void refine();

  /// All finished levels.
  const std::vector<Level>& levels() const;

  /// As they were given.
  const Options& options() const;
  /// The coarse mesh of the last finished level. With Options::digits, its cells may have been cut
  /// along jumps of the data, and from level to level along layers.
  Mesh mesh() const;
  bool has_time() const;

  // The rest speak of the last finished level, and throw InputError before there is one.

  /// Each cell's share of the error, not negative. Valid until the next level is finished.
  std::span<const double> indicators() const;
  std::vector<Cell> cells() const;
  /// Any function of integrals and point values, at the enriched solution. It gets no error bar.
  double evaluate(const Expression& quantity) const;
  /// Fields, adjoints and indicators, for ParaView.
  void write_vtu(const std::filesystem::path& file) const;

  /// With time, the members above speak of the end. These are empty without it.
  const std::vector<Moment>& history() const;
  /// The instants, up to about a hundred, at which the enriched solution has been kept.
  std::vector<double> frame_times() const;
  /// The coarse mesh then: flat cells may follow a front.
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
  /// Where the coarse cells of a frame, or else of the end, lie in the uncut mesh.
  const std::vector<detail::CellPart>& parts(std::optional<std::size_t> frame) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace pudwr
