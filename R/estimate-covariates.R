# The covariates as a report shows them: in the user's names, units and levels.

# Rarer levels are pooled.
most_reported_levels <- 50

# By name, a number or a factor for each row that the fit used. A transformed number appears as its
# columns. Each has the attribute `needs`, the columns that it comes from.
reported_covariates <- function(fit, table = training_table(fit), recipe = covariate_recipe(fit)) {
  is_made <- vapply(recipe$variables, is.call, TRUE) &
    vapply(recipe$encodings, `[[`, "", "kind") == "category"
  made <- lapply(which(is_made), function(i) {
    values <- evaluate_variable(recipe$variables[[i]], table, recipe$helpers, recipe$labels[i])
    reported_variable(values, recipe$labels[i])
  })
  sources <- lapply(recipe$variables, function(expr) as_utf8(all.vars(expr)))
  names <- unique(as.character(unlist(sources[!is_made])))
  plain <- lapply(names, function(name) reported_variable(table_column(table, name), name))
  needs <- rep(c(as.list(names), sources[is_made]), lengths(c(plain, made)))
  order <- order(match(vapply(needs, `[`, "", 1), recipe$needs))
  structure(c(list(), unlist(c(plain, made), recursive = FALSE))[order], needs = needs[order])
}

# A named list, because a matrix is several variables.
reported_variable <- function(values, name) {
  if (is.matrix(values) && ncol(values) > 1) {
    pieces <- encode_matrix(values, learn_encoding(values, name), name)
    return(rlang::set_names(lapply(pieces, `[[`, "values"), vapply(pieces, `[[`, "", "name")))
  }
  values <- number_or_factor(values, name)
  if (nlevels(values) > most_reported_levels) {
    is_rare <- rank(-tabulate(values), ties.method = "first") >= most_reported_levels
    levels <- c(levels(values)[!is_rare], "(other)")
    values <- factor(replace(levels(values), is_rare, "(other)"), unique(levels))[values]
  }
  rlang::set_names(list(values), name)
}

number_or_factor <- function(values, name) {
  values <- category_values(values)
  if (is_text(values) || is.logical(values)) as_factor(values, name) else as_numbers(values, name)
}

# With only the levels that occur, in their usual order.
as_factor <- function(values, name) {
  categories <- as_categories(values, name)
  structure(
    match(categories$levels, categories$usual)[categories$codes],
    levels = categories$usual, class = "factor"
  )
}

# A number as it is, or an indicator for each of a factor's `levels`, named as in lm().
numeric_columns <- function(values, name, levels = base::levels(values)[-1]) {
  if (!is.factor(values)) {
    return(rlang::set_names(list(as.double(values)), name))
  }
  codes <- as.integer(values)
  indicators <- lapply(match(levels, base::levels(values)), function(code) as.double(codes == code))
  rlang::set_names(indicators, sprintf("%s%s", name, levels))
}
