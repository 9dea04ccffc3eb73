// The kernels for any processor: SSE2 on x86-64, NEON on arm64.
#include "core/kernels/kernels.h"

#define PTCATE_LANES 4
#include "core/kernels/table.h"

const ptcate::Kernels& ptcate::baseline_kernels() {
  static constexpr Kernels kTable = kernel_table("baseline");
  return kTable;
}
