// The exceptions pudwr throws. Besides these, any call may throw std::bad_alloc.
#pragma once

#include <stdexcept>

namespace pudwr {

/// The base of pudwr's exceptions. what() names the cause and, where there is one, the remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The problem, its mesh or the options are invalid.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The input is well formed, but it could not be solved or the results could not be written.
class ComputationError : public Error {
 public:
  using Error::Error;
};

}  // namespace pudwr
