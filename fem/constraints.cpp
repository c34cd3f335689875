#include "fem/constraints.hpp"

#include <sstream>

namespace pudwr::core {

Constraints::Constraints(Index dof_count) : kinds_(dof_count, Kind::free) {
  for (Index dof = 0; dof < dof_count; ++dof) terms_.push_back({{dof, 1}});
}

void Constraints::add_hanging(Index dof, std::vector<WeightedDof> terms) {
  kinds_[dof] = Kind::hanging;
  terms_[dof] = std::move(terms);
}

void Constraints::distribute(Vector& values) const {
  for (Index dof = 0; dof < std::ssize(values); ++dof) {
    double value = 0;
    for (const auto& [other, weight] : terms_of(dof)) value += weight * values[other];
    values[dof] = value;
  }
}

Vector Constraints::condense(ConstView b) const {
  Vector condensed(b.size());
  for (Index dof = 0; dof < std::ssize(b); ++dof) {
    for (const auto& [other, weight] : terms_of(dof)) {
      if (is_free(other)) condensed[other] += weight * b[dof];
    }
  }
  return condensed;
}

std::string Constraints::to_text() const {
  std::ostringstream hanging;
  std::ostringstream dirichlet;
  for (Index dof = 0; dof < std::ssize(kinds_); ++dof) {
    if (is_dirichlet(dof)) dirichlet << " u" << dof;
    if (kinds_[dof] != Kind::hanging) continue;
    hanging << "u" << dof << " =";
    const char* plus = " ";
    for (const auto& [other, weight] : terms_of(dof)) {
      hanging << (weight < 0 ? " - " : plus) << std::abs(weight) << " u" << other;
      plus = " + ";
    }
    hanging << "\n";
  }
  return hanging.str() + "Dirichlet:" + dirichlet.str() + "\n";
}

}  // namespace pudwr::core
