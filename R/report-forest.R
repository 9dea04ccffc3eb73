# Forest plots of effects by group and of moderators, and the Love plot of balance.

forest_plot <- function(table, reference, marks = NULL) {
  ggplot2::ggplot(table, ggplot2::aes(.data$estimate, .data$label)) +
    ggplot2::geom_vline(xintercept = reference, colour = "grey50") +
    marks +
    ggplot2::geom_pointrange(
      ggplot2::aes(xmin = .data$conf_low, xmax = .data$conf_high),
      colour = colours[["blue"]], size = 0.3, na.rm = TRUE
    ) +
    ggplot2::scale_y_discrete(labels = shortened)
}

forest_axis <- function(labels, about) {
  x_numbers(panels = length(about$arms) - 1, beside = label_width(labels))
}

ratio_axis <- function(about) {
  breaks <- function(limits) {
    if (limits[2] < 4 * limits[1]) {
      axis_breaks(50 / panel_columns(length(about$arms) - 1))(limits)
    } else {
      grDevices::axisTicks(log10(limits), log = TRUE)
    }
  }
  ggplot2::scale_x_log10(
    labels = axis_numbers, breaks = breaks, guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

capitalised <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}

# With several arms, one line for all their tests.
equality_caption <- function(test) {
  if (nrow(test) == 1) {
    equality_lines(test)
  } else if (nrow(test) <= most_in_one_row) {
    paste0("Tests that the groups differ, by panel: p-values ", listed(p_text(test$p_value)), ".")
  }
}

#' @rdname average_effect
#' @export
plot.ptcate_groups <- function(x, ...) {
  about <- attr(x, "about")
  table <- x[TRUE, ]
  table$label <- top_down(paste0(table$group, "  (n = ", big(table$rows), ")"))
  overall <- ggplot2::geom_vline(
    ggplot2::aes(xintercept = .data$estimate), attr(x, "overall"),
    linetype = "dashed", na.rm = TRUE
  )
  is_ratio <- about$scale == "ratio"
  forest_plot(table, as.double(is_ratio), overall) +
    (if (is_ratio) {
      ratio_axis(about)
    } else {
      forest_axis(table$label, about)
    }) +
    plot_labels(
      paste0(capitalised(effect_title(about, about$scale)), ", ", against_text(about)), about$by,
      c(
        paste0("Bars: ", level_text(about$level), " intervals. Dashed: all groups together."),
        if (anyNA(table$estimate)) "Blank: no estimate.", equality_caption(attr(x, "test"))
      ),
      overlap = attr(x, "overlap")
    ) +
    arm_panels(about)
}

#' @rdname moderators
#' @export
plot.ptcate_moderators <- function(x, ...) {
  about <- attr(x, "about")
  is_screen <- !is.null(x[["p_adjusted"]])
  table <- x[TRUE, ]
  table[interval_ends] <- table[interval_ends] * attr(x, "unit")
  unit <- amount_label(signif(attr(x, "unit"), 2))
  per <- ifelse(attr(x, "unit") == 1, "", paste0(" (per ", unit, ")"))
  table$label <- paste0(table$term, per)
  if (any(table$term != "(Intercept)")) table <- table[table$term != "(Intercept)", ]
  terms <- unique(table$term)
  if (is_screen) {
    table <- table[leading_rows(table$term, table$p_value, rows_per_panel(about$arms)), ]
    table$label <- factor(table$label, rev(unique(table$label[order(table$p_value)])))
  } else {
    table$label <- top_down(table$label)
  }
  forest_plot(table, 0) +
    forest_axis(table$label, about) +
    plot_labels(
      paste("Change in the", effect_title(about)), NULL,
      c(
        paste0(
          "Bars: ", level_text(about$level), " intervals",
          if (is_screen) ", each for its term alone", ". Measurements are per standard deviation."
        ),
        if (is_screen) screen_finding(x),
        unshown_text(sum(!terms %in% table$term), "larger p-values")
      ),
      overlap = attr(x, "overlap")
    ) +
    arm_panels(about)
}

#' @rdname balance
#' @export
plot.ptcate_balance <- function(x, ...) {
  about <- attr(x, "about")
  shown <- least_balanced(x, rows_per_panel(about$arms))
  shown$variable <- factor(shown$variable, rev(unique(shown$variable[order(-abs(shown$before))])))
  stages <- c("before", "after")
  points <- cbind(
    shown[rep(seq_len(nrow(shown)), 2), ],
    difference = unlist(shown[stages], use.names = FALSE),
    weighting = factor(rep(stages, each = nrow(shown)), stages)
  )
  hidden <- length(unique(x$variable)) - nlevels(shown$variable)
  ggplot2::ggplot(points, ggplot2::aes(.data$difference, .data$variable)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50") +
    ggplot2::geom_vline(xintercept = -small_difference, linetype = "dashed") +
    ggplot2::geom_vline(xintercept = small_difference, linetype = "dashed") +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$weighting, shape = .data$weighting, size = .data$weighting),
      na.rm = TRUE
    ) +
    ggplot2::scale_colour_manual("Weighting", values = unname(colours[c("red", "blue")])) +
    ggplot2::scale_size_manual("Weighting", values = c(2.8, 1.8)) +
    ggplot2::scale_shape_manual("Weighting", values = c(1, 16)) +
    forest_axis(points$variable, about) +
    ggplot2::scale_y_discrete(labels = shortened) +
    plot_labels(
      paste0(about$measure, ", ", about$against), NULL,
      c(
        paste0("Dashed: ", sub(".* ", "", tolower(about$measure)), "s of ", small_difference, "."),
        unshown_text(hidden, "smaller differences")
      ),
      overlap = attr(x, "overlap")
    ) +
    arm_panels(about)
}
