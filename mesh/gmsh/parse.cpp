// The sections of Gmsh's formats 2.2 and 4.1.
#include <algorithm>
#include <unordered_map>

#include "mesh/encoding.hpp"
#include "mesh/gmsh/gmsh.hpp"
#include "mesh/gmsh/stream.hpp"
#include "mesh/limits.hpp"
#include "mesh/text.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

struct ElementType {
  int corner_count;
  int node_count;
};

class GmshParser {
 public:
  explicit GmshParser(std::string_view bytes) : in_(bytes) {}

  GmshFile parse() {
    for (std::string_view line = in_.line(); !line.empty(); line = in_.line()) {
      if (line[0] == '$') read_section(line.substr(1));
    }
    if (version_ == 0) throw InputError("this is not a Gmsh mesh: it has no $MeshFormat");
    check_flat();
    return std::move(file_);
  }

 private:
  void read_section(std::string_view name) {
    if (name == "MeshFormat") {
      read_format();
    } else if (name == "PhysicalNames") {
      read_names();
    } else if (version_ == 4 && name == "Entities") {
      read_entities();
    } else if (version_ != 0 && (name == "Nodes" || name == "ParametricNodes")) {
      version_ == 4 ? read_nodes_4() : read_nodes_2(name != "Nodes");
    } else if (version_ != 0 && name == "Elements") {
      version_ == 4 ? read_elements_4() : read_elements_2();
    } else if (name == "PartitionedEntities") {
      in_.fail("the mesh is partitioned; save it without partitions");
    } else {
      file_.periodic = file_.periodic || name == "Periodic";
      in_.skip_section(name);
      return;
    }
    in_.expect_end_of(name);
    in_.set_binary(false);
  }

  void read_format() {
    const double version = in_.real();
    if (version != 4.1 && !(version >= 2 && version < 3)) {
      in_.fail("format " + to_text(version) +
               " is not supported; save with -format msh41 or msh22");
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

  std::vector<int> read_integers(std::int64_t count) {
    std::vector<int> numbers(in_.checked(count, "tags"));
    for (int& number : numbers) number = in_.integer();
    return numbers;
  }

  void skip_reals(int count) {
    for (int i = 0; i < count; ++i) in_.real();
  }

  void read_entities() {
    in_.set_binary(binary_);
    std::array<std::int64_t, 4> counts{};
    for (auto& count : counts) count = in_.checked(in_.wide_integer(), "entities");
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (auto left = counts[dimension]; left > 0; --left) {
        const int entity = in_.integer();
        skip_reals(dimension == 0 ? 3 : 6);
        std::vector<int> groups = read_integers(in_.wide_integer());
        if (groups.size() > 1000) in_.fail("an entity is in more than 1000 physical groups");
        for (int& group : groups) group = group < 0 && group > INT32_MIN ? -group : group;
        groups_of_entity_[{dimension, entity}] = groups;  // a sign only gives an orientation
        if (dimension > 0) read_integers(in_.wide_integer());
      }
    }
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
      skip_reals(dimension < 3 ? dimension : 0);
    }
  }

  /// Reads the header of a 4.1 section, then has `read_block` read each block's items.
  template <class ReadBlock>
  void read_blocks(const std::string& items, ReadBlock read_block) {
    in_.set_binary(binary_);
    const std::int64_t blocks = in_.checked(in_.wide_integer(), "blocks");
    std::int64_t missing = in_.checked(in_.wide_integer(), items);
    in_.wide_integer();  // the smallest label
    in_.wide_integer();  // the largest
    for (std::int64_t block = 0; block < blocks; ++block) {
      const std::pair<int, int> entity{in_.integer(), in_.integer()};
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
      std::vector<std::int64_t> labels(count);
      for (auto& label : labels) label = in_.wide_integer();
      for (const auto label : labels) {
        read_node(label);
        skip_reals(parametric != 0 ? entity.first : 0);
      }
    });
  }

  ElementType element_type(int type, std::int64_t label) const {
    static const std::map<int, ElementType> known{{15, {1, 1}}, {1, {2, 2}}, {8, {2, 3}},
                                                  {2, {3, 3}},  {9, {3, 6}}, {3, {4, 4}},
                                                  {16, {4, 8}}, {10, {4, 9}}};
    if (const auto found = known.find(type); found != known.end()) return found->second;
    const bool solid = (type >= 4 && type <= 7) || (type >= 11 && type <= 19);
    in_.fail("element " + std::to_string(label) + " has Gmsh type " + std::to_string(type) +
             (solid ? ", a 3D cell. pudwr is two-dimensional: mesh a plane surface with gmsh -2"
                    : ", which is not supported. Mesh with gmsh -2 and -order 1 or 2"));
  }

  void read_element(std::int64_t label, int type, const std::vector<int>& groups) {
    const auto [corner_count, node_count] = element_type(type, label);
    GmshElement element{label, corner_count, {}, groups};
    for (int i = 0; i < node_count; ++i) {
      const std::int64_t node = version_ == 4 ? in_.wide_integer() : in_.integer();
      const auto found = node_of_label_.find(node);
      if (found == node_of_label_.end()) {
        in_.fail("element " + std::to_string(label) + " uses node " + std::to_string(node) +
                 ", which is not in $Nodes");
      }
      element.nodes.push_back(found->second);
    }
    if (corner_count > 1) {
      (corner_count == 2 ? file_.lines : file_.cells).push_back(std::move(element));
    }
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
        std::vector<int> tags = read_integers(tag_count);
        tags.resize(!tags.empty() && tags[0] != 0 ? 1 : 0);  // the first is the physical group
        read_element(label, type, tags);
      }
    }
  }

  void read_elements_4() {
    read_blocks("elements", [&](std::pair<int, int> entity, int type, std::int64_t count) {
      const std::vector<int>& groups = groups_of_entity_[entity];
      for (; count > 0; --count) read_element(in_.wide_integer(), type, groups);
    });
  }

  void check_flat() const {
    for (const GmshElement& cell : file_.cells) {
      const double size = length(file_.nodes[cell.nodes[2]] - file_.nodes[cell.nodes[0]]);
      for (const Index node : cell.nodes) {
        if (std::abs(heights_[node] - heights_[file_.cells[0].nodes[0]]) <= 1e-7 * size) continue;
        throw InputError(
            "cell " + std::to_string(cell.label) +
            " leaves the plane: pudwr is two-dimensional. Draw the domain in the x-y plane");
      }
    }
  }

  GmshStream in_;
  GmshFile file_;
  int version_ = 0;
  bool binary_ = false;
  std::vector<double> heights_;
  std::unordered_map<std::int64_t, Index> node_of_label_;
  std::map<std::pair<int, int>, std::vector<int>> groups_of_entity_;
};

}  // namespace

GmshFile parse_gmsh(std::string_view bytes) { return GmshParser(bytes).parse(); }

CoarseMesh read_gmsh(std::string_view bytes, const std::string& file_name) {
  try {
    // Decoding would damage a binary file, which has zero bytes but does not start as UTF-16 does.
    const bool binary = bytes.starts_with("$Mesh") && bytes.find('\0') != std::string_view::npos;
    return to_coarse_mesh(binary ? parse_gmsh(bytes) : parse_gmsh(decode_text(bytes)));
  } catch (const InputError& error) {
    throw InputError(file_name + ": " + error.what());
  }
}

}  // namespace pudwr::detail
