#include "fem/curves/streamlines.hpp"

#include "fem/form/transport.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/domain/fitting.hpp"
#include "mesh/geometry/bisection.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// An interior layer's width is about 1/sqrt(Pe) times its length. Below this Peclet number Pe
/// along a streamline, isotropic refinement resolves the layer as cheaply, so the mesh does not
/// follow it.
constexpr double least_peclet_number = 2000;
/// The length of a Runge-Kutta step as a fraction of the domain, and the most steps for one
/// streamline.
constexpr double streamline_step = 1. / 512;
constexpr int most_streamline_steps = 8 * 512;
constexpr double tolerance_of_streamline = 1e-8;
/// To detect a jump at a boundary point, the data are compared this fraction of a side before and
/// after it.
constexpr double beside_point = 1e-8;
constexpr std::size_t most_streamlines = 32;

class StreamlineFinder {
 public:
  StreamlineFinder(const Equation& equation, int component, const Transport& transport,
                   const CoarseMesh& mesh, const CellFinder& domain)
      : equation_(equation),
        component_(component),
        mesh_(mesh),
        domain_(domain),
        // The wind is divided by the diffusion, so that the sign of the residual does not matter.
        wind_{EnclosureProgram(transport.wind[0] / transport.diffusion),
              EnclosureProgram(transport.wind[1] / transport.diffusion)} {}

  /// The points of the boundary from which a layer runs into the domain.
  std::vector<Point> starts(const std::vector<Point>& switches) const {
    std::vector<Point> points;
    // The boundary sides, keyed by the node at which they start, going counterclockwise.
    std::multimap<Index, Index> leaving;
    for (Index side = 0; side < std::ssize(mesh_.opposite); ++side) {
      if (mesh_.on_boundary(side)) leaving.emplace(node_at(side, 0), side);
    }
    for (const auto& [node, side] : leaving) {
      for (auto [next, end] = leaving.equal_range(node_at(side, 1)); next != end; ++next) {
        if (starts_layer({side, 1 - beside_point}, {next->second, beside_point})) {
          points.push_back(mesh_.nodes[next->first]);
        }
      }
      for (const double t : places_within(side, switches)) {
        if (starts_layer({side, t - beside_point}, {side, t + beside_point})) {
          points.push_back(position({side, t}));
        }
      }
    }
    return points;
  }

  /// Traces the streamline until it leaves the domain, closes, or reaches a stagnation point.
  std::vector<CurveSegment> streamline_from(Point start) const {
    const double step = streamline_step * domain_.extent();
    std::vector<Point> points{start};
    double peclet_number = 0;
    for (int i = 0; i < most_streamline_steps; ++i) {
      const Point next = advanced(points.back(), step);
      if (!(std::abs(turn_between(wind(points.back()), wind(next))) < 0.2)) break;
      points.push_back(next);
      if (!domain_.at(next)) break;
      // A streamline that runs along the boundary is not needed.
      if (i == 8 && !domain_.is_well_inside(next)) return {};
      peclet_number += step * length(wind(next));
      if (i > 8 && length(next - start) < 2 * step) break;  // a closed loop
    }
    if (!(peclet_number > least_peclet_number) || points.size() < 10) return {};
    const auto last = static_cast<int>(points.size()) - 1;
    const auto at = [&](double s) {
      const int k = std::min(static_cast<int>(s), last - 1);
      return advanced(points[k], (s - k) * step);
    };
    try {
      return fitted_segments({at, even_samples(0, last, last), tolerance_of_streamline});
    } catch (const InputError&) {
      return {};
    }
  }

 private:
  /// A point on a side, at the fraction t of a counterclockwise walk round its cell.
  struct Place {
    Index side;
    double t;

    double reference() const { return is_walked_forwards(side) ? t : 1 - t; }
  };

  Index node_at(Index side, int end) const {
    return mesh_.nodes_of_side(side)[is_walked_forwards(side) ? end : 1 - end];
  }
  Point position(Place place) const {
    return mesh_.cells[place.side / 4].map.on_side(place.side % 4, place.reference());
  }
  /// The sine of the angle at which the wind enters the domain.
  double inflow(Place place) const {
    const Point tangent =
        mesh_.cells[place.side / 4].map.along_side(place.side % 4, place.reference());
    return (is_walked_forwards(place.side) ? 1 : -1) * cross(tangent, direction(position(place))) /
           length(tangent);
  }
  std::optional<double> given_value(Place place) const {
    std::optional<double> value;
    for (const DirichletCondition& given : equation_.dirichlet) {
      if (given.component != component_ || given.part.kind != Measure::Kind::sides ||
          !std::ranges::binary_search(given.part.members, place.side)) {
        continue;
      }
      const Point point = position(place);
      const bool is_formula = !given.value.uses(~uses_role(Role::geometry));
      value = is_formula ? evaluate_at(given.value, point.x, point.y) : NAN;
    }
    return value;
  }

  /// The positions t inside a side at which the velocity is tangential, or the boundary data may
  /// jump.
  std::vector<double> places_within(Index side, const std::vector<Point>& switches) const {
    constexpr int intervals = 8;
    std::vector<double> places;
    for (int i = 0; i < intervals; ++i) {
      const double low = std::max(2 * beside_point, 1. * i / intervals);
      const double high = std::min(1 - 2 * beside_point, (i + 1.) / intervals);
      const double before = inflow({side, low});
      if (before * inflow({side, high}) > 0 || std::abs(before) < 1e-12) continue;
      places.push_back(bisect(low, high, [&](double t) { return inflow({side, t}) * before > 0; }));
    }
    for (const Point point : switches) {
      const std::optional<Point> at = mesh_.cells[side / 4].map.invert(point);
      if (!at) continue;
      const double t = Place{side, direction_of_side(side % 4) == 0 ? at->x : at->y}.reference();
      if (std::min(t, 1 - t) > 2 * beside_point &&
          length(position({side, t}) - point) < 1e-12 * domain_.extent()) {
        places.push_back(t);
      }
    }
    return places;
  }

  /// Whether a layer starts between two adjacent boundary points. It does if the flow enters at
  /// only one of them, or enters at both with different Dirichlet data.
  bool starts_layer(Place a, Place b) const {
    constexpr double noise = 1e-13;
    const std::array enters{inflow(a) > noise, inflow(b) > noise};
    if (!enters[0] || !enters[1]) return enters[0] || enters[1];
    const std::optional<double> first = given_value(a);
    const std::optional<double> second = given_value(b);
    if (!first || !second) return first || second;
    const double nearby =
        std::abs(given_value({a.side, a.t - 100 * beside_point}).value_or(0) - *first) +
        std::abs(given_value({b.side, b.t + 100 * beside_point}).value_or(0) - *second);
    return std::abs(*first - *second) > nearby + noise * std::abs(*first);
  }

  Point wind(Point point) const {
    const std::array inputs{point.x, point.y};
    return {wind_[0].value_at(inputs), wind_[1].value_at(inputs)};
  }
  Point direction(Point point) const {
    const Point speed = wind(point);
    return 1 / length(speed) * speed;
  }
  /// One step of the classical Runge-Kutta method, by arc length.
  Point advanced(Point point, double step) const {
    const Point a = direction(point);
    const Point b = direction(point + step / 2 * a);
    const Point c = direction(point + step / 2 * b);
    const Point d = direction(point + step * c);
    return point + step / 6 * (a + 2 * (b + c) + d);
  }

  const Equation& equation_;
  int component_;
  const CoarseMesh& mesh_;
  const CellFinder& domain_;
  std::array<EnclosureProgram, 2> wind_;  // the convection velocity divided by the diffusion
};

}  // namespace

std::vector<CurveToFollow> layer_streamlines(const Equation& equation, const CoarseMesh& mesh,
                                             const CellFinder& domain,
                                             const std::vector<Point>& switches) {
  std::vector<CurveToFollow> curves;
  const std::vector<Form::Term> terms =
      terms_by_region(equation.residual, static_cast<Index>(mesh.cells.size()));
  const Form::Term& largest = *std::ranges::max_element(
      terms, {}, [](const Form::Term& term) { return term.measure.members.size(); });
  for (int c = 0; c < std::ssize(equation.component_names) && !equation.symmetric; ++c) {
    Transport transport(largest.integrand, c);
    if (!transport.has_wind() || transport.uses(~uses_role(Role::geometry))) continue;
    if (transport.diffusion.is(0)) transport.diffusion = 1e-100;
    const StreamlineFinder finder(equation, c, transport, mesh, domain);
    const std::vector<Point> starts = finder.starts(switches);
    if (starts.size() > most_streamlines) continue;
    for (const Point start : starts) {
      for (const CurveSegment& segment : finder.streamline_from(start)) curves.push_back({segment});
    }
  }
  return curves;
}

}  // namespace pudwr::detail
