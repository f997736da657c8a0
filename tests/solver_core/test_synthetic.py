import numpy as np
import pytest

from solver_core.synthetic import synthetic_weather

PROFILES = ("wind1", "wind2", "wind3", "solar1", "solar2", "solar3")


@pytest.fixture(scope="module")
def years():
    return synthetic_weather(range(2001, 2031)).scenarios


def joined(years, name):
    return np.concatenate([year.series[name] for year in years])


def test_years_follow_the_calendar():
    weather = synthetic_weather([1900, 2000, 2023, 2024])
    assert [(year.name, year.hours) for year in weather.scenarios] == [
        ("1900", 8760),
        ("2000", 8784),
        ("2023", 8760),
        ("2024", 8784),
    ]
    assert weather.scenarios[3].start.isoformat() == "2024-01-01T00:00:00-06:00"
    assert weather.series_names == ("load_mw", "temperature_c", *PROFILES)


def test_a_year_depends_only_on_itself_and_the_seed():
    alone = synthetic_weather([2003], seed=7).scenarios[0]
    among_others = synthetic_weather([2005, 2003], seed=7).scenarios[1]
    other_seed = synthetic_weather([2003], seed=8).scenarios[0]
    for name, values in alone.series.items():
        assert np.array_equal(values, among_others.series[name])
        assert not np.array_equal(values, other_seed.series[name])


def test_values_are_like_those_of_texas(years):
    for year in years:
        assert 20_000 < year.series["load_mw"].min() < year.series["load_mw"].max() < 85_000
        assert -25 < year.series["temperature_c"].min() < 2
        assert 35 < year.series["temperature_c"].max() < 47
    for name in PROFILES:
        values = joined(years, name)
        assert 0 <= values.min() < values.max() <= 1
        assert 0.22 < values.mean() < 0.42


@pytest.mark.parametrize("name", ["solar1", "solar2", "solar3"])
def test_the_sun_peaks_at_midday_and_sets(years, name):
    by_hour = joined(years, name).reshape(-1, 24).mean(axis=0)
    assert by_hour.argmax() in (11, 12, 13)
    assert not by_hour[:5].any()
    assert not by_hour[21:].any()


def test_heat_and_cold_raise_load_and_calm_the_wind(years):
    temperature, load = joined(years, "temperature_c"), joined(years, "load_mw")
    wind = sum(joined(years, name) for name in ("wind1", "wind2", "wind3"))
    for extreme, ordinary in (
        (temperature > 38, (temperature > 33) & (temperature < 35)),
        (temperature < -5, (temperature > 4) & (temperature < 8)),
    ):
        assert load[extreme].mean() > 1.1 * load[ordinary].mean()
        assert wind[extreme].mean() < 0.8 * wind[ordinary].mean()


def test_years_differ_in_their_extremes(years):
    assert np.ptp([year.series["temperature_c"].min() for year in years]) > 10
    assert np.ptp([year.series["temperature_c"].max() for year in years]) > 4
