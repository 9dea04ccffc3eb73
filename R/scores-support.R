# What is said where too many rows lack counterparts in some arm, or with an outcome.

supported_rows <- function(rows) {
  in_core(cpp_supported_rows(rows), "fit")
}

overlap_of <- function(rows) {
  in_core(cpp_overlap(rows), "fit")
}

unfollowed_text <- function(overlap, fit) {
  if (overlap$is_unfollowed) outcome_family(fit$outcome)$followed
}

lacking_text <- function(fit) {
  overlap <- fit$results$overlap
  is_by_arm <- length(overlap$arms) > 0 || !overlap$is_unfollowed
  where <- c(if (is_by_arm) identification_family(fit)$lacked$any, unfollowed_text(overlap, fit))
  paste(where, collapse = ", or ")
}

overlap_problem <- function(overlap, fit) {
  where <- c(
    if (length(overlap$arms) > 0) {
      paste0(
        identification_family(fit)$lacked$named, if (length(overlap$arms) > 1) "s", " ",
        listed(quoted(fit$arms[overlap$arms + 1]))
      )
    },
    unfollowed_text(overlap, fit)
  )
  paste0(
    "Poor overlap: ", counted(overlap$count, "row"), " (", share_text(overlap$share),
    ") have next to no counterparts ", paste(where, collapse = ", or "), "."
  )
}

overlap_remedy <- function(overlap, fit) {
  first <- if (overlap$is_unfollowed) {
    outcome_family(fit$outcome)$remedy
  } else {
    identification_family(fit)$lacked$remedy
  }
  paste(first, "again on the rows for which `predict(type = \"supported\")` holds.")
}

# The first line of a printout that poor overlap bears on, or NULL.
overlap_notice <- function(overlap, fit) {
  if (overlap$is_poor) paste(overlap_problem(overlap, fit), "These figures extrapolate to them.")
}

caution_overlap <- function(overlap, fit, what) {
  if (!overlap$is_poor) {
    return(invisible())
  }
  caution(
    "overlap",
    paste0(overlap_problem(overlap, fit), " The data cannot identify ", what, " over all rows."),
    overlap_remedy(overlap, fit)
  )
}

# A study with good overlap may have a few such rows, which change nothing.
caution_unsupported <- function(fit, supported) {
  count <- sum(!supported)
  if (count > 0 && (fit$results$overlap$is_poor || count > 0.1 * length(supported))) {
    caution(
      "overlap",
      paste0(
        big(count), " of ", counted(length(supported), "row"),
        if (count == 1) " lacks" else " lack",
        " support: the data hold no rows like them in some arm, so their values are extrapolated."
      ),
      "Find them with `predict(type = \"supported\")`."
    )
  }
}
