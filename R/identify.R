# Each way of identifying effects is a list of what R must know of it:
#   targets                               whose average effects there are, in words
#   steadiest                             the one of them that extreme weights upset least
#   headline                              those that a printout always gives, by these words
#   no_ratio                              by target, why it has no ratio, and the remedy
#   compared(fit, target)                 the fit with the arms and outcome that this effect is of
#   glanced(fit)                          its own columns of glance()
#   role                                  the argument whose values are the arms
#   other_roles                           optional: any more of `given_roles` that it reads
#   read_arms(roles, table, fit)          as read_treatment(), for a `fit` or else the first time;
#                                         also any `fields` per row, `constants` for the core, and
#                                         `details` for the fit
#   check(study, settings)                refuses what it cannot do
#   revised(study, results)               NULL, or the study to fit in this one's place
#   review(fit)                           warns of what a fit has shown, or refuses it
#   assumption(fit)                       the line of a printout that says what is assumed, or NULL
#   new_rows(rows, fit, roles, given)     the rows of `newdata`, with what its member in the core
#                                         reads of them
#   report_assignment(assigned)           says what the core found of how those were assigned
#   is_sound(fit)                         whether a fit has the `arm_details` that it needs
#   row_fields                            optional: its own fields of the rows, which have no gaps
#   verbs                                 optional: in the place of those of treating_words()
#   no_sensitivity                        why sensitivity() has no bounds, if its member gives none
#
# These have a default that suits arms, and are for a member whose arms stand for numbers:
#   read_amounts(role, table, treatment, arg, is_used)  a cost or price as one role per treatment
#   values(fit)                           the number that each arm stands for, or NULL
#   words(fit)                            by name, the parts of a printout that it words otherwise
#   effect_lines(fit, judgement)          a printout's average effects
#   nuisance(fit, type, design)           by arm, for new rows or, without a `design`, its own
#   model_outputs(fit)                    the most that a nuisance model may have
#   averages(table, fit, is_identified, scale, level)  the result of average_effect()
#   balance(fit, target, variables, columns_of, count)  that of balance(), in parts
#   plot_overlap(fit)                     the plot of that name
#   lacked                                words for rows without counterparts

# The arguments that say what a row was given.
given_roles <- c("treatment", "instrument", "dose")

identification_kind <- function(roles) {
  if (!is.null(roles[["dose"]])) {
    "dose"
  } else if (!is.null(roles[["doses"]])) {
    fail("argument", "`doses` needs `dose`.", "Name the amount's column as `dose`, or use `arms`.")
  } else if (!is.null(roles[["instrument"]])) {
    "instrument"
  } else {
    "unconfounded"
  }
}

has_unseen_outcomes <- function(study) {
  has_gaps <- function(own) any(own$outcome[["is_lost"]] == 1)
  study$outcome$kind != "plain" || any(vapply(study$rows[["also"]], has_gaps, TRUE))
}

methods_for_arms <- function() {
  list(
    read_amounts = function(role, table, treatment, arg, is_used) {
      roles_by_treatment(role, table, treatment$arms, arg, treatment[["levels"]])
    },
    values = function(fit) NULL,
    words = function(fit) list(),
    effect_lines = effect_lines,
    nuisance = nuisance_by_arm,
    model_outputs = function(fit) length(fit$arms),
    averages = function(table, ...) table,
    balance = balance_by_arm,
    plot_overlap = plot_overlap,
    lacked = list(
      any = "in the other arm", named = "in the arm",
      remedy = "Use `average_effect(target = \"treated\")` or `\"overlap\"`, or fit",
      cause = "The covariates all but decide the arm. Compare arms that hold similar rows."
    )
  )
}

own_words <- function(fit, name) {
  identification_family(fit)$words(fit)[[name]]
}

compared_in <- function(fit, target = "all") {
  identification_family(fit)$compared(fit, target)
}

identification_family <- function(fit) {
  own <- switch(fit$identification,
    unconfounded = unconfounded_identification(),
    instrument = instrument_identification(),
    dose = dose_identification()
  )
  if (!is.null(own)) replace(methods_for_arms(), names(own), own)
}
