"""The least-cost heat network without loops, with a proof. docs/method.md explains the tables and their bounds."""
