"""A Scenario comes in; Results go out: one graph of named values, each with its unit, formula, inputs and place."""
