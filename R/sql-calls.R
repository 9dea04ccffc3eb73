# Translates the calls in a formula's term.

# `kind` is the type of a column that the recipe says nothing of.
translated <- function(query, expr, recipe, kind = "number") {
  if (is.name(expr)) {
    return(column_operand(query, as_utf8(as.character(expr)), kind))
  }
  if (rlang::is_call(expr, ".long_codes")) {
    return(operand("text", sql_column(query, as.character(expr[[2]]), query$dialect$text)))
  }
  if (length(all.vars(expr)) == 0) {
    return(operand("constant", values = eval(expr, helper_scope(recipe$helpers))))
  }
  name <- known_function(expr[[1]], recipe$helpers)
  if (rlang::is_call(expr, quoting_calls)) untranslatable("it holds a block of R code")
  if (!is_factor_of_column(expr)) kind <- "number"
  operands <- lapply(as.list(expr)[-1], function(each) translated(query, each, recipe, kind))
  varying <- Filter(function(each) each$type != "constant", operands)
  if (length(varying) == 1 && varying[[1]]$type == "coded") {
    return(tabulated(expr[[1]], operands, varying[[1]]$sql, recipe$helpers))
  }
  translate <- call_translators()[[name]]
  if (is.null(translate)) {
    untranslatable(paste(ticked(paste0(deparse1(expr[[1]]), "()")), "has no translation"))
  }
  matched <- as.call(c(list(translate), query = query, name = name, operands))
  tryCatch(match.call(translate, matched), error = function(error) {
    untranslatable(paste(ticked(paste0(name, "()")), "has an argument without a translation"))
  })
  eval(matched)
}

# The name of a function of R itself. One that the user or a package defined gives "unknown".
known_function <- function(head, helpers) {
  if (is.name(head)) head <- helpers[[as.character(head)]] %||% head
  package <- if (rlang::is_call(head, "::")) deparse1(head[[2]])
  if (isTRUE(package %in% c("base", "stats", "splines"))) head <- head[[3]]
  if (is.name(head)) as.character(head) else "unknown"
}

# Any function of one value that has few possibilities is a table, which R itself fills.
tabulated <- function(head, operands, sql, helpers) {
  arguments <- lapply(operands, `[[`, "values")
  values <- tryCatch(
    suppressWarnings(eval(as.call(c(list(head), arguments)), helper_scope(helpers))),
    error = function(error) untranslatable("it fails for some level, or for a missing one")
  )
  operand("coded", sql, values = values)
}

# Each takes the query, the function's name and the operands.
call_translators <- function() {
  for_all <- function(names, translate) rlang::rep_named(names, list(translate))
  c(
    for_all(c("(", "I"), function(query, name, x) x),
    for_all(c("+", "-", "*", "/", "^", "%%", "%/%"), arithmetic_call),
    for_all(names(number_templates), number_call),
    for_all(c("<", "<=", ">", ">=", "==", "!="), comparison_call),
    for_all(c("!", "&", "|", "xor"), logic_call),
    for_all(c("pmin", "pmax"), extreme_call),
    for_all(c(factor_calls, "as.character"), factor_call),
    for_all(c("tolower", "toupper"), case_call),
    for_all(c("paste", "paste0", "interaction"), paste_call),
    for_all(c("weekdays", "months", "quarters", "format"), calendar_call),
    for_all(c("as.numeric", "as.double"), as_number_call),
    for_all(c("log1p", "log2", "log10"), based_log_call),
    for_all(c("ns", "bs"), spline_call),
    list(
      log = log_call, scale = scale_call, poly = poly_call, ifelse = ifelse_call, cut = cut_call,
      `%in%` = membership_call, is.na = missing_call, substr = substr_call,
      difftime = difftime_call, .trained_factor = trained_factor_call
    )
  )
}

constant_of <- function(value, default = NULL) {
  if (is.null(value)) {
    return(default)
  }
  if (value$type != "constant") untranslatable("an argument that must be a constant is a column")
  value$values
}

comparison_call <- function(query, name, e1, e2) {
  sides <- list(e1, e2)
  if (any(vapply(sides, is_moment, TRUE))) {
    sql <- moment_sql(query, sides)
  } else if (any(vapply(sides, is_text_operand, TRUE))) {
    if (!name %in% c("==", "!=")) untranslatable("engines sort text in their own ways")
    if (e1$type == "label") {
      is_equal <- paste(level_sql(query, e1, as.character(constant_of(e2)), 1, 0), "= 1")
      return(computed(query, "logical", paste0(if (name == "!=") "NOT ", "(", is_equal, ")")))
    }
    sql <- vapply(sides, text_sql, "", query = query)
  } else {
    are_spans <- all(vapply(sides, is_time_span, TRUE))
    sql <- vapply(sides, if (are_spans) days_sql else number_sql, "", query = query)
  }
  operator <- switch(name,
    `==` = "=",
    `!=` = "<>",
    name
  )
  computed(query, "logical", paste0("(", sql[1], " ", operator, " ", sql[2], ")"))
}

logic_call <- function(query, name, x, y = NULL) {
  left <- logical_sql(query, x)
  operator <- c(`&` = "AND", `|` = "OR", xor = "<>")[name]
  sql <- if (name == "!") paste("NOT", left) else paste(left, operator, logical_sql(query, y))
  computed(query, "logical", paste0("(", sql, ")"))
}

membership_call <- function(query, name, x, table) {
  members <- constant_of(table)
  known <- members[!is.na(members)]
  if (length(known) == 0 || is_moment(x)) untranslatable("`%in%` needs numbers or text to look for")
  condition <- if (x$type == "label") {
    paste(level_sql(query, x, as.character(known)), "IS NOT NULL")
  } else if (is_text_operand(x) || is_text(known)) {
    sql_in(text_sql(query, x), sql_text(query$dialect, as.character(known)))
  } else {
    sql_in(number_sql(query, x), sql_number(query$dialect, known))
  }
  if (anyNA(members)) condition <- paste(condition, "OR", missing_call(query, name, x)$sql)
  computed(query, "logical", paste0("COALESCE(", condition, ", 1 = 0)"))
}

missing_call <- function(query, name, x) {
  if (x$type == "matrix") untranslatable("it computes with several columns at once")
  computed(query, "logical", paste0("(", (x[["inner"]] %||% x)$sql, " IS NULL)"))
}

ifelse_call <- function(query, name, test, yes, no) {
  # ifelse() keeps a factor's codes, and drops its levels.
  branches <- lapply(list(yes, no), function(each) {
    replace(each, "values", list(unclass(each[["values"]])))
  })
  is_words <- function(each) each$type == "text" || is.character(each[["values"]])
  is_flag <- function(each) each$type == "logical" || is.logical(each[["values"]])
  type <- if (any(vapply(branches, is_words, TRUE))) {
    "text"
  } else if (all(vapply(branches, is_flag, TRUE))) {
    "logical"
  } else {
    "number"
  }
  as_type <- list(text = text_sql, logical = logical_sql, number = number_sql)[[type]]
  conditions <- paste0(c("", "NOT "), logical_sql(query, test))
  computed(
    query, type, sql_case(conditions, vapply(branches, as_type, "", query = query)),
    has_accents = has_accents(branches)
  )
}

has_accents <- function(operands) {
  any(vapply(operands, function(each) {
    isTRUE(each[["has_accents"]]) || any(grepl("[^ -~]", each[["values"]], useBytes = TRUE))
  }, TRUE))
}

factor_call <- function(query, name, x, levels = NULL, labels = NULL, ordered = NULL) {
  if (!is.null(levels)) {
    levels <- as.character(constant_of(levels))
    values <- factor(c(levels, NA), levels, constant_of(labels, levels))
    return(operand("coded", level_sql(query, x, as_utf8(levels)), values = values))
  }
  x <- coded_if_logical(query, x)
  if (x$type == "coded") {
    operand("coded", x$sql, values = as.character(x$values))
  } else if (is_text_operand(x)) {
    x
  } else {
    operand("label", inner = x)
  }
}

trained_factor_call <- function(query, name, x, levels, is_ordered, label) {
  levels <- constant_of(levels)
  values <- factor(c(levels, NA), levels, ordered = constant_of(is_ordered))
  operand("coded", level_sql(query, x, as_utf8(levels)), values = values)
}

cut_call <- function(query, name, x, breaks, ...) {
  if (is_moment(x)) untranslatable("it cuts dates")
  breaks <- sort(constant_of(breaks))
  # One number from each stretch between the breaks, and each break itself.
  edges <- unique(breaks[is.finite(breaks)])
  reach <- 1 + max(abs(edges), 0)
  between <- (c(-2 * reach, edges) + c(edges, 2 * reach)) / 2
  samples <- c(utils::head(c(rbind(between, c(edges, NA))), -1), NA)
  values <- do.call(cut, c(list(samples, breaks), lapply(list(...), constant_of)))
  number <- number_sql(query, x)
  ends <- rep(sql_number(query$dialect, edges), each = 2)
  conditions <- c(paste(number, c("<", "="), ends, recycle0 = TRUE), paste(number, "IS NOT NULL"))
  computed(query, "coded", sql_case(conditions, seq_along(conditions)), values = values)
}

case_call <- function(query, name, x) {
  if (has_accents(list(x))) untranslatable("not every engine changes the case of accented letters")
  computed(query, "text", paste0(toupper(substring(name, 3)), "(", text_sql(query, x), ")"))
}

substr_call <- function(query, name, x, start, stop) {
  start <- max(as.integer(constant_of(start)), 1L)
  count <- max(as.integer(constant_of(stop)) - start + 1L, 0L)
  sql <- sprintf("SUBSTR(%s, %d, %d)", text_sql(query, x), start, count)
  computed(query, "text", sql, has_accents = has_accents(list(x)))
}

paste_call <- function(query, name, ..., sep = NULL, drop = NULL) {
  if (any(nzchar(names(list(...))))) untranslatable("it has an argument without a translation")
  parts <- vapply(list(...), text_sql, "", query = query)
  if (name != "interaction") parts <- paste0("COALESCE(", parts, ", 'NA')")
  sep <- constant_of(sep, c(paste = " ", paste0 = "", interaction = ".")[[name]])
  sql <- paste(parts, collapse = paste(" ||", sql_text(query$dialect, sep), "|| "))
  computed(query, "text", sql, has_accents = has_accents(list(...)))
}
