#' Learners from other packages
#'
#' Use a random forest, a penalised regression or any model of your own as `outcome_model` (one
#' model per arm) or `propensity` in [ptcate()]. They are cross-fitted on the same folds as the
#' built-in learners, with clusters kept whole, under the fit's `seed`, and the fit keeps only their
#' predictions.
#'
#' @param ... Named arguments for [ranger::ranger()] or [glmnet::cv.glmnet()].
#' @param fit Function of `x` and `y` that returns a model. `x` is a numeric matrix like that of
#'   [stats::model.matrix()], without the intercept or constant columns. Missing values are replaced
#'   by a typical one and marked in an extra column. `y` is numeric, and 0 or 1 for a propensity or
#'   a binary outcome. If the function has an argument `weights`, it gets the rows' weights; if
#'   it has `clusters`, their clusters, to keep whole in any cross-validation of its own.
#' @param predict Function of the model and a matrix like `x` that returns one mean or probability
#'   per row.
#' @return An object of class `ptcate_learner`.
#' @examples
#' least_squares <- learner_custom(
#'   fit = function(x, y) lm.fit(cbind(1, x), y)$coefficients,
#'   predict = function(model, x) drop(cbind(1, x) %*% model)
#' )
#' trial <- simulate_cate(500, "sigmoid", seed = 1)
#' fit <- ptcate(y ~ x, trial, "treatment", outcome_model = least_squares, seed = 1, threads = 2)
#' average_effect(fit)
#'
#' if (requireNamespace("ranger", quietly = TRUE)) learner_ranger(num.trees = 100)
#' @export
learner_ranger <- function(...) {
  check_package("ranger", "`learner_ranger()`")
  external_learner("ranger", list(...))
}

#' @rdname learner_ranger
#' @export
learner_glmnet <- function(...) {
  check_package("glmnet", "`learner_glmnet()`")
  external_learner("glmnet", list(...))
}

#' @rdname learner_ranger
#' @export
learner_custom <- function(fit, predict) {
  if (missing(fit) || !is.function(fit)) {
    fail_argument("fit", "a function of `x` and `y`", if (!missing(fit)) fit)
  }
  if (missing(predict) || !is.function(predict)) {
    fail_argument("predict", "a function of a model and `x`", if (!missing(predict)) predict)
  }
  external_learner("custom", list(fit = fit, predict = predict))
}

external_kinds <- c("ranger", "glmnet", "custom")

external_learner <- function(kind, arguments) {
  if (!all(nzchar(rlang::names2(arguments)))) {
    fail(
      "argument", paste0("An argument of `learner_", kind, "()` has no name."),
      "Name each, as in `learner_glmnet(alpha = 0)` or `learner_ranger(num.trees = 100)`."
    )
  }
  structure(list(kind = kind, arguments = arguments), class = "ptcate_learner")
}

is_external <- function(learner) {
  learner$kind %in% external_kinds
}

# Each takes the learner's arguments and a task, and returns predictions for `task$new_x`.
external_fitters <- list(
  ranger = function(arguments, task) {
    defaults <- list(
      x = task$x, y = task$y, case.weights = task$weights, num.threads = task$threads,
      min.node.size = if (task$is_binary) 20 else 5, verbose = FALSE
    )
    # Classes are asked for by their chance, and only a binary target has them.
    has_classes <- task$is_binary && any(arguments$probability, arguments$classification)
    arguments[c("probability", "classification")] <- list(has_classes, NULL)
    if (has_classes) defaults$y <- factor(task$y, 0:1)
    forest <- do.call(ranger::ranger, utils::modifyList(defaults, arguments))
    values <- stats::predict(forest, task$new_x, num.threads = task$threads)$predictions
    if (has_classes) values[, "1"] else values
  },
  glmnet = function(arguments, task) {
    # glmnet needs two columns.
    widen <- function(x) if (ncol(x) < 2) cbind(x, 0) else x
    defaults <- list(
      x = widen(task$x), y = task$y, weights = task$weights,
      family = if (task$is_binary) "binomial" else "gaussian",
      foldid = inner_folds(task, arguments$nfolds %||% 5)
    )
    # glmnet stops where a fold leaves too few events. They could support no more than a mean.
    is_event <- task$y != sort(task$y)[ceiling(length(task$y) / 2)]
    if (sum(is_event) - max(tabulate(defaults$foldid[is_event])) < 2) {
      weights <- task$weights %||% rep(1, length(task$y))
      return(rep(stats::weighted.mean(task$y, weights), nrow(task$new_x)))
    }
    path <- withCallingHandlers(
      do.call(glmnet::cv.glmnet, utils::modifyList(defaults, arguments)),
      # It would say so for every fold of every fold.
      warning = function(warning) {
        if (grepl("fewer than 8", conditionMessage(warning))) rlang::cnd_muffle(warning)
      }
    )
    stats::predict(path, widen(task$new_x), s = "lambda.min", type = "response")
  },
  custom = function(arguments, task) {
    extras <- list(
      weights = task$weights %||% rep(1, length(task$y)),
      clusters = (task$clusters %||% (seq_along(task$y) - 1L)) + 1L
    )
    fit <- function(...) arguments$fit(task$x, task$y, ...)
    model <- do.call(fit, extras[names(extras) %in% names(formals(arguments$fit))])
    arguments$predict(model, task$new_x)
  }
)

# A cluster on both sides of a learner's own cross-validation would reward it for overfitting.
# glmnet needs three folds.
inner_folds <- function(task, folds) {
  clusters <- match(task$clusters, unique(task$clusters))
  if (max(clusters, 0) >= 3) {
    (sample.int(max(clusters)) - 1L)[clusters] %% folds + 1L
  } else {
    sample(rep_len(seq_len(folds), length(task$y)))
  }
}
