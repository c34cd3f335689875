// [shapes], and the key `domain` of [mesh].
#pragma once

#include "apps/reader/mesh_sections.hpp"

namespace pudwr::app {

/// Meshes the shapes, with vertices at the [points] and matching vertices on the [periodic] parts.
Mesh read_domain(const Entry& domain, const Document& document, Scope& scope,
                 const FileLoader& load);

/// `tag = other`, or `tag = -other`.
struct PeriodicEntry {
  std::string tag;
  std::string other;
  bool changes_sign;
};
PeriodicEntry read_periodic(const Entry& entry);

}  // namespace pudwr::app
