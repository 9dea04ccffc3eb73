# Reads a `baseline` that is the user's own rule.

training_decisions <- function(fit, baseline) {
  if (inherits(baseline, "formula")) check_before_treatment(fit, baseline, "baseline")
  read_variable(fit, baseline, "baseline")
}

new_decisions <- function(baseline, table, kept) {
  read_variable(table$fit, baseline, "baseline", table, kept)
}

# Arms from 0, as raw bytes. Of two arms, TRUE or 1 means the treatment unless it names an arm.
as_choices <- function(decisions, arms) {
  decisions <- as_categories(labels_or_codes(decisions, c(arms, "0", "1")), "baseline")
  labels <- arms
  for (flags in list(c("FALSE", "TRUE"), c("0", "1"))) {
    is_flag <- length(arms) == 2 && all(decisions$levels %in% flags) && !any(arms %in% flags)
    if (is_flag) labels <- flags
  }
  arm <- match_arms(decisions$levels, labels)
  if (anyNA(arm) || anyNA(decisions$codes)) {
    found <- c(quoted(decisions$levels[is.na(arm)]), if (anyNA(decisions$codes)) "NA")
    fail(
      "argument", paste0("`baseline` must give every row an arm, but holds ", listed(found), "."),
      paste0(
        "Use ", listed(quoted(arms), Inf), if (length(arms) == 2) ", or TRUE for the treatment", "."
      )
    )
  }
  as.raw(arm - 1L)[decisions$codes]
}
