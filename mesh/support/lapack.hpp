// The routines of LAPACK that work on whole small matrices. Matrices are stored by columns.
#pragma once

#include <complex>
#include <cstddef>

namespace pudwr::detail {

// NOLINTBEGIN(readability-identifier-naming): Fortran's names.
extern "C" {
using Size = const int&;
using Option = const char*;
using OptionLength = std::size_t;  // Fortran's hidden length argument for each string
using ComplexArray = std::complex<double>*;

void dgesv_(Size, Size, double*, Size, int*, double*, Size, int&);
void dpotrf_(Option, Size, double*, Size, int&, OptionLength);
void dstev_(Option, Size, double*, double*, double*, Size, double*, int&, OptionLength);
void dsytrf_(Option, Size, double*, Size, int*, double*, Size, int&, OptionLength);
void zgeev_(Option, Option, Size, ComplexArray, Size, ComplexArray, ComplexArray, Size,
            ComplexArray, Size, ComplexArray, Size, double*, int&, OptionLength, OptionLength);
}
// NOLINTEND(readability-identifier-naming)

}  // namespace pudwr::detail
