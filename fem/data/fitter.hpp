// Finds the cells in which the quadrature does not resolve the data, and supplies moment-fitted
// values at the Gauss points there. Moments are cached, since most cells survive to the next level.
#pragma once

#include <tuple>

#include "fem/data/moments.hpp"
#include "fem/form/data.hpp"
#include "fem/kernel/patch.hpp"

namespace pudwr::detail {

class DataFitter {
 public:
  /// `digits` is the relative accuracy of each cell's integral.
  explicit DataFitter(double digits) : digits_(digits) {}

  /// Overwrites `values`, a formula's samples at the quadrature points of a patch, with data of the
  /// given kind. DataKind::sampled changes only the cells in which a sample has hit a singularity.
  void correct(const Patch& patch, const SymbolicExpression& formula, DataKind kind,
               std::span<Lanes> values);

  /// Clears the cache, as a new coarse mesh requires.
  void forget() { records_ = std::make_shared<ExpressionMap<Record>>(); }
  /// The number of cached formulas. Passing it to forget_since later drops the formulas that were
  /// cached in between.
  std::size_t formula_count() const { return records_->size(); }
  void forget_since(std::size_t count) {
    std::erase_if(*records_, [&](const auto& entry) { return entry.second.number >= count; });
  }

 private:
  using Key = std::tuple<Index, int, std::uint64_t, std::uint64_t, int>;  // a leaf and its side
  struct Record {
    Record(const SymbolicExpression& scalar, std::size_t count) : formula(scalar), number(count) {}

    Formula formula;
    std::size_t number;
    std::map<Key, Moments> moments;
  };

  double digits_;
  std::shared_ptr<ExpressionMap<Record>> records_ =
      std::make_shared<ExpressionMap<Record>>();  // shared by copies
};

}  // namespace pudwr::detail
