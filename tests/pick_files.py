"""A small set of picks, and the text of tables that hold it."""

_FUNCTIONS = {
    0: [(0, 1500), (300, 1575), (900, 1810), (1400, 2025)],
    10: [(250, 1560), (1100, 1905), (1500, 2080)],
    30: [(125, 1530), (700, 1745), (1250, 1990)],
}


def pick_rows(first_cdp=105):
    """CDP, two-way ms and m/s."""
    return [(first_cdp + offset, *pick) for offset, picks in _FUNCTIONS.items() for pick in picks]


def table_text(head="CDP TWT_ms Vrms(m/s)\n", row="{c} {t} {v}\n", first_cdp=105):
    """In `row`, `s` is the time in seconds, `k` the velocity in km/s and `f` in ft/s."""
    return head + "".join(
        row.format(c=c, t=t, v=v, s=t / 1000, k=v / 1000, f=v / 0.3048, owt=t / 2)
        for c, t, v in pick_rows(first_cdp)
    )
