#' Check the estimated effects, and test whether effects vary
#'
#' Groups the rows by their estimated effect, within each fold, and sets each group's mean estimate
#' beside its doubly robust effect. A good model lies on the diagonal. A retargeted model is bent on
#' purpose away from the threshold, so use `gamma = 0` to judge accuracy.
#'
#' The slope regresses the outcome's residual on the treatment's residual times the centred estimate
#' (Chernozhukov, Demirer, Duflo and Fernandez-Val, 2018). It is 1 for a calibrated model, and above
#' 0 where effects vary as estimated; its p-value is one-sided. On the training rows its variance is
#' doubled, which bounds the dependence between folds that train each other's models.
#'
#' That costs power, so on the training rows the modifiers are also tested directly: each line, and
#' simple bends, steps and products, against random flips of the residuals' signs. `p_value` is the
#' harmonic mean of the two p-values, weighted 2 to 1 for the direct test. A large one does not show
#' that effects are constant.
#'
#' @inheritParams gain_curve
#' @param groups Integer: the most groups. Rows that tie stay together.
#' @param ... As in [policy_value()].
#' @param x A calibration.
#' @return A data frame with a row per group: `group`, `rows`, the mean `estimated` effect, and the
#'   `doubly_robust` effect with `std_error`, `conf_low` and `conf_high`. Its attribute `test` holds
#'   the `slope` with its `std_error`, `statistic` and `slope_p_value`, and the test's `p_value`.
#'   With more than two arms, both have rows for each treatment, named in `arm`. `plot()` returns a
#'   ggplot.
#' @examples
#' fit <- ptcate(y ~ x, simulate_cate(500, seed = 1), "treatment", seed = 1, threads = 2)
#' check <- calibration(fit)
#' check
#' attr(check, "test")$p_value
#' plot(check)
#' @export
calibration <- function(fit, newdata = NULL, gamma = NULL, groups = 5, ...) {
  given <- rlang::enquos(...)
  check_dots(given, names(formals(calibration)), scoring_roles)
  fit <- open_fit(fit)
  check_count(groups, "groups", most = 100)
  index <- gamma_index(fit, gamma)
  rows <- scored_rows(fit, newdata, given, "`calibration()`")
  overlap <- overlap_of(rows)
  caution_overlap(overlap, fit, "the groups' effects")
  is_cross_fitted <- is.null(newdata) && fit$settings$folds > 1
  design <- if (is_cross_fitted) apply_recipe(fit$recipe, training_table(fit))
  checks <- lapply(treatments(rows), function(arm) {
    in_core(cpp_calibration(rows, arm, index, groups, design, fit$settings$seed), "fit")
  })
  tables <- Map(checks, treatments(rows), f = function(check, arm) {
    own <- check$groups
    table <- data.frame(
      group = seq_along(own$rows), own[c("rows", "estimated")], with_interval(own, "doubly_robust")
    )
    with_arm(table, fit, arm)
  })
  structure(
    do.call(rbind, tables),
    test = with_arm(do.call(rbind, lapply(checks, function(check) list2DF(check$test))), fit),
    findings = vapply(checks, function(check) calibration_finding(check$test, check$df), ""),
    about = about_effects(fit), in_sample = is_in_sample(fit, newdata),
    overlap = overlap_notice(overlap, fit), class = c("ptcate_calibration", "data.frame")
  )
}

# What one treatment's test shows, in words.
calibration_finding <- function(test, df) {
  calibration_findings[[cpp_calibration_finding(test$slope, test$std_error, df, test$p_value)]]
}

calibration_findings <- c(
  none = "There is no clear evidence that effects vary.",
  unfound = "Effects vary, but there is no clear evidence that the model has found how.",
  calibrated = "Effects vary as the model says.",
  overstated = "Effects vary in the model's order, but by less than it says.",
  understated = "Effects vary in the model's order, but by more than it says."
)

#' @export
`[.ptcate_calibration` <- function(x, ...) plain_part(x, ...)

#' @rdname calibration
#' @export
print.ptcate_calibration <- function(x, ...) {
  tests <- attr(x, "test")
  print_lines(attr(x, "overlap"))
  if (nrow(tests) <= most_in_one_row) {
    print_lines("Effects by group, from the lowest estimates to the highest:")
    cat(calibration_group_lines(x), sep = "\n")
  }
  if (nrow(tests) == 1) {
    print_lines(
      paste0(
        "Test for heterogeneity: p-value ", p_text(tests$p_value), "; calibration slope ",
        significant(tests$slope), " (s.e. ", significant(tests$std_error, 2), ")."
      ),
      attr(x, "findings")
    )
  } else {
    print_lines("Test for heterogeneity and calibration slope, for each treatment alone:")
    cat(calibration_test_lines(tests), sep = "\n")
    arms <- vapply(split(quoted(tests$arm), attr(x, "findings")), listed, "")
    print_lines(
      paste0(arms, ": ", names(arms)),
      if (nrow(tests) > most_in_one_row) "For the groups' effects, see as.data.frame()."
    )
  }
  print_notice(x)
  invisible(x)
}

calibration_group_lines <- function(table) {
  shown <- function(values) fixed(values, decimals_for(max(0, table$std_error, na.rm = TRUE)))
  text_table(c(arm_column(table), list(
    group = table$group, rows = big(table$rows), estimated = shown(table$estimated),
    "doubly robust" = shown(table$doubly_robust), "95% from" = shown(table$conf_low),
    to = shown(table$conf_high)
  )))
}

calibration_test_lines <- function(tests) {
  text_table(list(
    arm = tests$arm, "p-value" = p_text(tests$p_value), slope = significant(tests$slope),
    s.e. = significant(tests$std_error, 2)
  ))
}

#' @rdname calibration
#' @export
plot.ptcate_calibration <- function(x, ...) {
  ggplot2::ggplot(x[TRUE, ], ggplot2::aes(.data$estimated, .data$doubly_robust)) +
    ggplot2::geom_abline(linetype = "dashed") +
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = .data$conf_low, ymax = .data$conf_high),
      colour = colours[["blue"]], na.rm = TRUE
    ) +
    x_numbers(panels = length(attr(x, "about")$arms) - 1) +
    y_numbers() +
    plot_labels(
      paste("Estimated effect on", attr(x, "about")$outcome), "Doubly robust effect",
      "Rows are grouped by their estimates. Bars: 95% intervals. Dashed: perfect agreement.",
      attr(x, "in_sample"), attr(x, "overlap")
    ) +
    arm_panels(attr(x, "about"))
}
