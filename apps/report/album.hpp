// The snapshots of a run, within the report's budget of bytes.
#pragma once

#include "dwr/statement/model.hpp"
#include "pudwr/computation.hpp"

namespace pudwr::app {

class Album {
 public:
  explicit Album(const detail::Statement& model);

  /// Past the budget, every other level is dropped.
  void add(const Computation& computation);
  /// With the last level in finer detail. Empty if the coarse mesh alone is beyond the budget.
  std::string json(const Computation& computation) const;

 private:
  std::vector<std::string> component_names_;
  std::string geometry_;
  std::vector<std::pair<int, std::string>> snapshots_;
  int stride_ = 1;
};

}  // namespace pudwr::app
