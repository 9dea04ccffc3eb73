# The table of scores of the training rows or of new ones, with each gamma's effects and choices.

scoring_roles <- c("y", role_arguments, "nuisances")

# `given` holds, as quosures, the roles that the caller has named for `newdata`. Those in `free` may
# be given without it, and are left to the caller.
scored_rows <- function(fit, newdata, given, what, free = character()) {
  if (is.null(newdata)) {
    misplaced <- setdiff(names(given), free)
    if (length(misplaced) > 0) {
      fail(
        "argument", paste0(listed(ticked(misplaced)), " can be given only with `newdata`."),
        "Give `newdata`, or fit again with it."
      )
    }
    need_rows(fit, what)
    return(fit$rows)
  }
  check_nuisance_models(fit)
  table <- new_table(fit, newdata)
  given <- resolve_roles(given, table)
  roles <- new_roles(fit, table, given)
  outcome <- new_outcome(fit, table, given[["y"]])
  name <- role_name(roles$treatment) %||% "treatment"
  treatment <- read_treatment(role_values(roles$treatment, table, "treatment"), fit$arms, name)
  roles <- with_amounts(roles, fit, table)
  rows <- read_rows(table, outcome, treatment, roles)
  check_new_arms(rows, fit$arms)
  check_horizon(rows, outcome$reading, fit$arms)
  table <- table_rows(table, rows$kept)
  design <- apply_recipe(fit$recipe, table)
  rows$effects <- run_rules(fit$path$points, design, length(fit$arms) - 1)
  rows$choices <- Map(
    best_arms, rows$effects, lapply(fit$path$points, `[[`, "multiplier"),
    MoreArgs = list(stakes = core_stakes(rows, fit$settings))
  )
  rows$is_known <- !is.null(roles$propensity) && fit$learners[["propensity"]] == "known" ||
    !is.null(given[["propensity"]])
  is_assumed <- is.null(rows$propensity) || isTRUE(roles$is_assumed)
  is_incomplete <- has_unseen(rows, outcome$reading)
  if (!is.null(fit$nuisances$recipe) && any(is.null(rows$mu), is_assumed, is_incomplete)) {
    design <- apply_recipe(fit$nuisances$recipe, table)
  }
  if (is_incomplete) rows <- complete_new_rows(rows, fit, design)
  rows <- with_nuisances(rows, fit, design, is_assumed)
  rows$instability <- numeric(length(fit$arms) - 1)
  with_support(rows, fit$settings, rows$is_known)
}

with_support <- function(rows, settings, is_known) {
  rows$clip <- if (is_known) settings[["asked_clip"]] %||% 0 else settings$clip
  rows$cutoffs <- support_cutoffs(rows, is_known, settings$clip)
  rows
}
