# The fit object: building it, validating it, and slimming it. ?ptcate_format documents the layout.

format_version <- 3L

new_ptcate <- function(study, run, learners) {
  settings <- run$settings
  rows <- run$rows
  known <- study$rows[["propensity"]]
  is_constant <- function(values) all(values == values[1])
  # A named column may hold other values in new data.
  has_one_chance <- length(known) > 0 && is.null(study$roles[["propensity"]]) &&
    all(vapply(known, is_constant, TRUE))
  described <- vapply(learners[c("outcome", "propensity", "effect")], format, "")
  if (settings$is_known) described[["propensity"]] <- "known"
  fit <- structure(class = "ptcate", list(
    format = format_version,
    gamma = settings$gamma[run$path$selected],
    arms = study$treatment$arms,
    arms_guessed = study$treatment$is_guessed,
    arms_alphabetical = study$treatment$is_alphabetical,
    arm_details = study$treatment[["details"]],
    outcome = study$outcome,
    also = study[["also"]],
    identification = study$identification,
    roles = study$roles,
    columns = study$positions,
    cost = study$cost,
    price = study$price,
    counts = list(
      input = study$table$rows, used = rows$count, treated = tabulate(rows$arm, length(rows$cost)),
      clusters = if (!is.null(rows$clusters)) max(rows$clusters) + 1L,
      is_weighted = length(rows$weights) > 1, splits = rows$splits, unseen = run$unseen
    ),
    settings = settings,
    learners = described,
    recipe = study$modifiers$recipe %||% study$covariates$recipe,
    path = run$path,
    support = run$support,
    spread = run$spread,
    nuisances = list(
      recipe = if (!is.null(study$modifiers)) study$covariates$recipe,
      outcome = if (is.null(study$rows[["mu"]])) pool_folds(run$folds, "outcome"),
      propensity = pool_folds(run$folds, "propensity"),
      uptake = pool_folds(run$folds, "uptake"),
      also = if (!is.null(study[["also"]])) lapply(run$further_folds, pool_folds, "outcome"),
      range = possible_outcomes(study, learners, settings),
      known_propensity = if (has_one_chance) vapply(known, `[`, 0, 1)
    ),
    results = run$results,
    rows = rows,
    training = list(
      table = study$table, others = study$others,
      alphas = lapply(run$folds, fold_alphas, run$path$selected)
    )
  ))
  fit$results$robustness <- fit_robustness(fit)
  caution_overlap(fit$results$overlap, fit, "effects or a rule's value")
  caution_moved_covariates(fit)
  caution_broken_limits(fit)
  fit
}

# The folds' nuisance models as one average, or NULL where predictions were supplied.
pool_folds <- function(folds, role) {
  ensembles <- lapply(folds, `[[`, role)
  members <- unlist(lapply(ensembles, `[[`, "members"), recursive = FALSE)
  if (length(members) > 0) {
    list(members = members, weights = unlist(lapply(ensembles, `[[`, "weights")) / length(folds))
  }
}

# As with the effects, the selected gamma's place holds the fold's own choice.
fold_alphas <- function(fold, selected) {
  points <- lapply(fold$path$points, function(point) {
    kept <- intersect(c("alpha", "floor", "multipliers", "loads"), names(point))
    c(point[kept], list(asked = asked_columns(point$effect)))
  })
  points[[selected]] <- points[[fold$path$selected]]
  list(points = points, scale = fold$path$scale)
}

#' Drop the per-row data from a fit
#'
#' A fit keeps its training rows, for out-of-fold predictions, diagnostics and plots. `slim()`
#' removes them, so that the fit is small to store and holds no individual's record. It still
#' predicts, prints its summary, and can be evaluated on new data.
#'
#' @param fit A `ptcate` fit.
#' @return The fit without per-row data.
#' @examples
#' fit <- ptcate(y ~ x, simulate_cate(500, seed = 1), "treatment", seed = 1, threads = 2)
#' predict(slim(fit), data.frame(x = 0.5))
#' @export
slim <- function(fit) {
  fit <- open_fit(fit)
  fit$rows <- NULL
  fit$training <- NULL
  fit
}

need_rows <- function(fit, what, remedy = "Give `newdata`, or use the full fit.") {
  if (is.null(fit[["rows"]])) {
    fail("argument", paste0(what, " needs the training rows, which `slim()` has removed."), remedy)
  }
}

# The place of a gamma on the fit's path.
gamma_index <- function(fit, gamma) {
  path <- fit$settings$gamma
  gamma <- gamma %||% fit$gamma
  index <- if (is_number(gamma) && min(abs(path - gamma)) < 1e-8) which.min(abs(path - gamma))
  index %||% fail_argument(
    "gamma", paste("one of the fitted values", listed(quoted(path), 12)), gamma,
    "Fit again to add another."
  )
}
