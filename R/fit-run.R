# Hands a checked study to the core, which runs the whole fit in one call.

fit_study <- function(study, learners, settings, ...) {
  family <- identification_family(study)
  family$check(study, settings)
  run <- run_fit(study, learners, settings, ...)
  revised <- family$revised(study, run$results)
  if (!is.null(revised)) run <- run_fit(revised, learners, settings, ...)
  fit <- new_ptcate(revised %||% study, run, learners)
  family$review(fit)
  fit
}

# Returns the core's result with the `settings` that it used, and all fields of the `rows`.
run_fit <- function(study, learners, settings, control, threads, verbose) {
  check_pseudo_outcome(settings$pseudo_outcome, study$treatment$arms)
  settings$budget <- study[["budget"]]
  settings$limits <- study[["limits"]]
  check_limits_hold(study$rows, settings)
  rows <- with_outcome_fields(study$rows, study$outcome)
  rows$identification <- study$identification
  data <- core_data(rows, study$covariates$design, study$outcome$is_binary, settings)
  data$modifiers <- study$modifiers$design %||% data$covariates
  check_networks(settings, data)
  bar <- progress_bar(verbose)
  on.exit(bar$close())
  runner <- fold_runner(data, study, learners, settings, control, threads, bar$update)
  run <- in_core(cpp_fit_study(data, settings, runner))
  run$rows <- with_fields(rows, run$rows)
  if (!is.null(study[["also"]])) {
    names(run$further_folds) <- names(study$also)
    run$results$also <- rlang::set_names(run$further_results, names(study$also))
  }
  run$settings <- replace(settings, "clip", run$clip)
  with_limit_values(run)
}

core_data <- function(rows, design, is_binary, settings) {
  list(
    covariates = design, modifiers = design, rows = c(rows, is_binary = is_binary),
    stakes = measured_stakes(rows, settings)
  )
}

# The rows with the `fields` that the core made. An outcome that gives way to stand-ins stays as it
# was `recorded`.
with_fields <- function(rows, fields) {
  if (!is.null(fields[["y"]])) rows$recorded <- rows$y
  if (!is.null(fields[["also"]])) fields$also <- Map(with_fields, rows$also, fields$also)
  rows[names(fields)] <- fields
  rows
}

check_pseudo_outcome <- function(type, arms) {
  if (type == "R" && length(arms) > 2) {
    fail(
      "argument", "`pseudo_outcome = \"R\"` weights the rows for one treatment, not for several.",
      "Use `\"auto\"`, which corrects each treatment's effect by its R pseudo-outcome, or `\"DR\"`."
    )
  }
}

check_networks <- function(settings, data) {
  inputs <- function(design) sum(pmin(pmax(design$levels, 1), 500))
  for (role in c("outcome_model", "propensity_model", "effect_model", "alpha_model")) {
    design <- if (role %in% c("effect_model", "alpha_model")) data$modifiers else data$covariates
    hidden_units <- settings[[role]]$hidden_units
    if (!is.null(hidden_units)) check_network_size(hidden_units, inputs(design))
  }
}
