// The kernels compiled for AVX2.
#include "core/kernels/kernels.h"

#ifdef PTCATE_HAS_AVX

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#define PTCATE_LANES 8
#include "core/kernels/table.h"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

const ptcate::Kernels& ptcate::avx2_kernels() {
  static constexpr Kernels kTable = kernel_table("avx2");
  return kTable;
}

#endif
