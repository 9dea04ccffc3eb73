# What only a fit of doses shows: its curve, where the amounts lie, and their balance.

dose_name <- function(fit) {
  role_name(fit$roles[["dose"]]) %||% "dose"
}

# The average curve across the page, at as many identified doses as fit.
curve_lines <- function(fit, judgement) {
  effects <- fit$results$effects$all
  places <- intersect(order(fit$arm_details$doses[-1]), which(effects$is_identified))
  if (length(places) < 2) {
    return(effect_lines(fit, judgement))
  }
  ends <- with_interval(effects)[places, interval_ends]
  decimals <- decimals_for(stats::median(ends$conf_high - ends$conf_low) / 4)
  columns <- rlang::set_names(lapply(asplit(ends, 1), fixed, decimals), fit$arms[places + 1])
  room <- max(66 %/% (max(nchar(c(unlist(columns), names(columns)))) + 2), 2)
  c(
    paste0(
      "Average effects",
      if (room < length(places)) paste(", at", room, "of the doses; see average_effect()"), ":"
    ),
    text_table(c(
      list(dose = c("effect", "95% from", "to")), columns[spaced_places(length(places), room)]
    ))
  )
}

# A histogram of the amounts, without the outermost. Few distinct ones keep their places.
amount_bars <- function(fit) {
  amount <- fit$rows$amount
  ends <- range(stats::quantile(amount, c(0.005, 0.995)), fit$arm_details$doses)
  width <- diff(ends) / 40
  bin <- round((amount - ends[1]) / width) + 1
  data.frame(dose = ends[1] + 0:40 * width, rows = tabulate(bin[bin <= 41], 41), width = width)
}

# The table of average_effect(), with what its plot needs.
as_curve <- function(table, fit, is_identified, scale, level) {
  about <- c(attr(table, "about") %||% about_effects(fit, "all", level), list(
    name = dose_name(fit), reference = fit$arm_details$doses[1], is_identified = is_identified,
    bars = if (!is.null(fit[["rows"]])) amount_bars(fit)
  ))
  about$scale <- scale
  structure(table, about = about, class = c("ptcate_curve", class(table)))
}

#' @export
`[.ptcate_curve` <- function(x, ...) plain_part(x, ...)

#' @rdname ptcate_doses
#' @param x The result of [average_effect()] for a fit of doses.
#' @param ... Not used.
#' @export
plot.ptcate_curve <- function(x, ...) {
  about <- attr(x, "about")
  none <- as.double(about$scale == "ratio")
  points <- curve_points(x[TRUE, ], about, none)
  ends <- range(points[interval_ends], na.rm = TRUE)
  ggplot2::ggplot(points, ggplot2::aes(.data$dose, .data$estimate)) +
    amount_layer(about$bars, ends[1] - 0.22 * diff(ends), 0.17 * diff(ends)) +
    ggplot2::geom_hline(yintercept = none, colour = "grey50") +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$conf_low, ymax = .data$conf_high, fill = .data$group),
      alpha = 0.18, na.rm = TRUE
    ) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$group), na.rm = TRUE) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$group, shape = .data$is_identified),
      fill = "white", size = 2, na.rm = TRUE
    ) +
    ggplot2::scale_shape_manual(values = c("TRUE" = 19, "FALSE" = 21), guide = "none") +
    colour_scale(about$by, nlevels(points$group), c("colour", "fill")) +
    x_numbers() +
    y_numbers() +
    plot_labels(
      about$name,
      paste0(capitalised(effect_title(about, about$scale)), ", against ", about$arms[1]),
      c(
        paste0("Band: ", level_text(about$level), " intervals at each dose."),
        if (!is.null(about$bars)) "Bars: the amounts that rows got, on a root scale.",
        if (!all(about$is_identified)) "Hollow: some kinds of row never got it, or the reference."
      )
    )
}

# With the reference dose, whose effect is `none`, in each group.
curve_points <- function(table, about, none) {
  table$group <- table[["group"]] %||% factor(1)
  table$is_identified <- about$is_identified
  origin <- data.frame(dose = about$reference, group = unique(table$group), is_identified = TRUE)
  origin[interval_ends] <- none
  rbind(origin, table[names(origin)])
}

amount_layer <- function(bars, floor, height) {
  if (is.null(bars)) {
    return(NULL)
  }
  # A mass at one amount would flatten the rest.
  bars$top <- floor + height * sqrt(bars$rows / max(bars$rows))
  ggplot2::geom_rect(
    ggplot2::aes(
      xmin = .data$dose - .data$width / 2, xmax = .data$dose + .data$width / 2, ymax = .data$top
    ),
    bars,
    ymin = floor, fill = "grey75", inherit.aes = FALSE
  )
}

# Where the amounts lie, and how many rows have no counterparts at each dose.
plot_amounts <- function(fit) {
  panels <- c("Rows that got this amount", "Rows with no counterparts at this dose")
  bars <- cbind(amount_bars(fit), panel = factor(panels[1], panels))
  lacking <- data.frame(
    dose = fit$arm_details$doses, panel = factor(panels[2], panels),
    rows = unlist(Map(function(own, least) sum(own < least), fit$rows$propensity, fit$rows$cutoffs))
  )
  is_full <- all(lacking$rows == 0)
  if (is_full) lacking <- lacking[0, ]
  ggplot2::ggplot(bars, ggplot2::aes(.data$dose, .data$rows)) +
    ggplot2::geom_col(width = bars$width[1], fill = colours[["blue"]]) +
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = 0, ymax = .data$rows), lacking,
      colour = colours[["red"]], size = 0.3
    ) +
    ggplot2::facet_wrap("panel", ncol = 1) +
    x_numbers() +
    y_numbers() +
    plot_labels(
      dose_name(fit), "Rows", if (is_full) "Every row has counterparts at every dose.",
      overlap = if (fit$results$overlap$is_poor) overlap_problem(fit$results$overlap, fit)
    )
}

# As balance_by_arm(), for one comparison: each covariate's correlation with the amount.
dose_balance <- function(fit, target, variables, columns_of, count) {
  own <- in_core(cpp_dose_balance(fit$rows, columns_of, count), "fit")
  list(
    table = data.frame(variable = variables, own[c("before", "after")]),
    sizes = data.frame(group = "all", rows = fit$rows$count, effective_rows = own$effective),
    about = list(
      arms = fit$arms[1:2], measure = "Correlation", against = paste("with", dose_name(fit))
    )
  )
}
