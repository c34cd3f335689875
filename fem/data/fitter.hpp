// Finds the cells in which the quadrature does not resolve the data. There it replaces the data's
// values at the Gauss points by those of a polynomial with the same moments (moment fitting).
// Moments are cached, since most cells remain on the next refinement level.
#pragma once

#include <tuple>

#include "fem/data/moments.hpp"
#include "fem/form/data.hpp"
#include "fem/kernel/patch.hpp"

namespace pudwr::detail {

class DataFitter {
 public:
  /// `digits` is the number of significant digits to which each cell's moments are computed.
  explicit DataFitter(double digits) : digits_(digits) {}

  /// Replaces `values`, a formula's samples at the quadrature points of a patch, by the quantity
  /// that `kind` names. DataKind::sampled changes only cells in which some samples are not finite.
  void correct(const Patch& patch, const SymbolicExpression& formula, DataKind kind,
               std::span<Lanes> values);

  /// Clears the cache. This is required when the coarse mesh changes.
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
      std::make_shared<ExpressionMap<Record>>();  // copies of this fitter share the cache
};

}  // namespace pudwr::detail
