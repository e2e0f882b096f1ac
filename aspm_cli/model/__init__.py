"""The equations, written once as array arithmetic. Axes are named as in `numbers[year, sex, age]`."""
