# A rule's value within groups of rows: whom it treats, and who gains.

# `fitted` has the final model's `choices` for `rows`, by gamma.
audit_table <- function(fit, rows, fitted, groups, rival, key) {
  is_thin <- rowSums(thin_groups(rows, as.integer(groups), nlevels(groups))) > 0
  caution_thin(rows, quoted(levels(groups)[is_thin]), "group", "Merge small groups with others.")
  tables <- Map(split(seq_len(rows$count), groups), is_thin, f = function(chosen, is_thin) {
    own <- take_scores(rows, chosen)
    own$final_shares <- lapply(fitted$choices, function(choices) {
      vapply(treatments(own), function(arm) row_mean(own, choices[chosen] == arm)$estimate, 0)
    })
    table <- value_table(fit, valued_rules(fit, own, rival_among(rival, chosen)), key)
    table[is_thin, value_columns] <- NA_real_
    cbind(rows = length(chosen), table)
  })
  group <- factor(rep(levels(groups), vapply(tables, nrow, 0L)), levels(groups))
  `rownames<-`(cbind(group, do.call(rbind, tables)), NULL)
}

value_columns <- c(
  "value", "std_error", "gain", "gain_std_error", "effect_mse", "gain_conf_low", "gain_conf_high"
)

rival_among <- function(rival, chosen) {
  if (!is.null(rival[["rows"]])) {
    list(rows = take_scores(rival$rows, chosen))
  } else if (!is.null(rival)) {
    list(choices = rival$choices[chosen])
  }
}

audit_values <- function(fit, rows, newdata, by, rival, key) {
  table <- if (!is.null(newdata)) new_table(fit, newdata)
  groups <- read_groups(fit, by, table, rows$kept)
  fitted <- rows
  if (is.null(newdata)) {
    fitted <- with_decisions(rows, fit, apply_recipe(fit$recipe, training_table(fit)))
  }
  baseline <- switch(key,
    none = no_one_text(fit),
    observed = "the arms as given",
    baseline = "the baseline",
    paste("giving", arm_labels(fit)[match(key, blanket_keys(fit$arms[-1])) + 1], "to all")
  )
  about <- list(
    by = by_label(by), baseline = baseline, is_further = is_further(fit),
    act = treating_words(fit)[["act"]], brief = brief_label(fit$outcome)
  )
  structure(
    audit_table(fit, rows, fitted, groups, rival, key),
    about = c(about_effects(fit), about), class = c("ptcate_audit", "data.frame")
  )
}

audit_title <- function(about) {
  if (about$is_further) {
    paste0("Change per row in ", about$brief, ", against ", about$baseline)
  } else {
    paste0("Gain per row over ", about$baseline, ", net of cost")
  }
}

#' @export
`[.ptcate_audit` <- function(x, ...) plain_part(x, ...)

#' @rdname policy_value
#' @export
print.ptcate_audit <- function(x, ...) {
  about <- attr(x, "about")
  rule <- x[x$selected, ]
  decimals <- decimals_for(max(0, rule$gain_std_error, na.rm = TRUE))
  columns <- c(
    list(as.character(rule$group), big(rule$rows), share_text(rule$share_treated)),
    lapply(rule[c("gain", "gain_conf_low", "gain_conf_high")], fixed, decimals)
  )
  gain <- if (about$is_further) "change" else "gain"
  names(columns) <- c("group", "rows", about$act, gain, "95% from", "to")
  print_lines(
    paste0("The selected rule, by ", about$by, ". ", audit_title(about), ":"), text_table(columns),
    "For the other rules, see as.data.frame()."
  )
  print_notice(x)
  invisible(x)
}

#' @rdname policy_value
#' @export
plot.ptcate_audit <- function(x, ...) {
  about <- attr(x, "about")
  rule <- x[x$selected, ]
  rule$label <- top_down(paste0(rule$group, "  (n = ", big(rule$rows), ")"))
  panels <- c(paste0("Share that the rule ", about$act, ", %"), broken(audit_title(about), 36))
  in_panel <- function(place, table) cbind(table, panel = factor(panels[place], panels))
  ggplot2::ggplot(in_panel(1, rule), ggplot2::aes(100 * .data$share_treated, .data$label)) +
    ggplot2::geom_col(fill = colours[["blue"]], width = 0.6, orientation = "y") +
    ggplot2::geom_blank(data = in_panel(1, replace(rule, "share_treated", 1))) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50") +
    ggplot2::geom_pointrange(
      ggplot2::aes(.data$gain, xmin = .data$gain_conf_low, xmax = .data$gain_conf_high),
      in_panel(2, rule),
      colour = colours[["blue"]], size = 0.3, na.rm = TRUE
    ) +
    ggplot2::facet_wrap("panel", scales = "free_x") +
    x_numbers(panels = 2, beside = label_width(rule$label)) +
    ggplot2::scale_y_discrete(labels = shortened) +
    plot_labels(
      NULL, about$by, c("Lines: 95% intervals.", if (anyNA(rule$gain)) "Blank: no estimate."),
      attr(x, "in_sample")
    )
}
