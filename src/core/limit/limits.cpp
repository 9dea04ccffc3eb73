#include "core/limit/limits.h"

#include <array>

#include "core/kernels/kernels.h"
#include "core/limit/budget.h"

namespace ptcate {
namespace {

struct LimitKind {
  std::string_view name;
  Limit (*read)(const Record& record, size_t treatments, size_t rows);
};

constexpr std::array<LimitKind, 1> kLimitKinds{{{"budget", budget_limit}}};

}  // namespace

Stakes stakes_from(const Record& record, size_t rows) {
  const size_t treatments = record["cost"].parts().size();
  require(treatments >= 1 && treatments < kMostArms, "the costs do not match the arms");
  Stakes stakes{record["cost"].columns(treatments, rows), record["direction"].number(), {}};
  for (const auto& [name, limit] : record["limits"].parts())
    stakes.limits.push_back(
        member_named(kLimitKinds, limit["kind"].text()).read(limit, treatments, rows));
  return stakes;
}

}  // namespace ptcate
