from datetime import date

import pytest

from aspm_cli.prepare.dates import DateError, read_dates


@pytest.mark.parametrize(
    "text",
    [
        "2013-09-26",
        "2013/9/26",
        "20130926",
        "2013-09-26 14:05:00",
        "2013-09-26T14:05:00Z",
        "26/09/2013",
        "26.9.2013 2:05 PM",
        "9/26/2013",
        "26 Sep 2013",
        "26-Sep-13",
        "26SEP2013:00:00:00",
        "Sept. 26, 2013",
        "Thursday, 26th of September 2013",
    ],
)
def test_dates_are_read_as_people_write_them(text):
    assert read_dates([text]) == {text: date(2013, 9, 26)}


def test_one_clear_date_settles_its_column():
    assert read_dates(["03/04/2013", "13/04/2013"])["03/04/2013"] == date(2013, 4, 3)
    assert read_dates(["03/04/2013", "04/13/2013"])["03/04/2013"] == date(2013, 3, 4)


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("day_first", date(2005, 4, 3)),
        ("month_first", date(2005, 3, 4)),
        ("year_first", date(2003, 4, 5)),
    ],
)
def test_the_order_can_be_stated(order, expected):
    assert read_dates(["03/04/05"], order) == {"03/04/05": expected}


@pytest.mark.parametrize(
    ("texts", "order", "expected"),
    [
        (["03/04/2013", "05/06/2013"], None, "ambiguous"),
        (["13/04/2013", "04/13/2013"], None, "Use one order"),
        (["26/09/13"], None, "which number is the year"),
        (["04/13/2013"], "day_first", "when read day first"),
        (["13/04/2013"], "year_first", "does not have the year first"),
        (["29 Feb 2013"], None, "not a day"),
        (["2013-09"], None, "not a date"),
        (["2013-01-04", "2013-02-04", "2013-03-04", "13/04/2013"], None, "swapped"),
    ],
)
def test_doubtful_dates_are_refused(texts, order, expected):
    with pytest.raises(DateError, match=expected):
        read_dates(texts, order)
