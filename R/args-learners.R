#' Built-in learners
#'
#' Describe a model for `outcome_model`, `propensity` or `effect_model` in [ptcate()], or for
#' `alpha_model` in [ptcate_control()]. A setting left `NULL` is tuned on validation rows.
#'
#' * `learner_mlp()` is a network; as an outcome model, one per arm. As an effect model with neither
#'   `hidden_units` nor `penalty` it is the default `"mlp"`: a small network on top of a sparse sum
#'   of lines, steps, hinges and their products. Give either for a plain network, as in the paper.
#' * `learner_tarnet()` is an outcome model whose arms share all hidden layers but the last
#'   (Shalit, Johansson and Sontag, 2017).
#' * `learner_linear()` is ridge regression, or logistic regression for a propensity or a binary
#'   outcome. Of more than 1,000 encoded columns it keeps those most correlated with the target.
#'
#' Networks are trained by Adam with a falling rate, and keep the weights with the lowest validation
#' loss. Training that diverges starts again at a lower rate.
#'
#' @param hidden_units Integer vector: the width of each hidden layer.
#' @param activation String: `"tanh"`, `"relu"` or `"silu"`.
#' @param penalty Number: it multiplies the sum of squared weights, which is added to the mean loss
#'   on standardised data. `0` is no penalty.
#' @param epochs Integer: passes over the training rows. `NULL` stops when validation no longer
#'   gains.
#' @param learn_rate Number: Adam's initial rate.
#' @param batch_size Integer: rows per step.
#' @param ... Must be empty.
#' @return An object of class `ptcate_learner`.
#' @seealso [learner_tree()] for rules that people can read, and [learner_ranger()] for
#'   learners from other packages.
#' @examples
#' trial <- simulate_cate(500, "sigmoid", seed = 1)
#' ptcate(y ~ x, trial, "treatment",
#'   outcome_model = learner_mlp(c(16, 16), "tanh", penalty = 0, epochs = 30, learn_rate = 0.01),
#'   propensity = 0.5, pseudo_outcome = "DR", effect_model = learner_linear(penalty = 0),
#'   seed = 1, threads = 2
#' )
#' @export
learner_mlp <- function(hidden_units = NULL, activation = NULL, penalty = NULL, epochs = NULL,
                        learn_rate = NULL, batch_size = NULL, ...) {
  check_dots(list(...), names(formals(learner_mlp)))
  network_learner("mlp", as.list(environment()))
}

#' @rdname learner_mlp
#' @export
learner_tarnet <- function(hidden_units = NULL, activation = NULL, penalty = NULL, epochs = NULL,
                           learn_rate = NULL, batch_size = NULL, ...) {
  check_dots(list(...), names(formals(learner_tarnet)))
  network_learner("tarnet", as.list(environment()))
}

#' @rdname learner_mlp
#' @export
learner_linear <- function(penalty = NULL, ...) {
  check_dots(list(...), "penalty")
  network_learner("linear", list(penalty = penalty))
}

#' Trees and cards of points
#'
#' Effect models that a person can read and apply, for `effect_model` in [ptcate()]. They minimise
#' the same objective as the others, along the same path of gamma. [rule()] shows the result.
#'
#' * `learner_tree()`, or `"tree"`, is a tree whose leaves hold effects.
#' * `learner_points()`, or `"points"`, is a card of conditions worth 1 to 5 points each, and a
#'   table from their sum to the effect. With two arms the benefit rises with the score, so the
#'   decision is a cut-off. With more, each band of scores has its own arm; one score cannot follow
#'   treatments that help along unrelated covariates, and a tree can.
#'
#' @section The conditions:
#' A number is cut between its values or, if it has more than `bins`, at the roundest number near
#' each quantile; a card uses 16 bins. A factor of up to 8 levels is split into any two sets, and a
#' larger one along the order of its levels' mean effects, or one level against the rest. Missing
#' values take the side that suits them, or stand alone. Where training saw none, they take the
#' commoner side, and a new level goes where they go. Of more than 100 covariates for a tree, or 40
#' for a card, those with the best single split are used.
#'
#' @section The search:
#' Both are fitted to the default pseudo-outcome, which is a smooth estimate of the effect. A noisy
#' one, such as `"DR"`, is first smoothed by a sparse sum of terms. Without a `budget` or
#' `min_rows`, at most 30,000 rows of it are used.
#'
#' A tree of depth 1 or 2 is the best that those conditions allow. So is one of depth 3 with up to
#' about 250 conditions in all and a few thousand rows. Otherwise the most promising first questions
#' are each given their best subtrees, and then every question is replaced while that gains. A card
#' starts from rounded stepwise regressions, and changes one line at a time while that gains.
#'
#' A condition must earn its place. At gamma = 0 it must explain 0.2% of the effect's variance and
#' half the sampling variance of an average effect; at gamma = 1 it must add 0.05% of the effect's
#' standard deviation to the value, and 0.5% of that average's standard error. Between, they mix.
#' The selected gamma is the smallest whose rule is within that much value of the best on the path.
#'
#' The rows of a leaf tie, so under a `budget` the conditions are moved to fit whole leaves to it,
#' and one leaf may draw lots for what is left. Where costs or prices differ by row, the search uses
#' their means; the choice among the rules that it finds, and every decision, use each row's own.
#' Nothing is smoothed, so alpha is the largest `alpha_floor` of [ptcate_control()] for every row.
#'
#' @param depth Integer from 1 to 4: the most questions on the way to a leaf.
#' @param min_rows Integer: the fewest rows in a leaf, counted by their weights scaled to mean 1.
#'   `NULL` is 1% of the rows, and at least 10.
#' @param bins Integer from 2 to 60: the most intervals into which a number is cut.
#' @param max_terms Integer from 1 to 20: the most conditions on the card.
#' @param ... Must be empty.
#' @return An object of class `ptcate_learner`.
#' @examples
#' trial <- simulate_cate(1000, "piecewise", seed = 1)
#' ptcate(y ~ x, trial, "treatment", effect_model = learner_tree(depth = 2), seed = 1, threads = 2)
#' @export
learner_tree <- function(depth = 2, min_rows = NULL, ..., bins = 60) {
  check_dots(list(...), names(formals(learner_tree)))
  check_count(depth, "depth", most = 4)
  if (!is.null(min_rows)) check_count(min_rows, "min_rows")
  check_count(bins, "bins", least = 2, most = 60)
  chart_learner("tree", list(depth = depth, min_rows = min_rows, bins = bins))
}

#' @rdname learner_tree
#' @export
learner_points <- function(max_terms = 8, ...) {
  check_dots(list(...), "max_terms")
  check_count(max_terms, "max_terms", most = 20)
  chart_learner("points", list(max_terms = max_terms))
}

chart_learners <- list(tree = learner_tree, points = learner_points)

chart_settings <- c("depth", "min_rows", "bins", "max_terms")

chart_learner <- function(kind, settings) {
  structure(c(unclass(network_learner(kind)), settings), class = "ptcate_learner")
}

# Checks the settings again, since a learner is a list that may have been edited.
checked_learner <- function(kind, settings = list()) {
  if (!kind %in% names(chart_learners)) {
    return(network_learner(kind, settings))
  }
  do.call(chart_learners[[kind]], unclass(settings)[intersect(chart_settings, names(settings))])
}

learner_checks <- list(
  hidden_units = function(value, arg) {
    if (!is_numbers(value) || length(value) == 0 || any(value < 1 | value != round(value))) {
      fail_argument(arg, "positive whole numbers, one per layer", value)
    }
    check_limit(
      max(value), "units", "`hidden_units` asks for %s units in a layer", "Use narrower layers."
    )
    check_limit(length(value), "layers", "`hidden_units` asks for %s layers", "Use fewer layers.")
    check_network_size(value, inputs = 1)
  },
  activation = function(value, arg) check_choice(value, arg, c("tanh", "relu", "silu")),
  penalty = function(value, arg) check_between(value, arg, 0, 1e12),
  epochs = function(value, arg) check_count(value, arg),
  learn_rate = function(value, arg) {
    if (!is_number(value) || value <= 0) fail_argument(arg, "one positive number", value)
  },
  batch_size = function(value, arg) check_count(value, arg)
)

network_learner <- function(kind, settings = list()) {
  settings <- lapply(rlang::set_names(names(learner_checks)), function(name) settings[[name]])
  for (name in names(Filter(Negate(is.null), settings))) {
    learner_checks[[name]](settings[[name]], name)
  }
  structure(c(list(kind = kind), settings), class = "ptcate_learner")
}

check_network_size <- function(hidden_units, inputs) {
  widths <- c(inputs, as.double(hidden_units), 1)
  check_limit(
    sum((utils::head(widths, -1) + 1) * widths[-1]), "parameters",
    "A network would have %s weights",
    "Use smaller `hidden_units` or fewer covariates."
  )
}

# Accepts a learner of one of `kinds`, or the name of one that needs no settings.
as_learner <- function(value, arg, kinds) {
  names <- intersect(kinds, c("auto", "mlp", "tarnet", "linear", names(chart_learners)))
  if (is_string(value) && value %in% names) {
    return(checked_learner(value))
  }
  if (!inherits(value, "ptcate_learner") || !isTRUE(value$kind %in% kinds)) {
    calls <- paste0("`learner_", setdiff(kinds, "auto"), "()`")
    shown <- if (inherits(value, "ptcate_learner")) {
      paste0("`learner_", value$kind, "()`")
    } else {
      described(value)
    }
    fail(
      "argument", paste0(ticked(arg), " cannot be ", shown, "."),
      paste0(
        "Use ", listed(c(quoted(names), calls), Inf),
        if (arg == "propensity") ", or the known probability", "."
      )
    )
  }
  if (is_external(value)) value else checked_learner(value$kind, value)
}

#' @export
format.ptcate_learner <- function(x, ...) {
  known <- c(names(learner_checks), chart_settings)
  settings <- Filter(Negate(is.null), x[intersect(known, names(x))])
  values <- vapply(settings, function(value) paste(value, collapse = "-"), "")
  paste0(
    x$kind, if (length(values) > 0) paste0(" (", paste(names(values), values, collapse = ", "), ")")
  )
}

#' @export
print.ptcate_learner <- function(x, ...) {
  cat("ptcate learner: ", format(x), "\n", sep = "")
  invisible(x)
}
