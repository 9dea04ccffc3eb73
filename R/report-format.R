# Numbers and tables as they are printed.

significant <- function(values, digits = 3) {
  vapply(signif(values, digits), format, "", digits = digits, scientific = 8)
}

amount_label <- function(values, digits = 3) {
  vapply(values, format, "", digits = digits, scientific = 8, big.mark = thousands_mark())
}

thousands_mark <- function() {
  if (getOption("OutDec") == ",") " " else ","
}

percent <- function(share) {
  paste0(round(100 * share), "%")
}

# Nearly none and nearly all are not rounded to none and all.
share_text <- function(share) {
  text <- percent(share)
  text[text == "0%" & share > 1e-9] <- "<1%"
  replace(text, text == "100%" & share < 1 - 1e-9, ">99%")
}

# Enough decimals to show two digits of an uncertainty of this size.
decimals_for <- function(uncertainty) {
  if (isTRUE(uncertainty > 0)) max(0, 1 - floor(log10(uncertainty))) else 3
}

fixed <- function(values, decimals) {
  if (decimals > 8 || any(abs(values) > 1e12, na.rm = TRUE)) {
    return(significant(values))
  }
  formatC(round(values, decimals) + 0, format = "f", digits = decimals, big.mark = thousands_mark())
}

interval_text <- function(estimate, low, high, unit = NULL) {
  shown <- fixed(c(estimate, low, high), decimals_for((high - low) / 4))
  paste(c(shown[1], unit, "(95% interval", shown[2], "to", paste0(shown[3], ")")), collapse = " ")
}

# The first column is aligned left and the rest right.
text_table <- function(columns) {
  cells <- lapply(seq_along(columns), function(j) {
    format(c(names(columns)[j], columns[[j]]), justify = if (j == 1) "left" else "right")
  })
  paste0("  ", do.call(paste, c(cells, sep = "  ")))
}

# A table's rows, which are indented and aligned by spaces, are never wrapped. Other lines keep
# their indent.
print_lines <- function(...) {
  width <- max(getOption("width"), 40)
  for (line in c(...)) {
    indent <- attr(regexpr("^ *", line), "match.length")
    is_kept <- nchar(line, "width") <= width || grepl("^ .*[^ ]  ", line)
    cat(if (is_kept) line else strwrap(line, width, indent, max(indent, 2)), sep = "\n")
  }
}

and_list <- function(items, joint = " and ") {
  last <- length(items)
  paste(c(if (last > 1) toString(items[-last]), items[last]), collapse = joint)
}

# What a result carries when it was computed on the rows that trained the rule.
print_notice <- function(result) {
  if (isTRUE(attr(result, "in_sample"))) print_lines(in_sample_notice)
}
