# Each way of identifying effects is a list of what R must know of it:
#   targets                               whose average effects there are, in words
#   steadiest                             the one of them that extreme weights upset least
#   headline                              those that a printout always gives, by these words
#   no_ratio                              by target, why it has no ratio, and the remedy
#   compared(fit, target)                 the fit with the arms and outcome that this effect is of
#   glanced(fit)                          its own columns of glance()
#   role                                  the argument whose values are the arms
#   read_arms(roles, table, fit)          as read_treatment(), for a `fit` or else the first time;
#                                         also any per-row `fields`, and `details` for the fit
#   check(study, settings)                refuses what it cannot do
#   revised(study, results)               NULL, or the study to fit in this one's place
#   review(fit)                           warns of what a fit has shown
#   assumption(fit)                       the line of a printout that says what is assumed, or NULL
#   new_rows(rows, fit, roles, given)     the rows of `newdata`, with what its member in the core
#                                         reads of them
#   report_assignment(assigned)           says what the core found of how those were assigned
#   verbs                                 optional: in the place of those of treating_words()
#   no_sensitivity                        why sensitivity() has no bounds, if its member gives none

identification_kind <- function(roles) {
  if (is.null(roles[["instrument"]])) "unconfounded" else "instrument"
}

compared_in <- function(fit, target = "all") {
  identification_family(fit)$compared(fit, target)
}

identification_family <- function(fit) {
  switch(fit$identification,
    unconfounded = unconfounded_identification(),
    instrument = instrument_identification()
  )
}
