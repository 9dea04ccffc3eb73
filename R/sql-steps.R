# A query under construction: named values, and the steps that compute each of them once.
#
# SQL cannot name a value and use it in the same SELECT. So each value goes into the first step
# after all that it uses, and is handed on for as long as a later one needs it.

new_query <- function(dialect, fit) {
  list2env(parent = emptyenv(), list(
    dialect = dialect, fit = fit, names = character(), sql = character(), uses = list(),
    step = integer(), columns = character(), refusals = character()
  ))
}

# Returns the name of the value `sql`. The user's own names occur only where `uses` is empty.
sql_value <- function(query, sql, hint = NULL, uses = used_values(sql)) {
  force(sql)
  known <- if (sql %in% query$names) match(sql, query$names) else match(sql, query$sql)
  if (!is.na(known)) {
    return(query$names[known])
  }
  suffix <- tolower(substr(gsub("[^A-Za-z0-9]", "", c(hint, "")[1], perl = TRUE), 1, 20))
  name <- paste0("v", length(query$names) + 1, if (nzchar(suffix)) "_", suffix)
  query$step <- c(query$step, max(1L, query$step[uses]) + (length(uses) > 0))
  query$uses <- c(query$uses, list(uses))
  query$names <- c(query$names, name)
  query$sql <- c(query$sql, sql)
  name
}

used_values <- function(sql) {
  code <- gsub("'[^']*'", "", sql, useBytes = TRUE)
  places <- regmatches(code, gregexpr("\\bv\\K[0-9]+", code, perl = TRUE, useBytes = TRUE))
  unique(as.integer(unlist(places)))
}

# A column of the table, passed through `template`. SQLite would take an unknown name for text,
# were it not qualified.
sql_column <- function(query, name, template = "%s") {
  query$columns <- union(query$columns, name)
  sql <- sprintf(template, paste0("given.", sql_name(query$dialect, name)))
  sql_value(query, sql, name, integer())
}

# Marks rows that predict() would refuse. A query cannot stop for one, so they get NULL.
refuse_rows <- function(query, condition) {
  query$refusals <- union(query$refusals, condition)
}

# `results` are expressions, named by their columns.
query_text <- function(query, results, table) {
  dialect <- query$dialect
  last_use <- last_uses(query, used_values(results))
  # The table must not be mistaken for a step.
  prefix <- "step_"
  while (grepl(prefix, table, ignore.case = TRUE)) prefix <- paste0(prefix, "_")
  count <- max(1L, query$step[last_use > 0])
  sources <- c(paste(table, "AS given"), paste0(prefix, seq_len(count)))
  steps <- vapply(seq_len(count), function(step) {
    items <- c(
      query$names[query$step < step & last_use > step],
      paste(query$sql, "AS", query$names)[query$step == step & last_use > 0]
    )
    check_step_width(dialect, length(items))
    # Without the fence, an engine writes each value out again wherever it is used.
    source <- paste(c(sources[step], dialect[["fence"]]), collapse = " ")
    paste0(select_text(items, "    "), "\n  FROM ", source)
  }, "")
  named <- paste0("  ", sources[-1], " AS (", steps, ")")
  paste0(
    select_text(paste(results, "AS", sql_name(dialect, names(results))), "  "), "\nFROM (WITH\n",
    paste(named, collapse = ",\n"), "\n  SELECT * FROM ", sources[count + 1], "\n) AS scored"
  )
}

select_text <- function(items, indent) {
  if (length(items) == 0) items <- "1 AS one"
  paste0("SELECT\n", indent, paste(items, collapse = paste0(",\n", indent)))
}

# The last step that reads each value, or 0 if none does.
last_uses <- function(query, wanted) {
  last_use <- replace(numeric(length(query$names)), wanted, Inf)
  for (place in rev(seq_along(last_use))) {
    uses <- query$uses[[place]]
    if (last_use[place] > 0) last_use[uses] <- pmax(last_use[uses], query$step[place])
  }
  last_use
}

check_step_width <- function(dialect, width) {
  if (width > (dialect[["most_columns"]] %||% Inf)) {
    fail(
      "limit",
      paste0(
        "The query needs ", big(width), " values at once; the limit of ", quoted(dialect$name),
        " is ", big(dialect$most_columns), "."
      ),
      "Use fewer `modifiers` or a smaller `effect_model`."
    )
  }
}
