#include "core/outcome/outcome.h"

#include <array>

#include "core/outcome/censored.h"
#include "core/outcome/dropout.h"
#include "core/outcome/plain.h"

namespace ptcate {
namespace {

struct OutcomeKind {
  std::string_view name;
  std::unique_ptr<Outcome> (*read)(const Record& record, size_t rows);
};

constexpr std::array<OutcomeKind, 4> kOutcomeKinds{{{"plain", plain_outcome},
                                                    {"dropout", dropout_outcome},
                                                    {"censored", censored_outcome},
                                                    {"competing", competing_outcome}}};

}  // namespace

std::unique_ptr<Outcome> outcome_from(const Record& record, size_t rows) {
  return member_named(kOutcomeKinds, record["kind"].text()).read(record, rows);
}

}  // namespace ptcate
