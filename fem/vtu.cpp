#include "fem/vtu.hpp"

#include <bit>

#include "fem/support/atomic_file.hpp"
#include "fem/support/escape.hpp"

namespace pudwr::detail {
namespace {

/// VTK's order of the nodes: corners counterclockwise, then bottom, right, top, left, interior.
std::vector<int> vtk_node_order(int k) {
  std::vector<int> order{0, k, k * (k + 2), k * (k + 1)};
  for (const int side : {2, 1, 3, 0}) {
    for (int i = 1; i < k; ++i) order.push_back(node_on_side(k, side, i));
  }
  for (int j = 1; j < k; ++j) {
    for (int i = 1; i < k; ++i) order.push_back(i + (k + 1) * j);
  }
  return order;
}

/// The points of the file: equally spaced in each cell, and shared where the mesh conforms.
class VtuGrid {
 public:
  VtuGrid(const std::shared_ptr<const Forest>& forest, int degree) : forest_(*forest) {
    for (int i = 0; i <= degree; ++i) nodes_.push_back(1. * i / degree);
    const Space space(forest, {{degree}});
    point_count_ = space.size();
    point_of_node_.reserve(forest_.leaves().size() * nodes_per_cell());
    for (Index cell = 0; cell < forest_.cell_count(); ++cell) {
      for (int node = 0; node < nodes_per_cell(); ++node) {
        point_of_node_.push_back(space.is_hanging(cell, 0, node) ? point_count_++
                                                                 : space.cell_unknowns(cell)[node]);
      }
    }
  }

  Index point_count() const { return point_count_; }
  int nodes_per_cell() const { return static_cast<int>(nodes_.size() * nodes_.size()); }

  Buffer<Index> connectivity() const {
    const std::vector<int> order = vtk_node_order(static_cast<int>(nodes_.size()) - 1);
    Buffer<Index> points;
    points.reserve(point_of_node_.size());
    for (Index cell = 0; cell < forest_.cell_count(); ++cell) {
      for (const int node : order) points.push_back(point(cell, node));
    }
    return points;
  }

  Buffer<double> positions() const {
    Buffer<double> xyz(std::size_t{3} * point_count_, 0);
    for (Index cell = 0; cell < forest_.cell_count(); ++cell) {
      int node = 0;
      for (const double eta : nodes_) {
        for (const double xi : nodes_) {
          const Point position = forest_.map(forest_.leaf(cell), {xi, eta}).position;
          const std::size_t place = std::size_t{3} * point(cell, node++);
          xyz[place] = position.x;
          xyz[place + 1] = position.y;
        }
      }
    }
    return xyz;
  }

  Buffer<double> sample(const VtuField& field, std::size_t width) const {
    Buffer<double> samples(width * point_count_, 0);
    const Table table = basis_values(field.space->degree(field.first_component), nodes_);
    Vector local(field.space->nodes_per_cell());
    Vector values(nodes_per_cell());
    for (Index cell = 0; cell < forest_.cell_count(); ++cell) {
      field.space->gather(cell, field.values, local.data());
      for (int c = 0; c < field.component_count; ++c) {
        apply_tables(table, table, &local[field.space->first_node(field.first_component + c)],
                     values.data());
        for (int node = 0; node < nodes_per_cell(); ++node) {
          samples[width * point(cell, node) + c] = values[node];
        }
      }
    }
    return samples;
  }

 private:
  Index point(Index cell, int node) const { return point_of_node_[cell * nodes_per_cell() + node]; }

  const Forest& forest_;
  std::vector<double> nodes_;
  Buffer<Index> point_of_node_;
  Index point_count_ = 0;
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
               int degree, const std::vector<VtuField>& fields,
               const std::vector<VtuCellData>& cell_data) {
  constexpr std::uint8_t biquadratic_quad = 28;
  constexpr std::uint8_t lagrange_quadrilateral = 70;
  const VtuGrid grid(forest, std::max(degree, 2));
  std::vector<Index> offsets;
  std::vector<std::int32_t> depths;
  for (const Leaf& leaf : forest->leaves()) {
    depths.push_back(leaf.depth);
    offsets.push_back(static_cast<Index>(depths.size()) * grid.nodes_per_cell());
  }

  AtomicFile out(file);
  out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      << R"(<VTKFile type="UnstructuredGrid" version="1.0" header_type="UInt64" byte_order=")"
      << (std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian") << "\">\n"
      << "<UnstructuredGrid>\n<Piece NumberOfPoints=\"" << std::to_string(grid.point_count())
      << "\" NumberOfCells=\"" << std::to_string(forest->cell_count()) << "\">\n<Points>\n";
  write_array(out, "Float64", "Points", 3, grid.positions());
  out << "</Points>\n<Cells>\n";
  write_array(out, "Int32", "connectivity", 1, grid.connectivity());
  write_array(out, "Int32", "offsets", 1, offsets);
  write_array(out, "UInt8", "types", 1,
              std::vector(offsets.size(), degree > 2 ? lagrange_quadrilateral : biquadratic_quad));
  out << "</Cells>\n<PointData>\n";
  for (const VtuField& field : fields) {
    const int width = field.component_count == 1 ? 1 : 3;
    write_array(out, "Float64", field.name, width, grid.sample(field, width));
  }
  out << "</PointData>\n<CellData>\n";
  for (const auto& [name, values] : cell_data) write_array(out, "Float64", name, 1, values);
  write_array(out, "Int32", "level", 1, depths);
  out << "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  out.commit();
}

}  // namespace pudwr::detail
