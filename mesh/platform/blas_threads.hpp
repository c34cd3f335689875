// Keeps the threads of SuiteSparse and the BLAS from competing with pudwr's own.
#pragma once

namespace pudwr::detail {

/// Keeps OpenBLAS on one thread while an instance lives in any thread. Its threads would spin
/// against OpenMP's, gain little on the fronts of a plane mesh, and make results depend on their
/// number.
class SerialBlas {
 public:
  SerialBlas();
  ~SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
};

/// One thread's turn to call the BLAS inside a parallel loop. A serial OpenBLAS has no locks, and
/// any other takes a workspace for each caller, and waits for ever if there is no memory for it.
class BlasTurn {
 public:
  BlasTurn();
  ~BlasTurn();
  BlasTurn(const BlasTurn&) = delete;
  BlasTurn& operator=(const BlasTurn&) = delete;

 private:
  int openmp_threads_;
};

/// The same as SerialBlas for CHOLMOD, which asks for four threads whatever the setting.
class SerialLibraries {
 public:
  SerialLibraries();
  ~SerialLibraries();
  SerialLibraries(const SerialLibraries&) = delete;
  SerialLibraries& operator=(const SerialLibraries&) = delete;

 private:
  SerialBlas blas_;
  BlasTurn turn_;
  int openmp_levels_;
};

}  // namespace pudwr::detail
