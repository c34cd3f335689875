// Finds the parts of a coarse mesh by their names.
#include <set>

#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/shapes/outline.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The tags with this name, either among the point tags or among all others.
std::vector<const Tag*> tags_called(const CoarseMesh& mesh, const std::string& name, bool points) {
  static const std::set<std::string> keywords{"boundary", "bottom", "right", "top", "left"};
  std::vector<const Tag*> found;
  for (const Tag& tag : mesh.tags) {
    if ((tag.kind == Tag::Kind::points) != points) continue;
    if (!name.empty() && (tag.name == name || tag.number == name)) found.push_back(&tag);
  }
  const std::string lower = lower_case(name);
  const bool is_keyword =
      keywords.contains(lower) || (mesh.outline && !mesh.outline->sides_called(lower).empty());
  return found.empty() && lower != name && is_keyword ? tags_called(mesh, lower, points) : found;
}

std::string describe_kind(Tag::Kind kind) {
  if (kind == Tag::Kind::lines) return "a part of the boundary";
  return kind == Tag::Kind::region ? "a region" : "a point";
}

}  // namespace

void CoarseMesh::tag_boundary() {
  Tag whole{Tag::Kind::lines, "boundary", "", {}};
  for (Index side = 0; side < std::ssize(opposite); ++side) {
    if (on_boundary(side)) whole.members.push_back(side);
  }
  std::erase_if(tags, [](const Tag& t) { return t.name == "boundary" && t.number.empty(); });
  for (Tag& group : tags) {
    if (group.name != "boundary") continue;
    // A group called "boundary" that is not the whole boundary keeps its name, which is then
    // ambiguous.
    if (group.kind == Tag::Kind::points ||
        (group.kind == whole.kind && group.members == whole.members)) {
      group.name.clear();
    }
  }
  tags.insert(tags.begin(), whole);
}

const Tag& CoarseMesh::tag(const std::string& name, std::optional<Tag::Kind> kind) const {
  std::vector<const Tag*> found = tags_called(*this, name, kind == Tag::Kind::points);
  if (found.empty()) found = tags_called(*this, name, kind != Tag::Kind::points);
  if (found.empty()) {
    std::vector<std::string> titles;
    for (const Tag& other : tags) titles.push_back(other.title());
    const std::string hint = suggest(name, titles);
    throw InputError("unknown tag " + quote(name) + hint +
                     (hint.ends_with('?') ? "" : lost_tags_note));
  }
  if (found.size() > 1 && found[0] == tags.data()) {
    throw InputError(
        "'boundary' could mean the whole boundary, or the mesh file's group of that name, which is "
        "something else. For the group, write its number, " +
        found[1]->number +
        ". For the whole boundary, add 'everywhere = 1' under [boundaries], and write "
        "'everywhere'");
  }
  const Tag::Kind actual = found[0]->kind;
  if (kind) {
    std::erase_if(found, [&](const Tag* t) { return t->kind != *kind; });
    if (found.empty()) {
      throw InputError(quote(name) + " is " + describe_kind(actual) + ", not " +
                       describe_kind(*kind));
    }
  }
  if (found.size() > 1) {
    throw InputError("the tag " + quote(name) +
                     " stands for two physical groups; use a name or number that only one has");
  }
  if (found[0]->members.empty()) {
    const std::string what =
        found[0]->kind == Tag::Kind::points && lost_tags_note.empty()
            ? "vertex of the mesh. In Gmsh, embed an inner point: Point{1} In Surface{1};"
            : "cell or edge of the mesh";
    throw InputError("the tag " + quote(name) + " holds no " + what + lost_tags_note);
  }
  return *found[0];
}

const Tag& CoarseMesh::boundary_tag(const std::string& name) const {
  const Tag& lines = tag(name, Tag::Kind::lines);
  for (const Index side : lines.members) {
    if (on_boundary(side)) continue;
    throw InputError("the tag " + quote(name) + " holds a line inside the domain, at " +
                     describe_cell(side / 4) + "; only boundary edges can be used here");
  }
  return lines;
}

}  // namespace pudwr::detail
