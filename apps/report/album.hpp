// Collects the picture data of a run's levels for the HTML report, within a limit on its size.
#pragma once

#include "pudwr/computation.hpp"

namespace pudwr::app {

class Album {
 public:
  /// Adds the current level. Once the budget is exceeded, every other level is dropped.
  void add(const Computation& computation);
  /// All snapshots as JSON, with the last level in finer detail, and the pictures of the answer.
  std::string json(const Computation& computation) const;

 private:
  struct Snapshot {
    int level;
    std::string json;
    std::string geometry;  // this level's coarse mesh, if a later level has a different one
  };

  std::vector<Snapshot> snapshots_;
  std::string geometry_;  // the coarse mesh of the latest snapshot
  int stride_ = 1;
};

}  // namespace pudwr::app
