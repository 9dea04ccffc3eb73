// Drives the job runner through nested lists, failures and interrupts, for ThreadSanitizer.
#include <cstdio>
#include <numeric>
#include <vector>

#include "core/base/jobs.h"

namespace {

using ptcate::run_jobs;
using ptcate::run_with_threads;

size_t count_leaves(size_t depth) {
  if (depth == 0) return 1;
  std::vector<size_t> counts(4);
  run_jobs(counts.size(), [&](size_t job) { counts[job] = count_leaves(depth - 1); });
  ptcate::report_work();
  return std::accumulate(counts.begin(), counts.end(), size_t{0});
}

bool runs_every_job(size_t threads) {
  size_t leaves = 0;
  run_with_threads(threads, {}, [&] { leaves = count_leaves(5); });
  return leaves == 1024;
}

bool names_the_failed_stage(size_t threads) {
  const auto fail_once = [](size_t job) {
    if (job == 5) throw std::runtime_error("failed");
    count_leaves(2);
  };
  try {
    run_with_threads(threads, {}, [&] {
      run_jobs(3,
               [&](size_t /*job*/) { ptcate::in_stage("stage", [&] { run_jobs(9, fail_once); }); });
    });
  } catch (const ptcate::StageError& error) {
    return std::string(error.what()) == "stage: failed";
  }
  return false;
}

bool stops_when_asked(size_t threads) {
  const auto endless = [](size_t /*job*/) {
    for (;;) count_leaves(2);
  };
  try {
    run_with_threads(
        threads, [](size_t /*work_done*/) { return false; }, [&] { run_jobs(5, endless); });
  } catch (const ptcate::Interrupted&) {
    return true;
  }
  return false;
}

}  // namespace

int main() {
  int failures = 0;
  for (int round = 0; round < 20; ++round) {
    for (const size_t threads : {1, 2, 7}) {
      for (const auto check : {runs_every_job, names_the_failed_stage, stops_when_asked})
        failures += check(threads) ? 0 : 1;
    }
  }
  std::printf("job runner: %d failures\n", failures);
  return failures == 0 ? 0 : 1;
}
