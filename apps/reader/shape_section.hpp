// [shapes], and the key `domain` of [mesh].
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/mesh.hpp"

namespace pudwr::app {

/// Meshes the shapes, with vertices at the [points] and matching vertices on the [periodic] parts.
Mesh read_domain(const Entry& domain, const Document& document, Scope& scope);

}  // namespace pudwr::app
