"""Synthetic, Texas-like weather years for demos, tests and benchmarks. Nothing here was measured.

Each year draws its own heat waves and cold snaps. A spell moves the temperature (and so load and thermal
derating) and calms the wind at the same time, which is the dependence that makes the methods disagree.
"""

import calendar
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

import numpy as np
from numpy.random import Generator

from solver_core.arrays import Floats
from solver_core.scenarios import Scenario, ScenarioSet

CENTRAL_STANDARD_TIME = timezone(timedelta(hours=-6))


@dataclass(frozen=True)
class _WindSite:
    mean_speed_m_s: float
    windiest_day: int
    windiest_hour: int
    daily_swing: float


@dataclass(frozen=True)
class _SolarSite:
    latitude_deg: float
    solar_noon_hour: float
    cloudiness: float


_WIND_SITES = {
    "wind1": _WindSite(mean_speed_m_s=7.0, windiest_day=55, windiest_hour=23, daily_swing=0.10),
    "wind2": _WindSite(mean_speed_m_s=7.5, windiest_day=160, windiest_hour=20, daily_swing=0.16),
    "wind3": _WindSite(mean_speed_m_s=7.7, windiest_day=105, windiest_hour=13, daily_swing=0.06),
}
_SOLAR_SITES = {
    "solar1": _SolarSite(latitude_deg=32.5, solar_noon_hour=12.4, cloudiness=0.25),
    "solar2": _SolarSite(latitude_deg=27.0, solar_noon_hour=12.6, cloudiness=0.0),
    "solar3": _SolarSite(latitude_deg=32.0, solar_noon_hour=12.8, cloudiness=-0.15),
}


def synthetic_weather(years: Iterable[int], seed: int = 0) -> ScenarioSet:
    """One equally likely scenario per calendar year, named by the year.

    The series are `load_mw`, `temperature_c`, `wind1` to `wind3` and `solar1` to `solar3`. A year's values depend
    only on it and on `seed`; they have nothing to do with the weather that the year really had.
    """
    return ScenarioSet(_synthetic_year(year, np.random.default_rng([seed, year])) for year in years)


def _synthetic_year(year: int, random: Generator) -> Scenario:
    start = datetime(year, 1, 1, tzinfo=CENTRAL_STANDARD_TIME)
    day = (np.arange(24 * (365 + calendar.isleap(year))) + 0.5) / 24
    heat_c = _spells(random, day, between_days=(170, 245), mean_peak_c=3.5, longest_days=12)
    cold_c = _spells(random, day, between_days=(4, 50), mean_peak_c=10.0, longest_days=6)
    temperature_c = _temperature_c(random, day) + heat_c - cold_c
    calm = 1 / (1 + 0.07 * heat_c + 0.03 * cold_c)

    series = {
        "load_mw": _load_mw(random, day, temperature_c, start.weekday()).round(1),
        "temperature_c": temperature_c.round(2),
    }
    statewide_wind = _red_noise(random, day, memory_hours=30)
    for name, wind_site in _WIND_SITES.items():
        gusts = 0.55 * statewide_wind + 0.83 * _red_noise(random, day, memory_hours=14)
        series[name] = _wind(wind_site, day, gusts, calm).round(4)
    statewide_cloud = _red_noise(random, day, memory_hours=24)
    for name, solar_site in _SOLAR_SITES.items():
        cloud = 0.75 * statewide_cloud + 0.66 * _red_noise(random, day, memory_hours=8)
        series[name] = _solar(solar_site, day, cloud - 0.2 * heat_c + 0.06 * cold_c).round(4)
    return Scenario(str(year), series, start=start)


def _yearly(day: Floats, peak_day: float) -> Floats:
    return np.cos(2 * np.pi * (day - peak_day) / 365.25)


def _daily(day: Floats, peak_hour: float) -> Floats:
    return np.cos(2 * np.pi * (day - peak_hour / 24))


def _around_hour(day: Floats, hour: float, width_hours: float) -> Floats:
    return np.exp(-0.5 * ((24 * (day % 1) - hour) / width_hours) ** 2)


def _red_noise(random: Generator, day: Floats, memory_hours: int) -> Floats:
    """Smooth noise of unit variance that forgets its past in about `memory_hours`."""
    lag = np.arange(1, 4 * memory_hours) / memory_hours
    weights = lag * np.exp(-2 * lag)
    white = random.standard_normal(day.size + lag.size - 1)
    return np.convolve(white, weights / np.linalg.norm(weights), mode="valid")


def _spells(
    random: Generator, day: Floats, between_days: tuple[int, int], mean_peak_c: float, longest_days: int
) -> Floats:
    """Degrees by which one to three spells move the temperature. Where they overlap, the strongest counts."""
    count = int(random.integers(1, 4))
    middle = random.uniform(*between_days, size=(count, 1))
    half_days = random.uniform(2, longest_days, size=(count, 1)) / 2
    peak_c = mean_peak_c * random.triangular(0.2, 0.9, 1.9, size=(count, 1))
    return np.asarray((peak_c * np.exp(-(((day - middle) / half_days) ** 2))).max(axis=0))


def _temperature_c(random: Generator, day: Floats) -> Floats:
    summer = _yearly(day, peak_day=203)
    fronts_c = (2.3 - 1.3 * summer) * _red_noise(random, day, memory_hours=60)
    return 20.6 + random.normal(0, 0.5) + 9.7 * summer + 5.5 * _daily(day, peak_hour=15) + fronts_c


def _load_mw(random: Generator, day: Floats, temperature_c: Floats, first_weekday: int) -> Floats:
    # Buildings take some hours to warm and cool, so demand lags the thermometer.
    inertia = np.exp(-np.arange(24) / 2.5)
    felt_c = np.convolve(np.pad(temperature_c, (23, 0), mode="edge"), inertia / inertia.sum(), mode="valid")
    cooling_mw = 44_000 / (1 + np.exp((31.5 - felt_c) / 4.2))
    heating_mw = 1_450 * 2.5 * np.logaddexp(0, (10 - felt_c) / 2.5)
    activity = 1 + 0.07 * _daily(day, peak_hour=15) + 0.07 * (_around_hour(day, 8, 1.5) + _around_hour(day, 20, 2))
    weekend = (day.astype(int) + first_weekday) % 7 >= 5
    everyday_mw = 31_000 * activity * np.where(weekend, 0.94, 1.0)
    return np.asarray((everyday_mw + cooling_mw + heating_mw) * (1 + 0.012 * _red_noise(random, day, memory_hours=6)))


def _wind(site: _WindSite, day: Floats, gusts: Floats, calm: Floats) -> Floats:
    usual = 1 + 0.13 * _yearly(day, site.windiest_day) + site.daily_swing * _daily(day, site.windiest_hour)
    speed_m_s = site.mean_speed_m_s * usual * calm * np.maximum(1 + 0.38 * gusts, 0)
    cut_in_m_s, rated_m_s, share_after_losses = 2.5, 11.0, 0.88
    power_curve = (speed_m_s**3 - cut_in_m_s**3) / (rated_m_s**3 - cut_in_m_s**3)
    return share_after_losses * np.clip(power_curve, 0, 1)


def _solar(site: _SolarSite, day: Floats, cloud: Floats) -> Floats:
    latitude = np.radians(site.latitude_deg)
    declination = np.radians(23.44) * _yearly(day, peak_day=172)
    sun_height = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * _daily(
        day, site.solar_noon_hour
    )
    clear_sky = np.clip(1.35 * sun_height, 0, 1)
    cover = 1 / (1 + np.exp(-2 * (cloud + site.cloudiness - 1.05 - 0.5 * _yearly(day, peak_day=200))))
    return np.asarray(clear_sky * (1 - 0.85 * cover))
