// Keeps the threads of SuiteSparse and the BLAS from competing with pudwr's own.
#pragma once

namespace pudwr::detail {

/// Restricts OpenBLAS to one thread while any instance exists. Its own threads would compete with
/// OpenMP's, gain little on the small dense blocks of a 2D problem, and make results depend on the
/// thread count.
class SerialBlas {
 public:
  SerialBlas();
  ~SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
};

/// A semaphore that a thread holds while it calls the BLAS in a parallel loop. A serial OpenBLAS is
/// not thread-safe. A threaded one allocates a workspace for each caller, and hangs if that fails.
class BlasTurn {
 public:
  BlasTurn();
  ~BlasTurn();
  BlasTurn(const BlasTurn&) = delete;
  BlasTurn& operator=(const BlasTurn&) = delete;

 private:
  int openmp_threads_;
};

/// Restricts both the BLAS and OpenMP to one thread, for calls into SuiteSparse or LAPACK. CHOLMOD
/// would otherwise start four OpenMP threads, whatever the setting.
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
