# Each kind of outcome is a list, as in stats::family(), of what R must know of it:
#   fields(incomplete, reading)  what its member in the core reads
#   label(outcome)               what an effect is measured in
#   brief(outcome)               optional: the same, where the main outcome has been named in full
#   unit(outcome)                of an effect, or NULL
#   size(outcome, text, sign)    an effect in words, from the digits of its size
#   signs(outcome)               optional: the words of size() for an effect below and above 0
#   subject(outcome)             the end of a printout's title
#   line(fit), tally(fit)        a line of the printout, and a part of its counts; or NULL
#   is_chance(outcome)           whether the label names a chance already
#   followed, remedy             for rows that next to no row with an outcome is like

outcome_family <- function(outcome) {
  switch(outcome$kind,
    plain = plain_outcome(),
    dropout = dropout_outcome(),
    censored = censored_outcome(),
    competing = competing_outcome()
  )
}

outcome_kind <- function(reading) {
  if (!is.null(reading[["horizon"]])) {
    if (reading$estimand %in% loss_estimands) "competing" else "censored"
  } else if (isTRUE(reading[["keeps_missing"]])) {
    "dropout"
  } else {
    "plain"
  }
}

outcome_label <- function(outcome) {
  outcome_family(outcome)$label(outcome)
}

brief_label <- function(outcome) {
  family <- outcome_family(outcome)
  (family[["brief"]] %||% family$label)(outcome)
}

# The rows with what they hold of the outcome's follow-up, as the core reads it.
with_outcome_fields <- function(rows, outcome) {
  fields <- outcome_family(outcome)$fields(rows[["incomplete"]], outcome[["reading"]])
  rows$incomplete <- NULL
  rows$outcome <- c(list(kind = outcome$kind), fields)
  rows
}
