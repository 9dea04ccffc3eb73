# The table of scores that an estimate is asked for: that of the training rows, or of new ones.

scoring_roles <- c("y", role_arguments, "nuisances")

# What the fit holds no model for is cross-fitted on new rows, in this many folds.
new_row_folds <- 5L

# `given` holds, as quosures, the roles that the caller has named for `newdata`. Those in `free` may
# be given without it, and are left to the caller.
scored_rows <- function(fit, newdata, given, what, free = character()) {
  if (!is.null(newdata)) {
    return(score_new_rows(fit, new_table(fit, newdata), given))
  }
  misplaced <- setdiff(names(given), free)
  if (length(misplaced) > 0) {
    fail(
      "argument", paste0(listed(ticked(misplaced)), " can be given only with `newdata`."),
      "Give `newdata`, or fit again with it."
    )
  }
  need_rows(fit, what)
  fit$rows
}

# Three steps: read the rows, apply the rule at each gamma to them, and let the core score them.
score_new_rows <- function(fit, table, given) {
  check_nuisance_models(fit)
  rows <- read_new_rows(fit, table, resolve_roles(given, table))
  table <- table_rows(table, rows$kept)
  design <- apply_recipe(fit$recipe, table)
  rows <- with_decisions(rows, fit, design)
  with_scores(rows, fit, nuisance_design(fit, rows, table, design))
}

read_new_rows <- function(fit, table, given) {
  roles <- new_roles(fit, table, given)
  outcome <- new_outcome(fit, table, given[["y"]])
  treatment <- identification_family(fit)$read_arms(roles, table, fit)
  roles <- with_amounts(roles, fit, table)
  rows <- read_rows(table, outcome, treatment, roles)
  check_new_arms(rows, fit$arms)
  check_horizon(rows, outcome$reading, fit$arms)
  rows <- with_outcome_fields(rows, fit$outcome)
  rows$identification <- fit$identification
  identification_family(fit)$new_rows(rows, fit, roles, given)
}

with_decisions <- function(rows, fit, design) {
  rows$effects <- run_rules(fit$path$points, design, length(fit$arms) - 1)
  rows$choices <- Map(
    best_arms, rows$effects, fit$path$points,
    MoreArgs = list(core_stakes(rows, fit$settings), design)
  )
  rows$selected <- gamma_index(fit, NULL)
  # One model ranks all rows, and has seen none.
  rows$instability <- numeric(length(fit$arms) - 1)
  rows
}

# New rows need only the modifiers if the caller has supplied all else.
nuisance_design <- function(fit, rows, table, modifiers) {
  is_supplied <- !is.null(rows$mu) && !rows$is_assumed && fit$outcome$kind == "plain"
  recipe <- fit$nuisances$recipe
  if (is.null(recipe) || is_supplied) modifiers else apply_recipe(recipe, table)
}

with_scores <- function(rows, fit, design) {
  settings <- fit$settings
  can_split <- is.null(short_arm(rows, length(fit$arms), new_row_folds))
  settings[c("folds", "is_known")] <- list(if (can_split) new_row_folds else 1L, rows$is_known)
  models <- fit$nuisances
  if (!is.null(rows$mu)) models$outcome <- NULL
  if (!is.null(rows$propensity)) models$propensity <- NULL
  data <- core_data(rows, design, fit$outcome$is_binary, settings)
  scored <- in_core(cpp_score_new_rows(data, models, settings, thread_count()))
  identification_family(fit)$report_assignment(scored$assigned)
  with_fields(rows, scored$rows)
}
