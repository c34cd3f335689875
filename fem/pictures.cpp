#include "fem/pictures.hpp"

#include <fstream>

#include "mesh/error.hpp"

namespace pudwr::core {
namespace {

/// An SVG file with a mesh fitted into it, and room for a key below. Lengths are in pixels.
class Picture {
 public:
  static constexpr double margin = 30;

  Picture(const std::string& file, const Mesh& mesh) : file_(file), out_(file), mesh_(mesh) {
    Point high = low_ = mesh.position(0);
    for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
      const auto [x, y] = mesh.position(vertex);
      low_ = {std::min(low_.x, x), std::min(low_.y, y)};
      high = {std::max(high.x, x), std::max(high.y, y)};
    }
    scale_ = std::min(640 / (high.x - low_.x), 400 / (high.y - low_.y));
    bottom_ = margin + scale_ * (high.y - low_.y);
    out_.precision(5);
    write("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 ",
          std::max(400., scale_ * (high.x - low_.x)) + 2 * margin, " ", bottom_ + 80,
          "' font-family='sans-serif' font-size='14' text-anchor='middle'>");
    write("<rect width='100%' height='100%' fill='white'/>");
  }

  Point pixel(Point x) const {
    return {margin + scale_ * (x.x - low_.x), bottom_ - scale_ * (x.y - low_.y)};
  }
  /// A place in the key, measured from the mesh's lower left corner.
  Point in_key(double right, double down) const { return {margin + right, bottom_ + down}; }

  void write(const auto&... parts) { (out_ << ... << parts) << "\n"; }
  void text(Point at, const auto& words) {
    write("<text x='", at.x, "' y='", at.y + 5, "'>", words, "</text>");
  }
  void disc(Point at, const char* fill) {
    write("<circle cx='", at.x, "' cy='", at.y, "' r='12' stroke='black' fill='", fill, "'/>");
  }
  void cell(Index cell, const std::string& fill) {
    out_ << "<polygon points='";
    for (const int corner : {0, 1, 3, 2}) {
      const Point at = pixel(mesh_.corners(cell)[corner]);
      out_ << at.x << "," << at.y << " ";
    }
    write("' fill='", fill, "' stroke='#333' stroke-width='0.4'/>");
  }
  void finish() {
    write("</svg>");
    if (!out_.flush()) throw ComputationError("cannot write " + file_);
  }

 private:
  std::string file_;
  std::ofstream out_;
  const Mesh& mesh_;
  Point low_;
  double scale_;
  double bottom_;
};

/// From pale yellow at 0 through orange to dark red at 1.
std::string colour(double fraction) {
  const double t = std::clamp(fraction, 0., 1.);
  const auto channel = [](double value) { return std::to_string(std::lround(value)); };
  return "rgb(" + channel(255 - 110 * t * t * t) + "," + channel(250 * (1 - t * std::sqrt(t))) +
         "," + channel(20 + 195 * (1 - t) * (1 - t)) + ")";
}

std::string two_digits(double value) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.2g", value);
  return text.data();
}

}  // namespace

void draw_cells(const std::string& file, const Mesh& mesh, const Vector& values,
                const std::string& label, ColourScale scale) {
  if (std::ssize(values) != mesh.cell_count()) {
    throw InputError("a picture needs one value for each cell");
  }
  const double high = std::ranges::max(values);
  const bool is_logarithmic = scale == ColourScale::logarithmic && high > 0;
  const double low =
      is_logarithmic ? std::max(std::ranges::min(values), 1e-4 * high) : std::ranges::min(values);
  const auto fraction_of = [&](double value) {
    if (value <= low) return 0.;
    return is_logarithmic ? std::log(value / low) / std::log(high / low)
                          : (value - low) / (high - low);
  };

  Picture picture(file, mesh);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    picture.cell(cell, colour(fraction_of(values[cell])));
  }
  for (int step = 0; step < 40; ++step) {
    const Point at = picture.in_key(10 * step, 16);
    picture.write("<rect x='", at.x, "' y='", at.y, "' width='10.5' height='14' fill='",
                  colour((step + 0.5) / 40), "'/>");
  }
  for (const double t : {0., 0.25, 0.5, 0.75, 1.}) {
    picture.text(
        picture.in_key(400 * t, 42),
        two_digits(is_logarithmic ? low * std::pow(high / low, t) : low + t * (high - low)));
  }
  picture.text(picture.in_key(200, 64),
               "<![CDATA[" + label + (is_logarithmic ? " (logarithmic scale)" : "") + "]]>");
  picture.finish();
}

void draw_function(const std::string& file, const FeFunction& u, const std::string& label) {
  const Mesh& mesh = u.space().mesh();
  Vector values;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    values.push_back(u.at({cell, {0.5, 0.5}}).value);
  }
  draw_cells(file, mesh, values, label, ColourScale::linear);
}

void draw_constraints(const std::string& file, const Space& space) {
  const Mesh& mesh = space.mesh();
  const Constraints& constraints = space.constraints();
  Picture picture(file, mesh);
  std::vector<Point> nodes(space.dof_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    picture.cell(cell, "none");
    for (int i = 0; i < space.dofs_per_cell(); ++i) {
      nodes[space.dofs_of(cell)[i]] =
          picture.pixel(mesh.map(cell, space.reference_node(i)).position);
    }
  }
  for (Index dof = 0; dof < space.dof_count(); ++dof) {
    for (const auto& [other, weight] : constraints.terms_of(dof)) {
      const Point along = nodes[other] - nodes[dof];
      if (length(along) == 0) continue;
      const Point aside = 1 / length(along) * Point{std::abs(along.y), -std::abs(along.x)};
      const Point bend = nodes[dof] + 0.5 * along + 36 * aside;
      picture.write("<path d='M", nodes[dof].x, ",", nodes[dof].y, " Q", bend.x, ",", bend.y, " ",
                    nodes[other].x, ",", nodes[other].y,
                    "' fill='none' stroke='darkorange' stroke-width='2'/>");
      picture.text(bend, weight);
    }
  }
  const std::array<std::array<const char*, 2>, 3> kinds{
      {{"free", "white"}, {"Dirichlet", "lightgrey"}, {"hanging", "orange"}}};
  for (Index dof = 0; dof < space.dof_count(); ++dof) {
    picture.disc(nodes[dof], kinds[constraints.is_free(dof)        ? 0
                                   : constraints.is_dirichlet(dof) ? 1
                                                                   : 2][1]);
    picture.text(nodes[dof], dof);
  }
  for (int kind = 0; kind < 3; ++kind) {
    picture.disc(picture.in_key(30 + 130 * kind, 50), kinds[kind][1]);
    picture.text(picture.in_key(78 + 130 * kind, 50), kinds[kind][0]);
  }
  picture.finish();
}

}  // namespace pudwr::core
