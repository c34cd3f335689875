#include "mesh/editing/selection.hpp"

#include <map>

#include "mesh/editing/condition_sampler.hpp"

namespace pudwr::detail {
namespace {

/// A region's border counts as lying on a mesh line if it is within this fraction of the domain's
/// size.
constexpr double same_line_share = 1e-8;
/// A short piece (sliver) at the end of an edge is ignored, since people write x < 0.999 to exclude
/// x = 1. It may be `sliver_of_edge` of the edge or `sliver_of_domain` of the domain, but at most
/// `widest_sliver` of the edge.
constexpr double sliver_of_edge = 0.02;
constexpr double sliver_of_domain = 0.0012;
constexpr double widest_sliver = 0.25;
/// A condition selects a line if it is true on a band that is this many times as long as wide.
constexpr double slenderness_of_band = 4;
/// The limit on rounds of cutting. A condition that needs more is a fine pattern, which the mesh
/// does not follow.
constexpr int most_rounds_of_cuts = 20;
constexpr double most_added_cells = 1e5;

constexpr Index cells_in_a_run = 16;

/// For each block of consecutive cells, whether interval arithmetic proves the condition constant
/// in it. Such blocks need no search, so tagging a small part of a large mesh is fast.
std::vector<bool> uniform_runs(const CoarseMesh& mesh, const Mesh::Condition& condition) {
  const auto* formula = condition.target<FormulaCondition>();
  std::vector<BoundingBox> boxes((mesh.cells.size() + cells_in_a_run - 1) / cells_in_a_run);
  for (std::size_t cell = 0; formula != nullptr && cell < mesh.cells.size(); ++cell) {
    boxes[cell / cells_in_a_run].enclose(mesh.cells[cell].map.bounds());
  }
  std::vector<bool> is_uniform;
  is_uniform.reserve(boxes.size());
  for (const BoundingBox& box : boxes) {
    is_uniform.push_back(formula != nullptr && !formula->may_change_in(box));
  }
  return is_uniform;
}

class Surveyor {
 public:
  Surveyor(const CoarseMesh& mesh, const Selection& selection)
      : mesh_(mesh),
        selection_(selection),
        extent_(mesh.bounds().size()),
        is_uniform_(uniform_runs(mesh, selection.condition)) {}

  SelectionSurvey of_cells() {
    for (Index cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
      const bool holds = selection_.condition(mesh_.cells[cell].map.centre());
      if (holds) result_.members.push_back(cell);
      if (!is_uniform_in(cell)) follow_in_cell(cell, holds);
    }
    return std::move(result_);
  }

  SelectionSurvey of_edges() {
    const bool is_interface = selection_.kind == Selection::Kind::interface;
    for (Index cell = 0; is_interface && cell < std::ssize(mesh_.cells); ++cell) {
      if (!is_uniform_in(cell)) follow_band(cell);
    }
    const bool needs_lines = !result_.cuts.empty();
    // The second pass accepts slivers at the ends of edges, if the condition selects nothing else.
    for (const bool takes_slivers : {false, true}) {
      for (Index side = 0; side < std::ssize(mesh_.opposite); ++side) {
        if (is_interface ? mesh_.opposite[side] > side : mesh_.on_boundary(side)) {
          select_edge(side, takes_slivers, !needs_lines);
        }
      }
      if (!result_.members.empty() || !result_.is_exact()) break;
    }
    std::ranges::sort(result_.members);
    return std::move(result_);
  }

 private:
  bool is_uniform_in(Index cell) const { return is_uniform_[cell / cells_in_a_run]; }
  ConditionSampler sampler_of(Index cell) const {
    return {mesh_.cells[cell].map, selection_.condition};
  }
  double share_of_domain(Point span) const {
    return std::max(std::abs(span.x) / extent_.x, std::abs(span.y) / extent_.y);
  }
  double sliver_of(Point span) const {
    return std::clamp(sliver_of_domain / share_of_domain(span), sliver_of_edge, widest_sliver);
  }
  double tolerance_of(Point span) const {
    return std::min(same_line_share / share_of_domain(span), widest_sliver);
  }

  /// Whether the condition, which changes at `place` on the line, also changes there on a nearby
  /// parallel line. Its border then follows a coordinate line of the cell.
  bool crosses_at_right_angle(Index cell, const ReferenceLine& line, double place) const {
    const MappedPoint at = mesh_.cells[cell].map(line.at(place));
    const double round_off =
        1e-13 + 2e-15 * length(at.position) / length(line.direction == 0 ? at.d_xi : at.d_eta);
    const ConditionSampler sampler = sampler_of(cell);
    return std::ranges::any_of(std::array{1e-2, -1e-2, 1e-5, -1e-5}, [&](double offset) {
      const ReferenceLine beside{line.direction, line.through + Point{offset, offset}};
      return sampler.holds(beside.at(place - round_off)) !=
             sampler.holds(beside.at(place + round_off));
    });
  }

  void follow_in_cell(Index cell, bool holds_at_centre) {
    const Point centre{0.5, 0.5};
    const CellMap& map = mesh_.cells[cell].map;
    const Point margin{tolerance_of(map(centre).d_xi), tolerance_of(map(centre).d_eta)};
    const ConditionSampler sampler = sampler_of(cell);
    const std::optional<Point> other = sampler.find(!holds_at_centre, margin);
    if (!other) return;
    result_.crossed_cells.push_back(cell);
    // The condition must change on the path from the centre to `other`, along xi and then along
    // eta.
    const Point bend{other->x, centre.y};
    bool is_followed = false;
    for (const ReferenceLine& line : {ReferenceLine{0, bend}, {1, *other}, {0, *other}}) {
      const double tolerance = line.direction == 0 ? margin.x : margin.y;
      const std::vector<LinePiece> pieces = sampler.pieces_of(line, tolerance);
      for (const LinePiece& piece : std::span(pieces).subspan(1)) {
        if (!crosses_at_right_angle(cell, line, piece.from)) continue;
        add_cut({cell, line.direction, piece.from}, tolerance);
        is_followed = true;
      }
    }
    if (!is_followed) result_.stray_border = map(*other).position;
  }

  /// Looks for a thin band through the cell on which the condition is true. Such a band is an
  /// interface that needs a new mesh line.
  void follow_band(Index cell) {
    const CellMap& map = mesh_.cells[cell].map;
    const MappedPoint centre = map({0.5, 0.5});
    const ConditionSampler sampler = sampler_of(cell);
    const std::optional<Point> inside =
        sampler.find(true, {sliver_of(centre.d_xi), sliver_of(centre.d_eta)});
    if (!inside) return;
    std::array<LinePiece, 2> spans{};
    std::array<double, 2> lengths{length(centre.d_xi), length(centre.d_eta)};
    for (const int direction : {0, 1}) {
      const ReferenceLine line{direction, *inside};
      for (const LinePiece& piece : sampler.pieces_of(line, 0)) {
        if (piece.holds && piece.from <= line.start()) spans[direction] = piece;
      }
      lengths[direction] *= spans[direction].to - spans[direction].from;
    }
    const int across = lengths[0] < lengths[1] ? 0 : 1;
    // A band that touches an existing side needs no new line.
    if (spans[across].from == 0 || spans[across].to == 1) return;
    const LinePiece& along = spans[1 - across];
    if (along.to - along.from == 1 ||
        lengths[1 - across] > slenderness_of_band * slenderness_of_band * lengths[across]) {
      add_cut({cell, across, spans[across].middle()}, spans[across].to - spans[across].from);
    } else {
      result_.stray_border = map(*inside).position;
    }
  }

  /// Whether the condition, which is true at the parameter t, is true only in a band along the edge
  /// that is thin compared with the fraction `span` of the edge.
  bool runs_along_edge(Index side, double t, double span) const {
    const CellMap& map = mesh_.cells[side / 4].map;
    const Point tangent = map.along_side(side % 4, t);
    const Point step = span / (2 * slenderness_of_band) * Point{tangent.y, -tangent.x};
    const auto ends = [&](double sign) {
      return sampler_of(side / 4).holds_at_position(map.on_side(side % 4, t) + sign * step) != true;
    };
    return mesh_.on_boundary(side) ? ends(1) || ends(-1) : ends(1) && ends(-1);
  }

  /// Divides an edge where the condition changes, ignoring what the user cannot have meant: slivers
  /// at its ends, and thin bands that merely cross it.
  std::vector<LinePiece> meant_pieces(Index side, bool takes_slivers) const {
    const Point span = mesh_.cells[side / 4].map.along_side(side % 4, 0.5);
    const std::vector<LinePiece> pieces = sampler_of(side / 4).pieces_of(
        {direction_of_side(side % 4), point_on_side(side % 4, 0.5)}, 0);
    std::vector<LinePiece> meant;
    for (const LinePiece& piece : pieces) {
      const double share = piece.to - piece.from;
      const bool is_at_end = piece.from == 0 || piece.to == 1;
      if (share >= sliver_of(span)) {
        const bool is_crossing = piece.holds && !mesh_.on_boundary(side) &&
                                 (piece.to < 0.5 || piece.from > 0.5) &&
                                 !runs_along_edge(side, piece.middle(), share);
        meant.push_back({piece.from, piece.to, piece.holds && !is_crossing});
      } else if (share > 10 * tolerance_of(span) &&
                 (!is_at_end || (takes_slivers && piece.holds)) &&
                 runs_along_edge(side, (piece.holds ? piece : (&piece)[-1]).middle(), share)) {
        meant.push_back(piece);
      }
    }
    return meant.empty() ? pieces : meant;
  }

  void select_edge(Index side, bool takes_slivers, bool may_cut) {
    const CellMap& map = mesh_.cells[side / 4].map;
    // This throws if the formula is not a condition.
    bool holds = selection_.condition(map.on_side(side % 4, 0.5));
    const std::vector<LinePiece> pieces =
        is_uniform_in(side / 4) ? std::vector<LinePiece>() : meant_pieces(side, takes_slivers);
    if (!pieces.empty()) holds = pieces[0].holds;
    for (std::size_t i = 1; i < pieces.size(); ++i) {
      if (pieces[i].from <= 0.5) holds = pieces[i].holds;
      if (pieces[i].holds == pieces[i - 1].holds || !may_cut) continue;
      add_cut({side / 4, direction_of_side(side % 4), pieces[i].from},
              tolerance_of(map.along_side(side % 4, 0.5)));
    }
    if (holds) result_.members.push_back(side);
    if (holds && !mesh_.on_boundary(side)) result_.members.push_back(mesh_.opposite[side]);
  }

  /// Adds the cut and its continuation through the neighbouring cells, unless there already is a
  /// cut within `tolerance`.
  void add_cut(CellCut cut, double tolerance) {
    const auto next = result_.cuts.lower_bound({cut.root, cut.direction, cut.place - tolerance});
    if (next != result_.cuts.end() &&
        *next <= CellCut{cut.root, cut.direction, cut.place + tolerance}) {
      return;
    }
    if (!gluing_) gluing_.emplace(mesh_);
    result_.cuts.merge(chord_of(*gluing_, cut));
  }

  const CoarseMesh& mesh_;
  const Selection& selection_;
  Point extent_;
  std::vector<bool> is_uniform_;  // for each block of cells_in_a_run cells
  std::optional<Gluing> gluing_;
  SelectionSurvey result_;
};

double cells_added_by(const std::set<CellCut>& cuts) {
  std::map<Index, std::array<double, 2>> counts;
  for (const CellCut& cut : cuts) ++counts[cut.root][cut.direction];
  double added = 0;
  for (const auto& [cell, count] : counts) added += (count[0] + 1) * (count[1] + 1) - 1;
  return added;
}

}  // namespace

SelectionSurvey survey(const CoarseMesh& mesh, const Selection& selection) {
  Surveyor surveyor(mesh, selection);
  return selection.kind <= Selection::Kind::region ? surveyor.of_cells() : surveyor.of_edges();
}

namespace {

/// Whether the nodes between selected and unselected cells lie where the condition changes, so that
/// a later curve can still bend the sides between them onto that border.
bool ends_at_nodes_on_border(const CoarseMesh& mesh, const Selection& selection,
                             const std::vector<Index>& cells) {
  bool has_sides = false;
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    if (mesh.on_boundary(side) || std::ranges::binary_search(cells, side / 4) ||
        !std::ranges::binary_search(cells, mesh.opposite[side] / 4)) {
      continue;
    }
    has_sides = true;
    const ConditionSampler sampler(mesh.cells[side / 4].map, selection.condition);
    const Point along = mesh.cells[side / 4].map.along_side(side % 4, 0.5);
    const Point step = sliver_of_edge * Point{-along.y, along.x};
    for (const Index node : mesh.nodes_of_side(side)) {
      if (node < mesh.first_inserted_node &&
          sampler.holds_at_position(mesh.nodes[node] + step) ==
              sampler.holds_at_position(mesh.nodes[node] - step)) {
        return false;
      }
    }
  }
  return has_sides;
}

SelectionSurvey follow_by_cuts(CoarseMesh& mesh, const Selection& selection) {
  SelectionSurvey first = survey(mesh, selection);
  if (first.is_exact() || first.stray_border) return first;
  CoarseMesh cut;
  SelectionSurvey latest = first;
  double added = 0;
  for (int round = 0; round < most_rounds_of_cuts && !latest.stray_border; ++round) {
    if ((added += cells_added_by(latest.cuts)) > most_added_cells) break;
    cut = cut_along(round == 0 ? mesh : cut, latest.cuts).mesh;
    latest = survey(cut, selection);
    if (!latest.is_exact()) continue;
    mesh = std::move(cut);
    mesh.first_inserted_node = INT32_MAX;  // the file's triangles can no longer be recovered
    return latest;
  }
  first.stray_border =
      latest.stray_border.value_or(mesh.cells[first.cuts.begin()->root].map.centre());
  return first;
}

}  // namespace

SelectionSurvey follow_border(CoarseMesh& mesh, const Selection& selection) {
  SelectionSurvey by_cuts = follow_by_cuts(mesh, selection);
  const auto* formula = selection.condition.target<FormulaCondition>();
  if (by_cuts.is_exact() || selection.kind > Selection::Kind::region || formula == nullptr ||
      (selection.kind == Selection::Kind::removal &&
       ends_at_nodes_on_border(mesh, selection, by_cuts.members))) {
    return by_cuts;
  }
  std::optional<CoarseMesh> along = formula->mesh_along_border(mesh);
  if (!along) return by_cuts;
  SelectionSurvey anew = survey(*along, selection);
  if (!anew.is_exact()) return by_cuts;
  mesh = std::move(*along);
  return anew;
}

}  // namespace pudwr::detail
