"""The loop over every step of every year."""

from typing import Any

from aspm_cli.autodiff.jit import callback
from aspm_cli.autodiff.kernel import SIGNATURE
from aspm_cli.autodiff.lanes import chunks
from aspm_cli.autodiff.pointers import is_same, record, row
from aspm_cli.model.kernel import baranov, pope, renewal
from aspm_cli.model.kernel.layout import NONE, POPE, STEP, STEP_WIDTH, STOCK, STOCK_WIDTH


@callback(SIGNATURE)
def load_kernel(table: Any, v: Any, d: Any) -> None:
    stock, steps = record(table, STOCK), row(table, STOCK_WIDTH)
    first, n = record(steps, STEP), stock.n_sexes * stock.n_ages

    if is_same(v, d):
        for c in chunks(n):
            row(v, first.numbers)[c] = row(v, stock.initial)[c]
        for index in range(stock.n_steps):
            step = record(row(steps, STEP_WIDTH * index), STEP)
            if step.spawning != NONE and step.spawns_first:
                renewal.spawn(stock, step, v)
            if step.recruits != NONE:
                renewal.recruit(stock, step, v)
            if stock.equation == POPE:
                pope.forward(stock, step, row(table, step.fisheries), v)
            else:
                baranov.forward(stock, step, row(table, step.fisheries), v)
            if step.spawning != NONE and not step.spawns_first:
                renewal.spawn(stock, step, v)
            renewal.survive(stock, step, v)
        return

    for index in range(stock.n_steps - 1, -1, -1):
        step = record(row(steps, STEP_WIDTH * index), STEP)
        renewal.survive_reverse(stock, step, v, d)
        if step.spawning != NONE and not step.spawns_first:
            renewal.spawn_reverse(stock, step, v, d)
        if stock.equation == POPE:
            pope.reverse(stock, step, row(table, step.fisheries), v, d)
        else:
            baranov.reverse(stock, step, row(table, step.fisheries), v, d)
        if step.recruits != NONE:
            renewal.recruit_reverse(stock, step, v, d)
        if step.spawning != NONE and step.spawns_first:
            renewal.spawn_reverse(stock, step, v, d)
    for c in chunks(n):
        row(d, stock.initial)[c] += row(d, first.numbers)[c]
