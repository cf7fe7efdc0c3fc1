# M/M/1 at load 0.8 in simmer. Prints the services, the processor time and the mean wait.
# Usage: Rscript mm1.R SERVICES SEED

suppressPackageStartupMessages(library(simmer))
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
set.seed(arguments[2])

# Times are drawn in advance and read from a table, so that the run never calls back into R.
customers <- data.frame(time = rexp(arguments[1], 1), work = rexp(arguments[1], 1 / 0.8))
visit <- trajectory() |>
  seize("server") |>
  timeout_from_attribute("work") |>
  release("server")
model <- simmer() |>
  add_resource("server", 1, mon = FALSE) |>
  add_dataframe("customer", visit, customers)

took <- system.time(run(model))
served <- get_mon_arrivals(model)
wait <- mean(served$end_time - served$start_time - served$activity_time)
cat(nrow(served), took[["user.self"]] + took[["sys.self"]], wait, "\n")
