// The snapshots of a run, within the report's budget of bytes.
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
    std::string geometry;  // set if the coarse mesh has been cut since the previous snapshot
  };

  std::vector<Snapshot> snapshots_;
  std::string geometry_;  // of the latest snapshot
  int stride_ = 1;
};

}  // namespace pudwr::app
