#' Gain against spend
#'
#' The Qini curve: the doubly robust gain per row, net of cost and over treating no one, as a
#' growing budget buys the most predicted net benefit per unit of `price` first. With the default
#' price, the spend is the share treated, and each row gets its best treatment. Read a budget's
#' worth off it. Rows that tie are treated in equal part, so their order cannot matter.
#'
#' The curve ignores a fit's `limits`; `plot(fit, "limits")` keeps them.
#'
#' Training rows are ranked within their folds. The bands hold at each spend separately; see
#' [ptcate_inference]. For a test of whether effects vary at all, use [calibration()].
#'
#' @inheritParams policy_value
#' @param gamma Number on the fit's path. `NULL` is the selected one.
#' @param shares Numeric vector within \[0, 1\]: where to evaluate the curve, as shares of the spend
#'   that would give every row its dearest arm.
#' @param spend Numeric vector: where to evaluate it as a spend per row, in place of `shares`.
#' @param ... As in [policy_value()]. `price` may also be given without `newdata`.
#' @param x A gain curve.
#' @return A data frame with `share_treated`, `gain`, `std_error`, `conf_low`, `conf_high` and
#'   `spend`. Its attribute `area` holds the mean height of the curve above the straight line
#'   between its ends, which is that of random targeting, with its interval. `plot()` returns a
#'   ggplot.
#' @examples
#' fit <- ptcate(y ~ x, simulate_cate(500, seed = 1), "treatment", seed = 1, threads = 2)
#' curve <- gain_curve(fit)
#' curve
#' plot(curve)
#' @export
gain_curve <- function(fit, newdata = NULL, gamma = NULL, shares = 0:100 / 100, ..., spend = NULL) {
  given <- rlang::enquos(...)
  check_dots(given, names(formals(gain_curve)), scoring_roles)
  fit <- open_fit(fit)
  check_places(shares, "shares", 1, "numbers within [0, 1]")
  if (!is.null(spend)) check_places(spend, "spend", Inf, "numbers that are not negative")
  index <- gamma_index(fit, gamma)
  rows <- priced_rows(fit, newdata, given)
  overlap <- overlap_of(rows)
  caution_overlap(overlap, fit, "the gain curve")
  curve <- in_core(kind = "fit", cpp_gain_curve(
    rows, core_stakes(rows, fit$settings, Inf), index, spend %||% shares, !is.null(spend),
    threads_for(rows$count)
  ))
  shares <- utils::head(curve$shares, -2)
  greatest <- curve$greatest
  asked <- seq_along(shares)
  is_share <- all(vapply(rows$price, identical, TRUE, 1))
  structure(
    cbind(
      share_treated = if (is_share) shares else curve$share_treated[asked],
      with_interval(curve$gain, "gain")[asked, ], spend = shares * greatest
    ),
    area = with_interval(curve$area), gain_of_all = curve$gain$estimate[length(shares) + 2],
    start = curve$gain$estimate[length(shares) + 1], greatest_spend = if (!is_share) greatest,
    in_sample = is_in_sample(fit, newdata), overlap = overlap_notice(overlap, fit),
    about = about_effects(fit), class = c("ptcate_gain_curve", "data.frame")
  )
}

check_places <- function(places, arg, most, expected) {
  if (!is_numbers(places) || length(places) == 0 || any(places < 0 | places > most)) {
    fail_argument(arg, expected, places)
  }
}

priced_rows <- function(fit, newdata, given) {
  # The curve spends, whether or not the fit had a budget, and goes by the effects alone.
  fit$settings[c("budget", "limits")] <- list(Inf, NULL)
  fit$path$points <- lapply(fit$path$points, function(point) c(point["effect"], multipliers = 0))
  rows <- scored_rows(fit, newdata, given, "`gain_curve()`", free = "price")
  if (is.null(newdata) && length(given) > 0) {
    scorer <- training_scorer(fit, 1)
    rows$price <- scorer_amounts(fit, scorer, resolve_amounts(given, fit, scorer$table), TRUE)$price
  }
  rows
}

#' @export
`[.ptcate_gain_curve` <- function(x, ...) plain_part(x, ...)

#' @rdname gain_curve
#' @export
print.ptcate_gain_curve <- function(x, ...) {
  shown <- x[unique(round(seq(1, nrow(x), length.out = 11))), ]
  decimals <- decimals_for(max(x$std_error))
  area <- attr(x, "area")
  is_share <- is.null(attr(x, "greatest_spend"))
  print_lines(
    attr(x, "overlap"),
    paste0(
      "Gain per row over ", attr(x, "about")$no_one, ", net of cost, by ",
      if (is_share) "share treated:" else "spend:"
    )
  )
  cat(sep = "\n", text_table(c(if (!is_share) list(spend = significant(shown$spend)), list(
    share = percent(shown$share_treated), gain = fixed(shown$gain, decimals),
    "95% from" = fixed(shown$conf_low, decimals), to = fixed(shown$conf_high, decimals)
  ))))
  print_lines(
    paste0(
      "Area above random targeting: ", interval_text(area$estimate, area$conf_low, area$conf_high)
    )
  )
  print_notice(x)
  invisible(x)
}

#' @rdname gain_curve
#' @export
plot.ptcate_gain_curve <- function(x, ...) {
  greatest <- attr(x, "greatest_spend")
  ggplot2::ggplot(x[TRUE, ], ggplot2::aes(.data$spend, .data$gain)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$conf_low, ymax = .data$conf_high),
      fill = colours[["blue"]], alpha = 0.2
    ) +
    ggplot2::annotate(
      "segment",
      x = 0, y = attr(x, "start"), xend = greatest %||% 1, yend = attr(x, "gain_of_all"),
      linetype = "dashed"
    ) +
    ggplot2::geom_line(colour = colours[["blue"]], linewidth = 0.9) +
    x_numbers(if (is.null(greatest)) axis_percent else axis_numbers) +
    y_numbers() +
    plot_labels(
      if (is.null(greatest)) "Share treated, best first" else "Spend per row, best value first",
      "Gain per row, net of cost",
      c(gain_caption(attr(x, "about")), "Band: 95% interval. Dashed: treating at random."),
      attr(x, "in_sample"), attr(x, "overlap")
    )
}
