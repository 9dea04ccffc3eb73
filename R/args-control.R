#' Finer settings of a fit
#'
#' @param scale `"auto"` or a positive number: the `s` of the objective (see [ptcate()]). `"auto"`
#'   is the root mean square of the initial estimate of effect minus cost, at least the standard
#'   error of an average effect, so that a gamma means the same in any units. `1` gives the paper's
#'   objective.
#' @param alpha_floor Numeric vector: candidates for the floor of alpha. The one with the lowest
#'   unsmoothed objective on validation rows is used, at each gamma. The default effect model has
#'   little to retarget, and takes the middle one.
#' @param alpha_model A [learner_mlp()] for alpha. Open settings are two ReLU layers of 16 units
#'   with early stopping.
#' @param iterations Integer: how often the alpha step and the retargeting step are repeated.
#' @param tanh_margin Logical: the paper's first stabiliser, `tanh(u)` in place of `u` when fitting
#'   alpha.
#' @param inverse_alpha_weights Logical: the paper's second stabiliser, weights `1 / alpha`, scaled
#'   to mean 1, on the policy term when retargeting.
#' @param propensity_clip Number below 0.5: the least propensity that is divided by. With `NULL`,
#'   known propensities are used as given, and estimated ones are clipped at 0.01, or less for a
#'   rare arm or many rows (see [ptcate_inference]).
#' @param max_rows Integer: the most rows on which a model is tuned. Beyond it, a random subset is
#'   used; the default outcome model is then refitted on all rows, and all rows are scored.
#' @param distributed Logical: whether to run the folds on your [future::plan()]. See
#'   [ptcate_scale].
#' @param repeats `"auto"` or an integer: how often the rows are split into folds. The splits are
#'   averaged in every estimate. `"auto"` splits again while the verdict is close: up to 10 times,
#'   fewer beyond 20,000 rows, and 5 with learners written in R.
#' @param ... Must be empty.
#' @return A list of class `ptcate_control`, for the argument `control` of [ptcate()].
#' @examples
#' # The paper's objective, with both of its stabilisers
#' ptcate_control(scale = 1, tanh_margin = TRUE, inverse_alpha_weights = TRUE)
#' @export
ptcate_control <- function(scale = "auto", alpha_floor = c(1, 4, 16, 64),
                           alpha_model = learner_mlp(), iterations = 1, ...,
                           tanh_margin = FALSE, inverse_alpha_weights = FALSE,
                           propensity_clip = NULL, max_rows = 1e6, distributed = FALSE,
                           repeats = "auto") {
  check_dots(list(...), names(formals(ptcate_control)))
  if (!identical(scale, "auto") && !(is_number(scale) && scale > 0)) {
    fail_argument("scale", "\"auto\" or one positive number", scale)
  }
  has_floors <- is_numbers(alpha_floor) && length(alpha_floor) > 0
  if (!has_floors || any(alpha_floor <= 0 | alpha_floor > 1e6)) {
    fail_argument("alpha_floor", "positive numbers, at most a million", alpha_floor)
  }
  alpha_floor <- sort(unique(as.double(alpha_floor)))
  alpha_model <- as_learner(alpha_model, "alpha_model", "mlp")
  check_count(iterations, "iterations", most = 1000)
  check_flag(tanh_margin, "tanh_margin")
  check_flag(inverse_alpha_weights, "inverse_alpha_weights")
  if (!is.null(propensity_clip)) check_between(propensity_clip, "propensity_clip", 1e-8, 0.499)
  check_count(max_rows, "max_rows", least = 1000)
  check_flag(distributed, "distributed")
  if (!identical(repeats, "auto")) check_count(repeats, "repeats", most = 1000)
  structure(mget(setdiff(names(formals(ptcate_control)), "...")), class = "ptcate_control")
}

#' @export
print.ptcate_control <- function(x, ...) {
  values <- vapply(
    x, function(value) paste(format(value %||% "auto", trim = TRUE), collapse = ", "), ""
  )
  cat(paste0(format(names(values)), "  ", values), sep = "\n")
  invisible(x)
}
