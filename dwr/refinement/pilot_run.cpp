#include "dwr/refinement/pilot_run.hpp"

#include <algorithm>

#include "dwr/refinement/hp_strategy.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// The largest resolution defects (see FrontWatch::defects) that the pilot run accepts, in space
/// and in time. They are well below 1, the value at which a level gets no error bar, since the
/// front will move slightly differently on later levels.
constexpr double accepted_defect_in_space = 0.05;
constexpr double accepted_defect_in_time = 0.3;
/// When the solution is transferred to a new mesh, its interpolation error may be
/// `loss_in_handover` times the accepted resolution defect, since it overstates the error of the L2
/// projection. If it exceeds `hidden_loss` times a cell's own defect, a feature is assumed to lie
/// between the cell's nodes.
constexpr double loss_in_handover = 2;
constexpr double hidden_loss = 100;
/// The next step may be longer if a step's resolution defect in time is below this fraction of the
/// accepted one.
constexpr double room_for_longer_step = 0.1;
constexpr double pilot_tolerance = 1e-5;
/// A new time window, with a new mesh, begins once a step costs `growth_of_window` times as much as
/// the window's first step, but not before the window has `fewest_steps_in_window` steps.
constexpr double growth_of_window = 1.8;
constexpr std::size_t fewest_steps_in_window = 12;
/// The pilot run gives up if a step is shorter than this fraction of the interval, if one step
/// needs `most_changes` changes of mesh, or if a mesh has this fraction of max_dofs.
constexpr double shortest_pilot_step = 1e-8;
constexpr int most_changes = 60;
constexpr double share_of_max_dofs = 0.05;

/// A mesh, with the space, the system and the solution that a time step on it needs.
struct PilotMesh {
  PilotMesh(TimeWindow given, SlabDegrees degrees, double start)
      : window(std::move(given)),
        timed(window.stated->problem, window.forest, window.stated->formulation.quadrature(),
              start),
        space(timed.stated.plain().make_space(window.forest, degrees.in_space), degrees.in_time,
              degrees.in_time),
        watch(timed, *space.in_space()) {}

  TimeWindow window;
  TimedProblem timed;
  SlabSpace space;
  FrontWatch watch;
  std::unique_ptr<SlabSystem> system;
  Vector value;  // the solution before the next step
};

class PilotRun {
 public:
  PilotRun(const TimeWindow& first, SlabDegrees degrees, Spreads spreads)
      : first_(first), degrees_(degrees), spreads_(std::move(spreads)) {}

  std::optional<PilotResult> run(std::vector<Step> steps) {
    const double interval = steps.back().at(1) - first_.start;
    std::ranges::reverse(steps);
    for (double longest = interval; !steps.empty();) {
      const Step step = steps.back();
      if (step.length < shortest_pilot_step * interval) return std::nullopt;
      if (needs_new_window() && !open_window(step)) return std::nullopt;
      const double defect = step.length > longest ? HUGE_VAL : try_step(step);
      if (must_give_up()) return std::nullopt;
      steps.pop_back();
      if (defect > accepted_defect_in_time) {
        longest = std::min(longest, 0.75 * step.length);
        steps.insert(steps.end(), {step.halves()[1], step.halves()[0]});
        continue;
      }
      if (defect < room_for_longer_step * accepted_defect_in_time) {
        longest = std::max(longest, 3 * step.length);
      }
      found_.steps.push_back(step);
      found_.windows.back() = mesh_->window;
      ++steps_in_window_;
      changes_ = 0;
      Phase::report_progress(std::lround(1000 * (step.at(1) - first_.start) / interval), 1000);
    }
    return found_;
  }

 private:
  bool must_give_up() const {
    const Options& options = first_.stated->formulation.options();
    return changes_ > most_changes ||
           mesh_->space.in_space()->size() > share_of_max_dofs * options.max_dofs;
  }

  bool needs_new_window() const {
    return !mesh_ || (steps_in_window_ >= fewest_steps_in_window &&
                      work_of_step(mesh_->window) > growth_of_window * first_work_);
  }

  /// Switches to the window's mesh, and returns the previous mesh.
  std::unique_ptr<PilotMesh> move_to(const TimeWindow& window) {
    ++changes_;
    return std::exchange(mesh_, std::make_unique<PilotMesh>(window, degrees_, first_.start));
  }

  Vector initial_value() const {
    return initial_values(mesh_->timed.stated.plain(), *mesh_->space.in_space());
  }

  void take_value(const PilotMesh* before, const Step& step) {
    mesh_->value =
        found_.steps.empty()
            ? initial_value()
            : handed_over(before->window, *before->space.in_space(), before->value, mesh_->window,
                          *mesh_->space.in_space(), degrees_.in_space, step);
  }

  /// A finer mesh for u, or nothing if the present mesh resolves u. `losses` are additional defects
  /// for each cell, from interpolating u onto this mesh.
  std::optional<TimeWindow> finer_for(const Step& step, const Vector& u, const Spreads& spreads,
                                      const Vector& losses = {}) {
    const PilotMesh& mesh = *mesh_;
    Vector shares = mesh.watch.defects(step, u, mesh.watch.tail_of(u), spreads);
    Vector unseen(shares.size());
    for (std::size_t cell = 0; cell < losses.size(); ++cell) {
      if (losses[cell] > hidden_loss * shares[cell]) unseen[cell] = losses[cell] * losses[cell];
      shares[cell] = std::max(shares[cell], losses[cell]);
    }
    if (max_norm(shares) <= accepted_defect_in_space) return std::nullopt;
    for (double& share : shares) share *= share;
    const std::vector<Smoothness> smoothness =
        smoothness_of(mesh.timed.stated.plain(), *mesh.space.in_space(), u);
    const Forest& forest = *mesh.window.forest;
    HpStrategy strategy = strategy_for(mesh.window.stated->formulation);
    strategy.observe(forest, smoothness, smoothness, shares, unseen);
    strategy.errors() = shares;
    Refinement next =
        strategy.mesh_below(forest, accepted_defect_in_space * accepted_defect_in_space / 2);
    return mesh.window.remeshed(std::move(next.forest), next.cuts);
  }

  /// The present mesh, refined where it cannot represent the solution on `other`; nothing if it
  /// can.
  std::optional<TimeWindow> finer_to_hold(const PilotMesh& other, const Step& step) {
    const auto moved = [](const PilotMesh& from, const Vector& u, const PilotMesh& to) {
      return transfer_across(*from.space.in_space(), from.window.stated->formulation.parts, u,
                             *to.space.in_space(), to.window.stated->formulation.parts);
    };
    const Vector here = moved(other, other.value, *mesh_);
    Vector lost = moved(*mesh_, here, other);
    add_scaled(lost, -1, other.value);
    const Vector there = other.watch.strict_defects(step, other.value, lost, spreads_);
    Vector losses(mesh_->window.forest->cell_count());
    for (const auto& [own, theirs] : overlaps_of(mesh_->window.mesh(), other.window.mesh())) {
      losses[own.root] = std::max(losses[own.root], there[theirs.root] / loss_in_handover);
    }
    return finer_for(step, here, spreads_, losses);
  }

  // Each time window's mesh is refined anew from the initial mesh, which drops the fine cells that
  // the front has left behind.
  bool open_window(const Step& step) {
    const std::unique_ptr<PilotMesh> before = std::move(mesh_);
    std::optional<TimeWindow> window = first_.remeshed(*first_.forest);
    window->start = step.start;
    while (window) {
      move_to(*window);
      if (must_give_up()) return false;
      if (!before) mesh_->watch.note(step, initial_value(), spreads_);
      window = before ? finer_to_hold(*before, step) : finer_for(step, initial_value(), spreads_);
    }
    take_value(before.get(), step);
    found_.windows.push_back(mesh_->window);
    first_work_ = work_of_step(mesh_->window);
    steps_in_window_ = 0;
    return true;
  }

  /// Solves the step, refining the mesh as needed, and returns its resolution defect in time
  /// (infinite on failure). The solution advances only if that defect is acceptable.
  double try_step(const Step& step) {
    while (!must_give_up()) {
      PilotMesh& mesh = *mesh_;
      if (!mesh.system) {
        mesh.system = std::make_unique<SlabSystem>(mesh.timed, mesh.space, degrees_.in_time);
      }
      SlabFunction u{std::vector(mesh.space.nodes().size(), mesh.value),
                     found_.steps.empty() ? Vector(mesh.value.size()) : mesh.value};
      if (!mesh.system->solve(step, pilot_tolerance, u)) break;
      const Vector& end = u.at_nodes.back();
      Spreads spreads = spreads_;
      mesh.watch.note(step, end, spreads);
      const double defect =
          max_norm(mesh.watch.defects(step, end, mesh.space.highest_mode(u), spreads));
      if (defect > accepted_defect_in_time) return defect;
      if (const std::optional<TimeWindow> finer = finer_for(step, end, spreads)) {
        take_value(move_to(*finer).get(), step);
        continue;
      }
      mesh.value = end;
      spreads_ = std::move(spreads);
      return defect;
    }
    return HUGE_VAL;
  }

  const TimeWindow& first_;
  SlabDegrees degrees_;
  Spreads spreads_;
  PilotResult found_;
  std::unique_ptr<PilotMesh> mesh_;
  double first_work_ = 0;
  std::size_t steps_in_window_ = 0;
  int changes_ = 0;
};

}  // namespace

std::optional<PilotResult> pilot_run(const TimeWindow& first, std::vector<Step> steps,
                                     SlabDegrees degrees, Spreads spreads) {
  const Phase phase("following a front");
  return PilotRun(first, degrees, std::move(spreads)).run(std::move(steps));
}

}  // namespace pudwr::detail
