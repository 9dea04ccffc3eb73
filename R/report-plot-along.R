# The effect or alpha along one covariate: its mean over some training rows, all set to each value
# in turn.

plot_along <- function(fit, type, covariate, indices) {
  if (is.null(covariate)) {
    changes <- shuffled_changes(fit, NULL, gamma_index(fit, NULL))
    covariate <- fit$recipe$needs[which.max(changes)][1]
  }
  if (length(fit$recipe$needs) == 0) {
    fail("argument", "The effect model has no covariate to plot along.", "Use `plot(fit)`.")
  }
  check_choice(covariate, "covariate", fit$recipe$needs)
  chosen <- if (judge_targeting(fit)$scope == "supported") which(supported_rows(fit$rows))
  curves <- partial_dependence(fit, type, covariate, indices, chosen)
  is_effect <- type == "effect"
  has_band <- !is.null(curves[["conf_low"]])
  caption <- c(
    if (is_effect) {
      side <- if (fit$settings$direction > 0) "greater" else "lower"
      paste("Dashed: treating pays where the effect is", side, "than this.")
    },
    if (has_band) "Band: the mean of the rows' 95% intervals.",
    if (length(fit$recipe$needs) > 1) "Averaged over the other covariates.",
    unshown_text(attr(curves, "unshown"), "fewer rows")
  )
  ggplot2::ggplot(curves, ggplot2::aes(.data$value, .data$y, colour = .data$gamma)) +
    (if (is_effect) {
      ggplot2::geom_hline(
        ggplot2::aes(yintercept = .data$y),
        data.frame(arm = fit$arms[-1], y = thresholds(fit, max(indices))),
        linetype = "dashed"
      )
    }) +
    (if (has_band) along_band(curves[curves$gamma == curves$gamma[1], ])) +
    along_marks(curves$value, if (is_effect) length(fit$arms) - 1 else 1) +
    colour_scale("gamma", length(indices)) +
    plot_labels(
      NULL, NULL, caption,
      overlap = if (is.null(chosen)) {
        overlap_notice(fit$results$overlap, fit)
      } else {
        supported_caption(fit)
      }
    ) +
    ggplot2::labs(x = covariate, y = along_title(fit, type, is.factor(curves$value))) +
    (if (is_effect) arm_panels(about_effects(fit)))
}

along_title <- function(fit, type, is_across) {
  control <- arm_words(compared_in(fit))[1]
  title <- paste0(capitalised(effect_title(about_effects(fit))), ", against ", control)
  if (type == "alpha") "alpha: the rule's sharpness" else broken(title, if (is_across) 70 else 36)
}

along_band <- function(curve) {
  limits <- ggplot2::aes(ymin = .data$conf_low, ymax = .data$conf_high, colour = NULL)
  if (is.factor(curve$value)) {
    ggplot2::geom_linerange(limits, curve, colour = "grey75", linewidth = 2)
  } else {
    ggplot2::geom_ribbon(limits, curve, fill = "grey60", alpha = 0.3)
  }
}

# Levels run down the side, where long names have room.
along_marks <- function(values, panels) {
  if (!is.factor(values)) {
    return(list(
      ggplot2::geom_line(linewidth = 0.9), if (!is.object(values)) x_numbers(panels = panels),
      y_numbers(n.breaks = if (panels > 9) 3)
    ))
  }
  room <- (80 - label_width(levels(values))) / panel_columns(panels)
  list(
    ggplot2::geom_point(size = 2.5, position = ggplot2::position_dodge(0.4)),
    ggplot2::scale_x_discrete(limits = rev, labels = shortened), ggplot2::coord_flip(),
    y_numbers(breaks = axis_breaks(room), guide = ggplot2::guide_axis(check.overlap = TRUE))
  )
}

partial_dependence <- function(fit, type, covariate, indices, chosen) {
  table <- table_rows(training_table(fit), chosen)
  column <- table_column(table, covariate)
  grid <- grid_rows(
    column, covariate, if (type == "effect") rows_per_panel(fit$arms) else most_shown
  )
  background <- unique(
    round(seq(1, table$rows, length.out = if (length(fit$recipe$needs) > 1) 200 else 1))
  )
  crossed <- table_rows(table, rep(background, times = length(grid$rows)))
  crossed <- table_replace(
    crossed, covariate, take(column, rep(grid$rows, each = length(background)))
  )
  design <- apply_recipe(fit$recipe, crossed)
  averaged <- function(columns) colMeans(matrix(unlist(columns), length(background)))
  band <- if (type == "effect" && !is.null(fit[["spread"]])) {
    plain <- flexible_effects(fit, design)
    lapply(effect_bounds(fit, plain, plain, effect_deviations(fit, design), 0.95)[-1], averaged)
  }
  curves <- do.call(rbind, lapply(indices, function(index) {
    columns <- if (type == "effect") {
      rule_effects(fit, index, design)
    } else {
      list(point_alpha(fit$path$points[[index]], design))
    }
    curves <- data.frame(
      value = rep(grid$values, length(columns)),
      y = averaged(columns), gamma = factor(fit$settings$gamma[index])
    )
    curves[names(band)] <- band
    if (length(columns) > 1) {
      curves$arm <- factor(rep(fit$arms[-1], each = length(grid$rows)), fit$arms)
    }
    curves
  }))
  structure(curves, unshown = grid$unshown)
}

# Rows whose values span the covariate: quantiles of a number, or the most frequent levels.
grid_rows <- function(column, name, most_levels) {
  plain <- labelled_factor(column) %||% unwrap(column)
  if (!is.null(dim(plain)) || all(is.na(plain))) {
    fail(
      "argument", paste0(ticked(name), " is a matrix or has no values, so it cannot be an axis."),
      "Choose another `covariate`."
    )
  }
  if (is_text(plain) || length(unique(plain[!is.na(plain)])) <= 2) {
    categories <- as_categories(plain, name)
    common <- utils::head(categories$levels[order(-categories$counts)], most_levels)
    levels <- intersect(categories$usual, common)
    return(
      list(
        rows = match(match(levels, categories$levels), categories$codes),
        values = factor(levels, levels), unshown = length(categories$levels) - length(levels)
      )
    )
  }
  ranked <- order(plain, na.last = NA)
  rows <- ranked[round(1 + (length(ranked) - 1) * seq(0.005, 0.995, length.out = 100))]
  rows <- rows[!duplicated(plain[rows])]
  list(rows = rows, values = plain[rows], unshown = 0)
}
