#' Predict effects and decisions
#'
#' @section Intervals:
#' An interval is for the mean effect among people with that row's modifiers, not for what treatment
#' would do to the one person. Its level holds on average over people, not at each point: it covers
#' less often at the edge of a subgroup, and more often where the effect is constant. It widens
#' where rival explanations of the effect disagree, and where an arm is scarce; in
#' rows without support it cannot know how wrong an extrapolation is. Like every estimate here, it
#' assumes that the covariates hold all confounders. [ptcate_learner] has the formula.
#'
#' Retargeting, a linear rule, a tree and a card all bend the effects on purpose. Their interval is
#' that of a flexible model at gamma = 0, stretched where needed to hold the estimate.
#'
#' @param object A `ptcate` fit.
#' @param newdata Data frame or matrix with the fit's modifiers. Without it, the result holds
#'   out-of-fold values for the training rows, and `NA` for rows that were left out. At the selected
#'   gamma, each fold uses the gamma that it chose itself.
#' @param type String:
#'   * `"effect"`: each treatment less the control, in outcome units, before any cost; with an
#'     [instrument][ptcate_instruments], on compliers;
#'   * `"decision"`: the arm whose benefit most exceeds its cost, or the control if none does,
#'     after the tolls of any budget and [limits][ptcate_limits];
#'   * `"probability"`: the chance of each treatment under the smooth rule that retargeting
#'     optimised;
#'   * `"alpha"`: that rule's sharpness, which is low where the initial fit chooses wrongly;
#'   * `"supported"`: whether the data hold rows like this one in every arm (see
#'     [ptcate_inference]). The first three types warn where many rows are not;
#'   * `"outcome"`, `"propensity"`: the mean outcome under each arm, and the arm's chance. For
#'     `newdata`, a default fit's outcomes differ by its effects at gamma = 0, and keep within 0 and
#'     1 for a risk, the horizon for a time, or above 0 for an amount. Otherwise they are the first
#'     stage's.
#' @param gamma Number on the fit's path. `NULL` is the selected one.
#' @param cost,price Number, column, numeric vector, or these named by arm, as in [ptcate()].
#'   `NULL` is the fit's own. A retargeted fit is sharpest near the cost that it was given, and a
#'   message says when this is far from it.
#' @param budget Number: the most to spend per row on these rows, which with the default `price` is
#'   the share to treat. It buys the most benefit net of cost per unit of price first, and only
#'   while that is positive. Ties go by lot with a `key`, and else to the earlier rows. Training
#'   rows compete within their folds. With `NULL`, a fit that has a budget applies the threshold
#'   that it implied in training, so that no new row's decision depends on the others. A fit with
#'   `limits` takes no other budget, and does not keep them under another `cost` or `price`.
#' @param weights Column or numeric vector: what each row counts for in a `budget`. `NULL` is the
#'   fit's own.
#' @param interval String: `"confidence"` adds an interval to each effect; `"none"` does not.
#' @param level Number between 0 and 1: that interval's level.
#' @param key Column or numeric vector of whole numbers, such as an id: fixes each row's lot, where
#'   rows tie under a budget or limit. `NULL` is the row's number. See [ptcate_limits].
#' @param ... Must be empty.
#' @return One value per row, in order: a factor with levels `arms` for `"decision"`, a logical for
#'   `"supported"`, a matrix with a column per arm for `"outcome"` and `"propensity"`, else numbers.
#'   With more than two arms, `"effect"` is a matrix with a column per treatment, and
#'   `"probability"` one with a column per arm. With a [dose][ptcate_doses], decisions are numbers.
#'
#'   With `interval = "confidence"`, a data frame with `estimate`, `conf_low` and `conf_high`. With
#'   more than two arms it holds all rows for each treatment in turn, named in `row` and `arm`.
#' @examples
#' fit <- ptcate(y ~ x, simulate_cate(500, seed = 1), "treatment", seed = 1, threads = 2)
#' people <- data.frame(x = c(-0.8, -0.3, 0.1, 0.6))
#' predict(fit, people)
#' predict(fit, people, interval = "confidence")
#' predict(fit, people, type = "decision", budget = 0.25)
#' @export
predict.ptcate <- function(object, newdata = NULL, type = "effect", gamma = NULL, cost = NULL,
                           budget = NULL, ..., price = NULL, weights = NULL,
                           interval = "none", level = 0.95, key = NULL) {
  check_dots(list(...), names(formals(predict.ptcate)))
  fit <- reopen_fit(object)
  check_choice(type, "type", prediction_types)
  check_budget_type(budget, type)
  check_interval(fit, interval, level, type)
  index <- gamma_index(fit, gamma)
  scorer <- if (is.null(newdata)) training_scorer(fit, index) else new_scorer(fit, newdata, index)
  given <- c("cost", "price", "weights")[!c(missing(cost), missing(price), missing(weights))]
  given <- if (length(given) > 0) {
    resolve_amounts(capture_arguments(given, environment()), fit, scorer$table)
  }
  has_budget <- !is.null(budget %||% fit$settings[["budget"]])
  if (!has_budget && any(c("price", "weights") %in% names(given))) {
    fail("argument", "`price` and `weights` apply only under a budget.", "Give `budget` too.")
  }
  keys <- if (!missing(key)) scorer_keys(rlang::enquo(key), scorer, type)
  values <- switch(if (interval == "none") type else "interval",
    interval = interval_table(fit, scorer, level),
    effect = by_treatment(flag_impossible_effects(fit, scorer$effects()), fit),
    alpha = smooth_alpha(scorer),
    probability = {
      chances <- smooth_choices(fit, scorer, given)
      if (ncol(chances) == 2) unname(chances[, 2]) else chances
    },
    decision = arm_values(fit, decide(fit, scorer, given, budget, keys)),
    supported = scorer$supported() %||% fail(
      "argument", "This fit is from a version that did not learn its support.", "Fit it again."
    ),
    by_arm(scorer$nuisance(type), fit$arms)
  )
  is_checked <- !is.null(newdata) || fit$results$overlap$is_poor
  if (is_checked && type %in% c("effect", "decision", "probability")) {
    caution_unsupported(fit, scorer$supported() %||% TRUE)
  }
  if (interval == "none") scorer$align(values) else values
}

check_budget_type <- function(budget, type) {
  if (!is.null(budget) && type != "decision") {
    fail("argument", "`budget` applies only to decisions.", "Add `type = \"decision\"`.")
  }
}

scorer_keys <- function(captured, scorer, type) {
  table <- scorer$table()
  role <- resolve_role(captured, table, "key")
  if (!is.null(role) && type != "decision") {
    fail("argument", "`key` applies only to decisions.", "Add `type = \"decision\"`.")
  }
  if (!is.null(role)) read_keys(role, table, scorer$kept)
}

prediction_types <- c(
  "effect", "decision", "probability", "alpha", "supported", "outcome", "propensity"
)

# Decisions, as the numbers that the arms stand for if they do.
arm_values <- function(fit, decisions) {
  identification_family(fit)$values(fit)[decisions] %||% decisions
}

by_arm <- function(columns, arms) {
  matrix(unlist(columns), ncol = length(arms), dimnames = list(NULL, copied(arms)))
}

by_treatment <- function(columns, fit) {
  if (length(columns) == 1) columns[[1]] else by_arm(columns, fit$arms[-1])
}

flag_impossible_effects <- function(fit, effects) {
  is_impossible <- FALSE
  if (fit$outcome$is_binary) {
    for (effect in effects) is_impossible <- is_impossible | abs(effect) > 1
  }
  count <- sum(is_impossible)
  if (count > 0) {
    caution(
      "effect_range",
      paste0(
        "The outcome is binary, but the effect lies outside [-1, 1] in ", counted(count, "row"), "."
      ),
      "The effect model is extrapolating or strongly retargeted there. Use its sign, not its size."
    )
  }
  effects
}
