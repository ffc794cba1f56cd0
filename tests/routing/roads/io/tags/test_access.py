from datetime import date

import pytest

from routing.roads.io.tags.access import node_minutes, way_minutes
from routing.roads.io.tags.conditions import ALL_HOURS, Calendar, closed_hours

BOTH, FORWARD, BACKWARD, NEITHER = (True, True), (True, False), (False, True), (False, False)
MONDAY, SUNDAY = 0, 144


def tags_of(text):
    return {"highway": "residential"} | dict(tag.split("=", 1) for tag in text.split(" & ") if tag)


def open_at(text, week_hour=0, calendar=None):
    free = (way_minutes(tags_of(text), side, calendar or Calendar()) for side in ("forward", "backward"))
    return tuple(not closed_hours(minutes) >> week_hour & 1 for minutes in free)


@pytest.mark.parametrize(
    ("expected", "tags"),
    [
        *((BOTH, tags) for tags in [
            "", "highway=service", "access=destination", "motor_vehicle=no & taxi=yes",
            "highway=service & service=driveway & taxi=designated", "highway=busway & psv=yes",
            "highway=pedestrian & motor_vehicle=yes", "highway=motorway & oneway=no", "oneway=yes & oneway:psv=no",
            "oneway=yes & taxi:backward=yes", "motor_vehicle:lanes=no|yes", "motor_vehicle:lanes=no|",
            "vehicle:forward=no & motorcar=yes", "hov=designated & taxi=yes", "hov:lanes=designated|yes",
            "construction=residential", "maxweight=3.5", "maxheight=default", "maxheight=6'6\"", "hgv=no",
        ]),
        *((NEITHER, tags) for tags in [
            "highway=service & service=parking_aisle", "highway=pedestrian", "area=yes", "access=private",
            "highway=pedestrian & motor_vehicle=destination", "motorcar=no", "access=no & psv=yes & taxi=no",
            "access=no & motor_vehicle=unknown", "motor_vehicle=agricultural;forestry", "oneway=reversible",
            "access:motor_vehicle=no", "vehicle:lanes=no|no", "hov=designated", "hov:lanes=designated|designated",
            "impassable=yes", "status=impassable", "smoothness=impassable", "disused=yes", "abandoned=yes",
            "construction=yes", "maxwidth=1.5", "maxheight:physical=4'", "maxweight=1500 kg", "access=No",
        ]),
        *((FORWARD, tags) for tags in [
            "oneway=yes", "highway=motorway", "junction=roundabout", "junction=circular", "oneway:vehicle=yes",
            "oneway=yes & oneway:bicycle=no", "vehicle:backward=no", "access:backward=hov",
            "motor_vehicle=no & motor_vehicle:forward=yes", "access:lanes:backward=no", "maxwidth:backward=1",
        ]),
        *((BACKWARD, tags) for tags in ["oneway=-1", "motor_vehicle:forward=no", "access=no & psv:backward=yes"]),
    ],
)  # fmt: skip
def test_the_most_specific_tag_decides_where_a_taxi_may_drive(tags, expected):
    assert open_at(tags) == expected


@pytest.mark.parametrize(
    ("tags", "monday_at_8", "sunday_at_8"),
    [
        ("motor_vehicle:conditional=no @ (Mo-Fr 07:00-22:00)", NEITHER, BOTH),
        ("access:conditional=no @ Mo-Fr 08:45-09:00; Sa", NEITHER, BOTH),
        ("access:conditional=no @ (Su 22:00-09:00)", NEITHER, BOTH),
        ("access:conditional=no @ (07:00-10:00; 16:00-19:00)", NEITHER, NEITHER),
        ("access:conditional=no @ (Mo 07:00-10:00; Mo 16:00-19:00)", NEITHER, BOTH),
        ("access:conditional=no @ (06:00-20:00); delivery;destination @ (Sa; Su)", NEITHER, BOTH),
        ("access:conditional=no @ Mo & taxi=yes", BOTH, BOTH),
        ("access=no & taxi:conditional=yes @ Su", NEITHER, BOTH),
        ("access=no & taxi:conditional=yes @ (Su 08:30-12:00)", NEITHER, NEITHER),
        ("highway=pedestrian & motor_vehicle:conditional=yes @ (Su 06:00-11:00)", NEITHER, BOTH),
        ("motorcar:backward:conditional=no @ Mo", FORWARD, BOTH),
        ("oneway:conditional=-1 @ Mo", BACKWARD, BOTH),
        ("oneway=yes & oneway:conditional=no @ Su", FORWARD, BOTH),
        ("oneway=reversible & oneway:conditional=yes @ Mo; -1 @ Su", FORWARD, BACKWARD),
        ("access:conditional=no @ (Mo AND weight>7.5); no @ (Su AND length<6)", BOTH, NEITHER),
        ("access:conditional=no @ (2001 May 01-2001 Oct 07)", BOTH, BOTH),
        ("hgv:conditional=no @ Mo", BOTH, BOTH),
        ("highway:conditional=pedestrian @ Su", BOTH, NEITHER),
        ("opening_hours=Su", NEITHER, BOTH),
    ],
)
def test_a_condition_closes_or_opens_a_way_for_its_hours(tags, monday_at_8, sunday_at_8):
    assert (open_at(tags, MONDAY + 8), open_at(tags, SUNDAY + 8)) == (monday_at_8, sunday_at_8)


@pytest.mark.parametrize(
    ("tags", "condition"),
    [
        ("access:conditional=no @ (market days)", "market days"),
        ("access:conditional=no @ SH", "SH"),
        ("access:conditional=no on Sundays", "no on Sundays"),
        ("access=no & access:conditional=yes @ dry", "dry"),
        ('access=no & access:conditional=yes @ (Mo "if asked")', 'Mo "if asked"'),
    ],
)
def test_what_cannot_be_read_keeps_a_cab_out_and_is_reported(tags, condition):
    calendar = Calendar()
    assert (open_at(tags, 0, calendar), calendar.unreadable) == (NEITHER, {condition})


@pytest.mark.parametrize("dates", ["Nov-Mar", "2001 May 01-2001 Oct 07"])
def test_a_closure_on_dates_of_the_coming_year_or_of_the_data_counts_in_every_week(dates):
    calendar = Calendar([date(2001, 6, 5)])
    assert (open_at(f"access:conditional=no @ ({dates})", 0, calendar), calendar.dated) == (NEITHER, {dates})


def test_sunset_is_the_earliest_of_the_year_at_the_place():
    hours = [
        open_at("access:conditional=no @ (sunset-sunrise)", h, Calendar(place=(59.9, 10.7))) for h in (12, 15)
    ]
    assert hours == [BOTH, NEITHER]


@pytest.mark.parametrize(
    ("tags", "closed"),
    [
        *((tags, 0) for tags in [
            "barrier=gate", "barrier=toll_booth", "barrier=bollard & taxi=yes", "barrier=kerb",
            "barrier=gate & locked=no", "barrier=gate & locked=yes & psv=yes", "highway=crossing & access=no",
            "barrier=height_restrictor & maxheight=2.1",
        ]),
        *((tags, ALL_HOURS) for tags in [
            "barrier=bollard", "barrier=log", "barrier=gate & access=private", "barrier=gate & locked=yes",
            "barrier=gate & locked=yes & access=yes", "barrier=kerb & kerb=raised", "motor_vehicle=no",
            "barrier=height_restrictor & maxheight=1.4",
        ]),
        *((tags, 0b11) for tags in [
            "barrier=gate & locked:conditional=yes @ (Mo 00:00-02:00)", "vehicle:conditional=no @ (Mo 00:30-01:30)",
            "barrier=gate & opening_hours=Mo 02:00-24:00; Tu-Su", "barrier:conditional=bollard @ (Mo 00:00-02:00)",
        ]),
    ],
)  # fmt: skip
def test_a_node_stops_a_taxi_as_its_tags_say(tags, closed):
    node = dict(tag.split("=") for tag in tags.split(" & "))
    assert closed_hours(node_minutes(node, Calendar())) == closed
