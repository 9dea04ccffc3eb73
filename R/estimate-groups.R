# Average effects within groups of rows, as differences or ratios.

# By group, from 1, and treatment: whether that arm or the control has too little in it.
thin_groups <- function(rows, group, groups) {
  by_treatment <- lapply(treatments(rows), function(arm) {
    in_core(cpp_thin_groups(rows, arm, group - 1L, groups), "fit")
  })
  do.call(cbind, by_treatment)
}

thin_text <- function(rows) {
  least <- cpp_least_group_size()
  paste0(
    "fewer than ", least$rows, " rows",
    if (!is.null(rows$clusters)) paste(" or", least$clusters, "clusters"),
    if (!is.null(rows[["unseen"]])) ", or no outcome that was seen,", " in an arm"
  )
}

# Returns the `effects`, by treatment and then group, and each treatment's `test`.
effects_by_group <- function(rows, groups, target, scale) {
  count <- nlevels(groups)
  results <- lapply(treatments(rows), function(arm) {
    in_core(kind = "fit", cpp_group_effects(
      rows, arm, target, scale == "ratio", as.integer(groups) - 1L, count
    ))
  })
  stacked <- function(part) do.call(rbind, lapply(results, function(own) list2DF(own[[part]])))
  effects <- data.frame(
    arm = rep(treatments(rows), each = count), group = factor(levels(groups), levels(groups)),
    rows = tabulate(groups, count), stacked("effects")
  )
  list(effects = effects, test = stacked("test"))
}

# A ratio's estimates come as logs.
on_scale <- function(effects, scale, level) {
  if (scale != "ratio") {
    return(with_interval(effects, level = level))
  }
  list2DF(in_core(cpp_ratios(effects, level), "fit"))
}

# The effects of all rows as one group.
whole_effects <- function(rows, target, scale) {
  effects_by_group(rows, one_group(rows, "all"), target, scale)$effects
}

one_group <- function(rows, label) {
  structure(rep(1L, rows$count), levels = label, class = "factor")
}

grouped_effects <- function(fit, target, by, scale, level) {
  result <- effects_by_group(fit$rows, read_groups(fit, by), target, scale)
  effects <- result$effects
  named <- function(is_chosen) labels_for_arms(fit, quoted(effects$group), effects$arm, is_chosen)
  caution_thin(fit$rows, named(effects$is_thin), "group", "Merge small groups with others.")
  caution_no_ratio(sprintf(" in %s", named(is.na(effects$estimate) & !effects$is_thin)))
  if (any(effects[["is_weak"]])) caution_weak_groups(named(effects$is_weak))
  overlap <- caution_unidentified_groups(fit, named(!effects$is_identified), target)
  table <- cbind(effects[c("group", "rows")], on_scale(effects, scale, level))
  overall <- whole_effects(fit$rows, target, scale)
  about <- about_effects(compared_in(fit, target), target, level)
  groups <- structure(
    with_arm(table, fit, effects$arm),
    test = with_arm(result$test, fit), overall = with_arm(on_scale(overall, scale, level), fit),
    about = c(about, list(scale = scale, by = by_label(by))),
    overlap = overlap, class = c("ptcate_groups", "data.frame")
  )
  identification_family(fit)$averages(groups, fit, effects$is_identified, scale, level)
}

by_label <- function(by) {
  if (inherits(by, "formula")) variable_label(by[[2]]) else if (is_string(by)) by else "group"
}

# The chosen labels, each with its treatment unless it is chosen for all of them.
labels_for_arms <- function(fit, labels, arm, is_chosen) {
  labels <- rep_len(labels, length(arm))
  whose <- ifelse(labels %in% labels[!is_chosen], paste(" for", quoted(fit$arms[arm + 1])), "")
  unique(paste0(labels, whose)[is_chosen])
}

caution_thin <- function(rows, labels, noun, remedy) {
  if (length(labels) > 0) {
    caution(
      "small_group",
      paste0(
        "The ", noun, if (length(labels) > 1) "s", " ", listed(labels, 10),
        if (length(labels) > 1) " have " else " has ", thin_text(rows), ", and so no estimate."
      ),
      remedy
    )
  }
}

caution_no_ratio <- function(places) {
  if (length(places) > 0) {
    caution(
      "ratio",
      paste0(
        "There is no ratio", paste(utils::head(places, 10), collapse = ","),
        ": an arm's mean outcome is not above 0."
      ),
      "Use `scale = \"difference\"`."
    )
  }
}

# Returns what it says, for printouts to repeat.
caution_unidentified_groups <- function(fit, labels, target) {
  if (length(labels) == 0) {
    return(NULL)
  }
  problem <- paste0(
    "Poor overlap: in ", listed(labels, 10), ", many rows have next to no counterparts ",
    lacking_text(fit),
    ". Those estimates are extrapolations, and their intervals are too narrow."
  )
  can_reweight <- "overlap" %in% setdiff(names(target_words(fit)), target) &&
    !fit$results$overlap$is_unfollowed
  caution(
    "overlap", problem,
    if (can_reweight) "Use `target = \"overlap\"`." else "Leave those groups out."
  )
  problem
}
