"""The equations, written once as array arithmetic. Shapes read like `numbers[year, sex, age]`."""
