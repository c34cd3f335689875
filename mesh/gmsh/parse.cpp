// The sections of Gmsh's formats 2.2, 4.0 and 4.1.
#include <algorithm>
#include <unordered_map>

#include "mesh/editing/limits.hpp"
#include "mesh/editing/notes.hpp"
#include "mesh/gmsh/ambiguities.hpp"
#include "mesh/gmsh/element_shape.hpp"
#include "mesh/gmsh/entities.hpp"
#include "mesh/gmsh/gmsh.hpp"
#include "mesh/gmsh/stream.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// How far a node may lie from the plane of the mesh, relative to a cell's size.
constexpr double flatness_tolerance = 1e-7;

constexpr const char* conversion_advice =
    "Convert it to Gmsh's format 4.1 or 2.2 with gmsh or meshio; mesh a script or a CAD model with "
    "gmsh -2";

class GmshParser {
 public:
  explicit GmshParser(std::string_view bytes) : bytes_(bytes), in_(bytes) {}

  GmshFile parse() {
    // Gmsh's format 1 and Nastran files also have lines that start with $, but no end markers, so
    // they must not be parsed as sections.
    const bool is_gmsh = bytes_.find("$MeshFormat") != std::string_view::npos;
    for (std::string_view line = in_.line(); is_gmsh && !line.empty(); line = in_.line()) {
      if (line[0] == '$') read_section(line.substr(1));
    }
    if (version_ == 0) {
      throw InputError(std::string("this is not a Gmsh mesh: it has no $MeshFormat. ") +
                       conversion_advice);
    }
    lay_flat();
    file_.missing_partitions = entities_.missing_partitions();
    return std::move(file_);
  }

 private:
  void read_section(std::string_view name) {
    if (name == "MeshFormat") {
      read_format();
    } else if (name == "PhysicalNames") {
      read_names();
    } else if (version_ == 4 && (name == "Entities" || name == "PartitionedEntities")) {
      in_.set_binary(binary_);
      entities_.read(in_, name != "Entities", format_40_);
    } else if (version_ != 0 && (name == "Nodes" || name == "ParametricNodes")) {
      version_ == 4 ? read_nodes_4() : read_nodes_2(name != "Nodes");
    } else if (version_ != 0 && name == "Elements") {
      version_ == 4 ? read_elements_4() : read_elements_2();
    } else {
      file_.has_periodic_section |= name == "Periodic";
      in_.skip_section(name);
      return;
    }
    in_.expect_end_of(name);
    in_.set_binary(false);
  }

  void read_format() {
    const double version = in_.real();
    format_40_ = version == 4;
    if (version != 4.1 && !format_40_ && !(version >= 2 && version < 3)) {
      in_.fail("format " + to_text(version) + " is not read. " + conversion_advice);
    }
    version_ = static_cast<int>(version);
    binary_ = in_.integer() != 0;
    const bool has_usual_sizes = in_.line() == "8";
    if (!binary_) return;
    if (!has_usual_sizes) in_.fail("binary files of 32-bit Gmsh are not supported; save as text");
    in_.set_binary(true);
    in_.read_byte_order();
  }

  void read_names() {
    for (auto left = in_.checked(in_.integer(), "names"); left > 0; --left) {
      const int dimension = in_.integer();
      const int number = in_.integer();
      std::string_view name = in_.line();
      if (name.size() >= 2 && name.front() == '"') name = name.substr(1, name.size() - 2);
      file_.group_names[{dimension, number}] = decode_text(name);
    }
  }

  /// Reads the number of a node or an element.
  std::int64_t read_label() {
    return version_ == 4 && !format_40_ ? in_.wide_integer() : in_.integer();
  }

  void read_node(std::int64_t label) {
    const Point point{in_.real(), in_.real()};
    const double z = in_.real();
    if (!(length(point) + std::abs(z) < max_coordinate)) {
      in_.fail("node " + std::to_string(label) +
               " has a coordinate that is not a number below 1e50");
    }
    if (!node_of_label_.emplace(label, static_cast<Index>(heights_.size())).second) {
      in_.fail("node " + std::to_string(label) + " is given twice");
    }
    file_.nodes.push_back(point);
    heights_.push_back(z);
  }

  std::int64_t read_text_count(const std::string& items) {
    const std::string_view line = in_.line();
    std::int64_t count = 0;
    try {
      count = GmshStream(line).wide_integer();
    } catch (const InputError&) {
      in_.fail("expected the number of " + items);
    }
    in_.checked(count, items);
    in_.set_binary(binary_);
    return count;
  }

  void read_nodes_2(bool parametric) {
    for (auto left = read_text_count("nodes"); left > 0; --left) {
      read_node(in_.integer());
      if (!parametric) continue;
      const int dimension = in_.integer();
      in_.integer();
      in_.skip_reals(dimension < 3 ? dimension : 0);
    }
  }

  /// Reads the header of a section of format 4, then has `read_block` read each block's items.
  template <class ReadBlock>
  void read_blocks(const std::string& items, ReadBlock read_block) {
    in_.set_binary(binary_);
    const std::int64_t blocks = in_.checked(in_.wide_integer(), "blocks");
    std::int64_t missing = in_.checked(in_.wide_integer(), items);
    if (!format_40_) {
      in_.wide_integer();  // the smallest label
      in_.wide_integer();  // the largest label
    }
    for (std::int64_t block = 0; block < blocks; ++block) {
      std::pair<int, int> entity{in_.integer(), in_.integer()};
      if (format_40_) std::swap(entity.first, entity.second);
      const int kind = in_.integer();
      const std::int64_t count = in_.checked(in_.wide_integer(), items);
      missing -= count;
      if (missing < 0) break;
      read_block(entity, kind, count);
    }
    if (missing != 0) in_.fail("the blocks do not hold the number of " + items + " in the header");
  }

  void read_nodes_4() {
    read_blocks("nodes", [&](std::pair<int, int> entity, int parametric, std::int64_t count) {
      // Format 4.0 stores each label with its node.
      std::vector<std::int64_t> labels(format_40_ ? 0 : count);
      for (auto& label : labels) label = read_label();
      for (std::int64_t i = 0; i < count; ++i) {
        read_node(format_40_ ? read_label() : labels[i]);
        in_.skip_reals(parametric != 0 ? entity.first : 0);
      }
    });
  }

  ElementType known_type(int type, std::int64_t label) const {
    if (const std::optional<ElementType> known = element_type(type)) return *known;
    const bool solid = (type >= 4 && type <= 19) || (type >= 29 && type <= 33) ||
                       (type >= 71 && type <= 83) || (type >= 90 && type <= 132);
    in_.fail("element " + std::to_string(label) + " has Gmsh type " + std::to_string(type) +
             (solid ? ", a 3D cell. pudwr is two-dimensional: mesh a plane surface with gmsh -2"
                    : ", which is not supported. Mesh with triangles or quadrilaterals"));
  }

  void read_element(std::int64_t label, int type, const std::vector<int>& groups) {
    const auto [corner_count, order, node_count] = known_type(type, label);
    GmshElement element{label, corner_count, order, {}, groups};
    for (int i = 0; i < node_count; ++i) {
      const std::int64_t node = read_label();
      const auto found = node_of_label_.find(node);
      if (found == node_of_label_.end()) {
        in_.fail("element " + std::to_string(label) + " uses node " + std::to_string(node) +
                 ", which is not in $Nodes");
      }
      element.nodes.push_back(found->second);
    }
    auto& list = corner_count == 1 ? file_.points : corner_count == 2 ? file_.lines : file_.cells;
    list.push_back(std::move(element));
  }

  void read_elements_2() {
    for (auto left = read_text_count("elements"); left > 0;) {
      // A binary file states type and tag count once for a run of elements.
      int type = binary_ ? in_.integer() : 0;
      const std::int64_t run = binary_ ? in_.checked(in_.integer(), "elements") : 1;
      int tag_count = binary_ ? in_.integer() : 0;
      for (std::int64_t i = 0; i < run; ++i, --left) {
        const int label = in_.integer();
        if (!binary_) std::tie(type, tag_count) = std::pair{in_.integer(), in_.integer()};
        std::vector<int> tags = in_.integers(tag_count);
        tags.resize(!tags.empty() && tags[0] != 0 ? 1 : 0);  // the first is the physical group
        read_element(label, type, tags);
      }
    }
  }

  void read_elements_4() {
    read_blocks("elements", [&](std::pair<int, int> entity, int type, std::int64_t count) {
      if (count > 0) entities_.note_cells_of(entity);
      const std::vector<int>& groups = entities_.groups_of(entity);
      for (; count > 0; --count) read_element(read_label(), type, groups);
    });
  }

  std::array<double, 3> in_space(Index node) const {
    return {file_.nodes[node].x, file_.nodes[node].y, heights_[node]};
  }

  /// The first cell in which this coordinate differs from that of the mesh's first node.
  const GmshElement* cell_off_plane(int axis) const {
    for (const GmshElement& cell : file_.cells) {
      const auto a = in_space(cell.nodes[0]);
      const auto b = in_space(cell.nodes[2]);
      const double size = std::hypot(b[0] - a[0], b[1] - a[1], b[2] - a[2]);
      const double level = in_space(file_.cells[0].nodes[0])[axis];
      for (const Index node : cell.nodes) {
        if (std::abs(in_space(node)[axis] - level) > flatness_tolerance * size) return &cell;
      }
    }
    return nullptr;
  }

  void lay_flat() {
    const GmshElement* off_plane = cell_off_plane(2);
    if (off_plane == nullptr) return;
    const bool in_xz = cell_off_plane(1) == nullptr;
    if (!in_xz && cell_off_plane(0) != nullptr) {
      throw InputError(
          "cell " + std::to_string(off_plane->label) +
          " leaves the plane: pudwr is two-dimensional. Draw the domain in the x-y plane");
    }
    for (std::size_t i = 0; i < heights_.size(); ++i) {
      file_.nodes[i] = {in_xz ? file_.nodes[i].x : file_.nodes[i].y, heights_[i]};
    }
    file_.warnings.emplace_back(
        in_xz ? "the mesh lies in the x-z plane: its z axis is called y here"
              : "the mesh lies in the y-z plane: its y axis is called x here, and its z axis y");
  }

  std::string_view bytes_;
  GmshStream in_;
  GmshFile file_;
  GmshEntities entities_;
  int version_ = 0;
  bool format_40_ = false;
  bool binary_ = false;
  std::vector<double> heights_;
  std::unordered_map<std::int64_t, Index> node_of_label_;
};

}  // namespace

Mesh read_gmsh(std::string_view bytes, const std::string& file_name) {
  try {
    // Text files are converted to UTF-8, which would damage a binary file. A binary file has zero
    // bytes like UTF-16, but starts with a plain "$Mesh".
    const bool binary = bytes.starts_with("$Mesh") && bytes.find('\0') != std::string_view::npos;
    GmshFile file = binary ? GmshParser(bytes).parse() : GmshParser(decode_text(bytes)).parse();
    const auto mesh = std::make_shared<CoarseMesh>(to_coarse_mesh(file));
    return {mesh, MeshNotes{{}, {}, ambiguities_of(*mesh, file)}};
  } catch (const InputError& error) {
    throw InputError(file_name + ": " + error.what());
  }
}

}  // namespace pudwr::detail
