// The snapshots of a run, within the report's budget of bytes.
#pragma once

#include "pudwr/computation.hpp"

namespace pudwr::app {

class Album {
 public:
  /// Past the budget, every other level is dropped.
  void add(const Computation& computation);
  /// With the last level in finer detail, and the pictures of the answer.
  std::string json(const Computation& computation) const;

 private:
  struct Snapshot {
    int level;
    std::string json;
    std::string geometry;  // if the coarse mesh has been cut since
  };

  std::vector<Snapshot> snapshots_;
  std::string geometry_;  // of the last of them
  int stride_ = 1;
};

}  // namespace pudwr::app
