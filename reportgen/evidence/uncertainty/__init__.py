"""Estimators that work a result out again on other assumptions: sensitivities and simulation."""
