"""The CES model with incomplete information (Wang 2020). Equation numbers are the report's."""
