#' The rule, as people read it
#'
#' Shows a tree, a card of points or a linear rule in your own names, levels and units. The printed
#' conditions are exactly those that [predict.ptcate()] and [as_sql()] apply. To learn what the
#' simplicity costs, compare the fit with a flexible one by [policy_value()].
#'
#' For a factor, `is not` also holds for a missing value and a new level. `new` stands for a level
#' that training never saw, and `rare` for one beyond the 1,000 most frequent. The picture of a
#' linear rule shows the largest items, and none for missing values.
#'
#' @section Effects and their intervals:
#' `effect` is what `predict()` gives for the leaf, or band of scores. `estimate` is the mean doubly
#' robust score of its training rows, and the interval is for those rows' true average effect.
#' Printouts and plots of a rule show `estimate`, where the fit has its rows. Of more than three
#' treatments, they show the one that the group gets most.
#'
#' The same rows chose the leaves, and a search favours leaves whose noise sets them apart. So the
#' end of an interval that faces the overall average effect is moved towards it: as far as a
#' Bonferroni bound over `(2 * covariates)^conditions` rival leaves allows, counting at most two
#' conditions, but not beyond the overall average's own interval. The other end is the usual one.
#'
#' @section Stability:
#' Each fold found its own rule without its rows. The printout says for how many of those rows that
#' rule makes the same decision as this one, and how many of the folds' rules use each covariate.
#'
#' A fit from [slim()] has neither intervals nor stability.
#'
#' @param fit A `ptcate` fit whose `effect_model` is a tree, points or linear.
#' @param gamma Number on the fit's path. `NULL` is the selected one.
#' @param level Number between 0 and 1: the confidence level.
#' @param x A `ptcate_rule`.
#' @param row.names,optional Unused; [as.data.frame()] has them.
#' @param part String: `"effects"`, or for a card `"points"`.
#' @param ... Must be empty.
#' @return `rule()` returns an object of class `ptcate_rule`, and `plot()` a ggplot.
#'   `as.data.frame()` returns:
#'   * for a tree, a row per `leaf`, with its `condition`, `share` of the rows, `decision`,
#'     `effect`, `estimate`, `std_error`, `conf_low` and `conf_high`. The decision is `NA` where it
#'     depends on the row's own cost, price or lot;
#'   * for a card, the same per band of scores from `score_low` to `score_high`; or with
#'     `part = "points"`, each `condition` and its `points`;
#'   * for a linear rule, each `term` of [coef.ptcate()], the `item` in words, and its `points`.
#'
#'   With more than two arms, effects have a row per treatment, named in `arm`. Where a rule draws
#'   lots, `chance` is that of the treatment. Where a limit on an outcome or on disparity binds,
#'   `toll` is what it adds to the treatment's cost. See [ptcate_limits].
#' @seealso [learner_tree()], [as_sql()]
#' @examples
#' trial <- simulate_cate(1000, "sigmoid", noise = 0.5, seed = 1)
#' fit <- ptcate(y ~ x, trial, "treatment", effect_model = "tree", seed = 1, threads = 2)
#' rule(fit)
#' as.data.frame(rule(fit))
#' plot(rule(fit))
#' @export
rule <- function(fit, gamma = NULL, level = 0.95) {
  fit <- open_fit(fit)
  index <- gamma_index(fit, gamma)
  check_level(level)
  if (!is_chart(fit) && !is_linear(fit)) {
    fail(
      "argument", "The effect model is a network, which has no rule that a person could read.",
      "Use `update(fit, effect_model = \"tree\")`, or `\"points\"` or `\"linear\"`."
    )
  }
  described <- if (is_chart(fit)) chart_rule(fit, index) else linear_rule(fit, index)
  if (!is.null(fit[["rows"]])) {
    design <- apply_recipe(fit$recipe, training_table(fit))
    if (is_chart(fit)) described <- with_leaf_intervals(described, fit, index, design, level)
    described$stability <- stability_lines(fit, index, design)
  }
  if (fit$results$overlap$is_poor) {
    caution_overlap(fit$results$overlap, fit, "effects or a rule's value")
    described$notes <- c(overlap_notice(fit$results$overlap, fit), described$notes)
  }
  described
}

is_chart <- function(fit) {
  isTRUE(fit$settings$effect_model$kind %in% names(chart_learners))
}

new_rule <- function(fit, index, ...) {
  compared <- compared_in(fit)
  subject <- sub("^effect ", "", effect_title(about_effects(compared)))
  structure(class = "ptcate_rule", list(
    kind = fit$settings$effect_model$kind, arms = copied(fit$arms), labels = arm_labels(fit),
    words = arm_words(fit), gamma = fit$settings$gamma[index],
    subject = paste0(subject, ", against ", arm_words(compared)[1]), ...
  ))
}

linear_rule <- function(fit, index) {
  gamma <- fit$settings$gamma[index]
  card <- scorecard_points(fit, gamma)
  points <- card$points
  terms <- rownames(points)
  design <- fit$recipe$design
  is_number <- lengths(design$levels) == 0 & !are_two_valued(fit$recipe)
  steps <- abs(design$scale[is_number])[match(terms, design$name[is_number])]
  table <- data.frame(term = terms, item = scorecard_items(fit$recipe, terms), points = c(points))
  table$toll <- c(card$tolls)
  new_rule(
    fit, index,
    table = with_arm(table, fit, c(col(points))), steps = signif(steps, 1),
    lines = scorecard_lines(fit, gamma, Inf), threshold = threshold_text(fit, gamma)
  )
}

#' @rdname rule
#' @export
as.data.frame.ptcate_rule <- function(x, row.names = NULL, # nolint: object_name_linter.
                                      optional = FALSE, ..., part = "effects") {
  # data.frame() passes this on to every method.
  check_dots(list(...), "part", "stringsAsFactors")
  check_choice(part, "part", c("effects", if (x$kind == "points") "points"))
  copied(if (part == "points") x$card else x$table)
}

#' @rdname rule
#' @export
print.ptcate_rule <- function(x, ...) {
  title <- c(tree = "Tree", points = "Card of points", linear = "Linear rule")[[x$kind]]
  print_lines(paste0(title, " at gamma = ", x$gamma, ", with effects ", x$subject), "")
  print_rule(x)
  invisible(x)
}
