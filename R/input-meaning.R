# A column's "meaning" is what training showed of it beside its values: its `kind`, and its unit,
# zone, labels, missing codes or levels. The fit records it once, in `columns$meanings`, and a
# column of new rows is brought to that meaning or refused.

kinds_by_class <- c(
  haven_labelled = "labelled", Date = "date", POSIXt = "date", difftime = "duration",
  factor = "text"
)

column_kind <- function(values) {
  place <- match(oldClass(values), names(kinds_by_class), 0)
  if (any(place > 0)) {
    kinds_by_class[[max(place)]]
  } else if (is.character(values)) {
    "text"
  } else if (is.matrix(values) && ncol(values) > 1) {
    "matrix"
  } else {
    "number"
  }
}

column_meaning <- function(values) {
  kind <- column_kind(values)
  copied(c(list(kind = kind), switch(kind,
    labelled = label_meaning(values),
    date = list(zone = if (inherits(values, "POSIXt")) c(attr(values, "tzone"), "")[1]),
    duration = list(units = units(values)),
    matrix = list(names = colnames(values)),
    number = list(is_logical = is.logical(values)),
    text = list(
      spellings = Filter(has_variants, as_utf8(as.character(unique(values)))),
      is_character = is.character(values), is_ordered = is.ordered(values),
      # More levels than this would be a list of individuals.
      levels = if (nlevels(values) <= min(most_levels, length(values) / 2)) levels(values)
    )
  )))
}

# Of the columns `names`, and of the `others` but for mere text, which may identify people. A matrix
# holds only one kind of column, which its encodings check.
learn_meanings <- function(table, names, others) {
  if (is.matrix(table$values)) {
    return(list())
  }
  is_safe <- function(meaning) meaning$kind != "text" || meaning$is_ordered
  c(
    lapply(table_columns(table, unique(names)), column_meaning),
    Filter(is_safe, lapply(others, `[[`, "meaning"))
  )
}

# The meanings that every prediction must consult. Plain numbers and text are left to their
# encodings, which is quicker, unless a term computes with them.
watched_meanings <- function(blueprint, meanings) {
  is_computation <- function(expr) is.call(expr) && !is_factor_of_column(expr)
  computed <- as_utf8(all.vars(as.expression(Filter(is_computation, blueprint$variables))))
  meanings <- meanings[names(meanings) %in% blueprint$needs]
  meanings <- Map(c, meanings, is_transformed = names(meanings) %in% computed)
  Filter(function(each) each$is_transformed || !each$kind %in% c("number", "text"), meanings)
}

# Lets read_column() find the meanings that a table's columns had in training.
with_meanings <- function(table, fit) {
  table$fit <- fit
  table
}

# That of unused text goes with the fit's rows, when slim() drops them.
fitted_meaning <- function(fit, name) {
  fit[["columns"]][["meanings"]][[name]] %||% fit[["training"]][["others"]][[name]][["meaning"]]
}

# A column in its meaning of training. `is_transformed` says that R will compute with it.
read_column <- function(table, name, is_transformed = FALSE) {
  values <- table_column(table, name)
  meaning <- fitted_meaning(table[["fit"]], name)
  if (is.null(meaning) || is_as_trained(values, meaning)) {
    return(values)
  }
  conform_column(values, c(meaning, is_transformed = is_transformed), name)
}

# The same for all that a recipe reads. Those of format 1 may have no `types`.
conform_table <- function(recipe, table) {
  types <- recipe[["types"]]
  if (is.null(types) || (length(types) == 0 && is.matrix(table$values))) {
    return(table)
  }
  classed <- if (!is.matrix(table$values)) which(vapply(table$values, is.object, TRUE))
  timed <- if (length(classed) > 0) {
    is_timed <- vapply(table$values[classed], inherits, TRUE, c("Date", "POSIXt", "difftime"))
    table$names[classed[is_timed]]
  }
  for (name in c(names(types), timed[timed %in% recipe$needs & !timed %in% names(types)])) {
    values <- table_column(table, name)
    meaning <- types[[name]] %||% list(kind = "number")
    if (is_as_trained(values, meaning)) next
    table <- table_replace(table, name, conform_column(values, meaning, name, recipe$design))
  }
  table
}

# The usual cases, told at less cost than a prediction of one row would notice.
is_as_trained <- function(values, meaning) {
  switch(meaning$kind,
    number = is.null(attributes(values)) && !is.character(values),
    date = is.null(meaning$zone) && identical(oldClass(values), "Date"),
    text = is.factor(values) && identical(attr(values, "levels"), meaning[["levels"]]) &&
      is.ordered(values) == meaning$is_ordered,
    FALSE
  )
}

conform_column <- function(values, meaning, name, design = NULL) {
  kinds <- c(column_kind(values), meaning$kind)
  if (kinds[1] == "text" && kinds[2] == "date") {
    return(iso_dates(values, meaning$zone, name))
  }
  if (kinds[1] != kinds[2] && any(kinds %in% c("date", "duration"))) {
    check_changed_time(values, kinds, meaning, name, design)
    return(switch(meaning$kind,
      text = values,
      duration = `units<-`(.difftime(as_numbers(values, name), "days"), meaning$units),
      date = in_trained_zone(.Date(as_numbers(values, name)), meaning$zone),
      as_numbers(values, name)
    ))
  }
  values <- switch(meaning$kind,
    labelled = with_trained_labels(values, meaning),
    date = in_trained_zone(values, meaning$zone),
    duration = `units<-`(values, meaning$units),
    matrix = in_trained_order(values, meaning$names, name),
    text = in_trained_levels(values, meaning, name),
    values
  )
  held_numbers <- meaning$kind == "number" || is.numeric(meaning[["labels"]])
  needs_numbers <- held_numbers && isTRUE(meaning[["is_transformed"]])
  if (needs_numbers && is_text(values)) text_as_missing(values, name) else values
}

# Times count in days, so numbers may be right: for a covariate, where they resemble those of
# training, and for a role, where both sides are spans of time.
check_changed_time <- function(values, kinds, meaning, name, design) {
  if (all(are_blank(values)) || meaning$kind == "text") {
    return(invisible())
  }
  days <- as_numbers(values, name)
  place <- match(name, design$name)
  is_plausible <- all(c(meaning$units, attr(values, "units")) == "days") && if (is.null(design)) {
    !"date" %in% kinds
  } else {
    is_near <- abs(days - design$centre[place]) <= 6 * abs(design$scale[place])
    all(!is.na(place), is_near, !meaning[["is_transformed"]] %in% TRUE, na.rm = TRUE)
  }
  words <- c(date = "dates", duration = "durations", labelled = "codes")[kinds]
  words[is.na(words)] <- "numbers"
  problem <- paste0(
    ticked(name), " holds ", words[1], ", such as ", format(values[!is.na(values)][1]),
    ", but held ", words[2], " in training."
  )
  if (!is_plausible) fail("data", problem, "Convert it to the type that it had.")
  caution("type", problem, "Both are read as days. Convert it if that is wrong.")
}

# Text can stand for dates only in the one form that cannot be misread.
iso_dates <- function(values, zone, name) {
  text <- clean_text(as.character(values))
  is_other <- !is.na(text) & !grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9:.]+)?$", text)
  if (any(is_other)) {
    fail(
      "data",
      paste0(
        ticked(name), " holds text, such as ", quoted(text[is_other][1]),
        ", but held dates in training."
      ),
      "Convert it with `as.Date()`."
    )
  }
  if (is.null(zone)) {
    return(as.Date(text, "%Y-%m-%d"))
  }
  as.POSIXct(paste(text, "00:00:00"), zone, format = "%Y-%m-%d %H:%M:%OS")
}

# `zone` is NULL for a Date.
in_trained_zone <- function(values, zone) {
  if (inherits(values, "Date")) {
    return(if (is.null(zone)) values else .POSIXct(as.double(values) * seconds_per_day, zone))
  }
  seconds <- as.double(values)
  if (is.null(zone)) .Date(seconds / seconds_per_day) else .POSIXct(seconds, zone)
}

in_trained_order <- function(values, names, name) {
  given <- colnames(values)
  if (length(given) != length(names) || identical(given, names)) {
    return(values)
  }
  if (setequal(given, names) && !anyDuplicated(names)) {
    return(values[, match(names, given), drop = FALSE])
  }
  problem <- paste0(
    ticked(name), " has the columns ", listed(ticked(given)), " but had ", listed(ticked(names)),
    " in training."
  )
  if (any(given %in% names & given != names)) fail("data", problem, "Give it the same columns.")
  caution("type", problem, "They are matched by position.")
  values
}

# Text as the characters or the factor that training had, in its spelling.
in_trained_levels <- function(values, meaning, name) {
  levels <- meaning[["levels"]]
  values <- if (is.null(levels)) {
    labelled_factor(values) %||% values
  } else {
    labels_or_codes(values, levels)
  }
  if (!is_text(values)) {
    return(values)
  }
  if (length(meaning$spellings) > 0) values <- respelt(values, meaning$spellings)
  if (is.null(levels)) {
    return(if (isTRUE(meaning[["is_character"]])) as.character(values) else values)
  }
  # A new level has no place in an order.
  unseen <- if (!meaning$is_ordered) setdiff(as.character(unique(values)), c(levels, NA))
  trained_factor(values, c(levels, unseen), meaning$is_ordered, name)
}

respelt <- function(values, spellings) {
  if (is.factor(values)) {
    return(`levels<-`(values, respelt(levels(values), spellings)))
  }
  known <- match_levels(as_utf8(values), spellings)
  replace(values, !is.na(known), spellings[known[!is.na(known)]])
}
