# How effects by group, moderators and balance are printed.

# What a result needs to describe itself.
about_effects <- function(fit, target = "all", level = NULL) {
  copied(list(
    arms = fit$arms, labels = arm_labels(fit), outcome = outcome_label(fit$outcome),
    is_chance = outcome_family(fit$outcome)$is_chance(fit$outcome), target = target,
    whose = target_words(fit)[[target]], level = level,
    no_one = no_one_text(fit), is_rising = fit$settings$direction > 0,
    is_named = target != "all" || !is.null(identification_family(fit)[["headline"]])
  ))
}

effect_title <- function(about, scale = "difference") {
  whose <- if (about[["is_named"]] %||% (about$target != "all")) paste0(", ", about$whose)
  ratio <- if (isTRUE(about$is_chance)) "ratio of " else "ratio of mean "
  paste0(if (scale == "ratio") ratio else "effect on ", about$outcome, whose)
}

# A gain is an improvement, which may be a fall.
gain_caption <- function(about) {
  change <- if (about$is_rising) "rise" else "fall"
  paste0("Gain: the ", change, " in ", about$outcome, ", against ", about$no_one, ".")
}

against_text <- function(about) {
  is_coded <- are_codes(about$arms)
  arms <- if (is_coded) about$labels else quoted(about$arms)
  if (length(arms) > 2) {
    paste("against", arms[1])
  } else {
    paste(arms[2], "against", if (is_coded) about$arms[1] else arms[1])
  }
}

level_text <- function(level) {
  paste0(format(100 * level), "%")
}

p_text <- function(p_values) {
  vapply(p_values, format.pval, "", digits = 2, eps = 1e-4, scientific = FALSE)
}

arm_column <- function(table) {
  unclass(table)[names(table) == "arm"]
}

# Columns for text_table(). `decimals` is one number, or one per row.
interval_columns <- function(table, level, decimals) {
  columns <- lapply(c("estimate", "std_error", "conf_low", "conf_high"), function(name) {
    ifelse(is.na(table[[name]]), "NA", unlist(Map(fixed, table[[name]], decimals)))
  })
  rlang::set_names(columns, c("estimate", "s.e.", paste(level_text(level), "from"), "to"))
}

# A part of a result is a plain data frame, since its attributes describe the whole.
plain_part <- function(x, ...) {
  attributes(x) <- list(names = names(x), row.names = attr(x, "row.names"), class = "data.frame")
  x[...]
}

#' @export
`[.ptcate_groups` <- function(x, ...) plain_part(x, ...)

#' @export
`[.ptcate_moderators` <- function(x, ...) plain_part(x, ...)

#' @export
`[.ptcate_balance` <- function(x, ...) plain_part(x, ...)

#' @rdname average_effect
#' @export
print.ptcate_groups <- function(x, ...) {
  about <- attr(x, "about")
  print_lines(
    attr(x, "overlap"),
    paste0(
      "The ", effect_title(about, about$scale), ", ", against_text(about), ", by ", about$by, ":"
    )
  )
  decimals <- decimals_for(stats::median(x$std_error, na.rm = TRUE))
  cat(sep = "\n", text_table(c(
    arm_column(x), list(group = as.character(x$group), rows = big(x$rows)),
    interval_columns(x, about$level, decimals)
  )))
  print_lines(equality_lines(attr(x, "test")))
  invisible(x)
}

equality_lines <- function(test) {
  finding <- ifelse(
    is.na(test$p_value),
    ifelse(test$df == 0, "it needs two groups with estimates", "there are too few clusters"),
    paste("p-value", p_text(test$p_value))
  )
  whose <- if (!is.null(test[["arm"]])) paste(" for", quoted(test$arm))
  paste0("Test that the groups differ", whose, ": ", finding, ".")
}

#' @rdname moderators
#' @export
print.ptcate_moderators <- function(x, ...) {
  about <- attr(x, "about")
  is_screen <- !is.null(x[["p_adjusted"]])
  shown <- x[if (is_screen) leading_rows(x$term, x$p_value, labels_per_arm(about)) else TRUE, ]
  print_lines(attr(x, "overlap"), paste0(
    "How the ", effect_title(about), ", ", against_text(about), ", varies with ",
    if (is_screen) "each covariate alone:" else "these terms together:"
  ))
  cat(sep = "\n", text_table(c(
    arm_column(shown), list(term = shown$term),
    interval_columns(shown, about$level, vapply(shown$std_error, decimals_for, 0)),
    list(p = p_text(shown$p_value)), if (is_screen) list(adjusted = p_text(shown$p_adjusted))
  )))
  print_lines(more_line(nrow(x) - nrow(shown)), if (is_screen) screen_finding(x))
  invisible(x)
}

screen_finding <- function(table) {
  is_clear <- table$p_adjusted < 1 - attr(table, "about")$level
  clear <- unique(table$term[which(is_clear)])
  paste0(
    "Allowing for ", counted(sum(!is.na(is_clear)), "test"), ", ",
    if (length(clear) == 0) {
      "nothing stands out."
    } else {
      paste0("the effect varies with ", listed(clear), ".")
    }
  )
}

# The rows of the labels that come first by `rank`, in their own order.
leading_rows <- function(labels, rank, most) {
  which(labels %in% utils::head(unique(labels[order(rank)]), most))
}

labels_per_arm <- function(about) {
  max(most_shown %/% (length(about$arms) - 1), 2)
}

more_line <- function(count, source = "as.data.frame()") {
  if (count > 0) paste0("  ... and ", big(count), " more: see ", source, ".")
}

# A standardised difference up to this is commonly taken as small.
small_difference <- 0.1

least_balanced <- function(table, most) {
  table[leading_rows(table$variable, -pmax(abs(table$before), 2 * abs(table$after)), most), ]
}

#' @rdname balance
#' @export
print.ptcate_balance <- function(x, ...) {
  about <- attr(x, "about")
  shown <- least_balanced(x, labels_per_arm(about))
  print_lines(attr(x, "overlap"), paste0(
    about$measure, "s, ", about$against,
    ", before and after weighting for the effect ",
    about$whose, ":"
  ))
  cat(sep = "\n", text_table(c(arm_column(shown), list(
    variable = shown$variable, before = fixed(shown$before, 2), after = fixed(shown$after, 2)
  ))))
  largest <- function(gaps) {
    paste0(
      fixed(max(0, abs(gaps), na.rm = TRUE), 2), " (",
      sum(abs(gaps) > small_difference, na.rm = TRUE),
      " above ", small_difference, ")"
    )
  }
  print_lines(
    more_line(nrow(x) - nrow(shown)),
    paste0("Largest: ", largest(x$before), " before, ", largest(x$after), " after."),
    "Sample sizes after weighting:"
  )
  sizes <- attr(x, "sizes")
  cat(sep = "\n", text_table(c(arm_column(sizes), list(
    group = sizes$group, rows = big(sizes$rows), effective = big(round(sizes$effective_rows))
  ))))
  invisible(x)
}
