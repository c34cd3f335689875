#include "fem/drawing/vtu.hpp"

#include <algorithm>
#include <bit>

#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// VTK's order of the nodes: corners counterclockwise, then bottom, right, top, left, interior.
std::vector<int> vtk_node_order(int k) {
  std::vector<int> order{0, k, k * (k + 2), k * (k + 1)};
  for (const int side : {2, 1, 3, 0}) {
    for (int i = 1; i < k; ++i) order.push_back(node_on_side({k, k}, side, i));
  }
  for (int j = 1; j < k; ++j) {
    for (int i = 1; i < k; ++i) order.push_back(i + (k + 1) * j);
  }
  return order;
}

std::shared_ptr<const Forest> with_equal_degrees(const std::shared_ptr<const Forest>& forest) {
  if (forest->max_extra_degree() == 0) return forest;
  std::vector<Degrees> extras;
  for (Index cell = 0; cell < forest->cell_count(); ++cell) {
    extras.push_back({forest->max_extra_degree(cell), forest->max_extra_degree(cell)});
  }
  return std::make_shared<Forest>(forest->with_extra_degrees(extras));
}

/// The points of the file: equally spaced in each cell. Cells share them where the mesh conforms,
/// unless something is drawn that may jump between cells.
class VtuGrid {
 public:
  VtuGrid(const std::shared_ptr<const Forest>& forest, int degree, bool shares_points)
      : forest_(*forest),
        space_(with_equal_degrees(forest), {{degree}}),
        point_count_(shares_points ? space_.size() : 0) {
    point_of_slot_.reserve(space_.first_local_dof(forest_.cell_count()));
    for (Index cell = 0; cell < forest_.cell_count(); ++cell) {
      const bool is_constrained = space_.constraints().affect(cell);
      for (int slot = 0; slot < space_.layout(cell).size(); ++slot) {
        const bool is_own = !shares_points ||
                            (is_constrained && space_.constraints().is_constrained_dof(cell, slot));
        point_of_slot_.push_back(is_own ? point_count_++ : space_.cell_unknowns(cell)[slot]);
      }
    }
  }

  Index point_count() const { return point_count_; }
  int degree(Index cell) const { return space_.layout(cell).degrees[0][0]; }
  Index end_of(Index cell) const { return static_cast<Index>(space_.first_local_dof(cell + 1)); }

  Buffer<Index> connectivity() const {
    Buffer<Index> points;
    points.reserve(point_of_slot_.size());
    std::vector<int> order;
    for (Index cell = 0; cell < forest_.cell_count(); ++cell) {
      if (cell == 0 || degree(cell) != degree(cell - 1)) order = vtk_node_order(degree(cell));
      for (const int slot : order) {
        points.push_back(point_of_slot_[space_.first_local_dof(cell) + slot]);
      }
    }
    return points;
  }

  Buffer<double> sample(const VtuField& field, const Domain& domain, std::size_t width) const {
    Buffer<double> samples(width * point_count_, 0);
    for (std::size_t i = 0; i < field.entries.size(); ++i) {
      const std::size_t place = i + i / 2;  // a matrix's second row starts at index 3
      sample_cells(
          field.entries[i], field.function, domain,
          [&](int extra) { return space_.components()[0].degree_with(extra); },
          [&](Index cell, int, ConstView values) {
            const Index* point = &point_of_slot_[space_.first_local_dof(cell)];
            for (const double value : values) samples[width * *point++ + place] = value;
          });
    }
    return samples;
  }

 private:
  const Forest& forest_;
  Space space_;
  Buffer<Index> point_of_slot_;
  Index point_count_;
};

template <class Array>
void write_array(AtomicFile& out, const char* type, const std::string& name, int width,
                 const Array& array) {
  out << "<DataArray type=\"" << type << "\" Name=\"" << escape_markup(name) << "\"";
  if (width > 1) out << " NumberOfComponents=\"" << std::to_string(width) << "\"";
  out << " format=\"binary\">";
  // One base64 stream: the length in bytes, then the data. Pieces are multiples of three bytes.
  std::span<const std::byte> rest = std::as_bytes(std::span(array));
  const auto length = std::bit_cast<std::array<std::byte, 8>>(std::uint64_t{rest.size()});
  std::vector<std::byte> start(length.begin(), length.end());
  start.push_back(rest.front());
  out << base64(start);
  for (rest = rest.subspan(1); !rest.empty();) {
    const std::size_t piece = std::min<std::size_t>(rest.size(), 3 << 15);
    out << base64(rest.first(piece));
    rest = rest.subspan(piece);
  }
  out << "</DataArray>\n";
}

}  // namespace

void write_vtu(const std::filesystem::path& file, const std::shared_ptr<const Forest>& forest,
               int degree, const std::vector<Measure>& supports,
               const std::vector<VtuField>& fields, const std::vector<VtuCellData>& cell_data) {
  constexpr std::uint8_t biquadratic_quad = 28;
  constexpr std::uint8_t lagrange_quadrilateral = 70;
  const Domain domain(forest->coarse(), supports);
  const auto is_plain = [](const VtuField& field) {
    return std::ranges::all_of(field.entries, [](const SymbolicExpression& e) {
      return e == symbol(Role::unknown, e->symbol.component);
    });
  };
  const bool is_continuous = forest->max_extra_degree() == 0 &&
                             domain.mesh.periodic_sides.empty() &&
                             std::ranges::all_of(fields, is_plain) &&
                             std::ranges::count(supports, Measure{}) == std::ssize(supports);
  const VtuGrid grid(forest, std::max(degree, 2), is_continuous);
  std::vector<Index> offsets;
  std::vector<std::int32_t> depths;
  std::vector<std::uint8_t> types;
  for (Index cell = 0; cell < forest->cell_count(); ++cell) {
    depths.push_back(forest->leaf(cell).depth);
    offsets.push_back(grid.end_of(cell));
    types.push_back(grid.degree(cell) > 2 ? lagrange_quadrilateral : biquadratic_quad);
  }
  const VtuField position{"Points",
                          {symbol(Role::geometry, position_x), symbol(Role::geometry, position_y)},
                          fields[0].function};

  AtomicFile out(file);
  out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      << R"(<VTKFile type="UnstructuredGrid" version="1.0" header_type="UInt64" byte_order=")"
      << (std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian") << "\">\n"
      << "<UnstructuredGrid>\n<Piece NumberOfPoints=\"" << std::to_string(grid.point_count())
      << "\" NumberOfCells=\"" << std::to_string(forest->cell_count()) << "\">\n<Points>\n";
  write_array(out, "Float64", "Points", 3, grid.sample(position, domain, 3));
  out << "</Points>\n<Cells>\n";
  write_array(out, "Int32", "connectivity", 1, grid.connectivity());
  write_array(out, "Int32", "offsets", 1, offsets);
  write_array(out, "UInt8", "types", 1, types);
  out << "</Cells>\n<PointData>\n";
  for (const VtuField& field : fields) {
    const int width = field.entries.size() == 1 ? 1 : field.entries.size() == 2 ? 3 : 9;
    write_array(out, "Float64", field.name, width, grid.sample(field, domain, width));
  }
  out << "</PointData>\n<CellData>\n";
  for (const auto& [name, values] : cell_data) write_array(out, "Float64", name, 1, values);
  write_array(out, "Int32", "level", 1, depths);
  out << "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  out.commit();
}

}  // namespace pudwr::detail
