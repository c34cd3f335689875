// pudwr: one number from a PDE, with an estimate of how wrong it is.
//
// State a Problem on a Mesh with Expressions, then call solve(), or drive a Computation yourself.
// The library never prints and never exits; it throws the exceptions of error.hpp. Everything in
// namespace pudwr is kept working in later releases, except pudwr::detail and the members marked
// as for pudwr's own use.
#pragma once

#include "pudwr/computation.hpp"
#include "pudwr/error.hpp"
#include "pudwr/expression.hpp"
#include "pudwr/level.hpp"
#include "pudwr/marking.hpp"
#include "pudwr/mesh.hpp"
#include "pudwr/options.hpp"
#include "pudwr/problem.hpp"
#include "pudwr/solve.hpp"
