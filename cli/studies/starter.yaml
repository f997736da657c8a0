# A firmcap study: find the least-cost fleet over every weather year at once, then rate each resource.
#
#   firmcap run study.yaml --data weather/*.csv
#
# The files in weather/ are synthetic: firmcap made them up. Put your own in their place, with a timestamp
# column and one column per hourly series. `firmcap import FILES... --dry-run` shows how files are read.

load_series: load_mw   # the column that holds demand
peak_load_mw: 10000    # scale each year's load to this peak; remove the line to take load as it is

market:
  voll: 15000          # value of lost load, $/MWh
  price_cap: 5000      # highest price in a capacity market, $/MWh; used with --out-of-sample

# scc uses all years at once. Compare it with dcc (one year at a time), avgcc (those pooled), evcc (one
# average year) and scc_no_tdf (outage rates that ignore the temperature).
methods: [scc, dcc]

# The credit to report: up (one MW more), down (one MW less) or equilibrium. All three are computed.
credit_rule: up

# Any resource may also have existing_mw (installed already) and max_build_mw. One with no investment_cost
# cannot be built, and is rated as it stands.
resources:
  - name: gas_turbine
    type: thermal
    investment_cost: 104472           # $/MW-year
    variable_cost: 30.5               # $/MWh
    outage_curve: combustion_turbine  # outage rate by temperature, read from the temperature_c column
    forced_outage_rate: 0.028         # the flat rate: for scc_no_tdf, or if you remove the curve

  - name: combined_cycle
    type: thermal
    investment_cost: 113641
    variable_cost: 21.6
    outage_curve: combined_cycle      # others: diesel, hydro, nuclear, steam
    forced_outage_rate: 0.033

  - name: wind
    type: renewable
    investment_cost: 86843
    profile: wind1                    # the column that holds its availability, 0 to 1

  - name: solar
    type: renewable
    investment_cost: 58221
    profile: solar1

  - name: battery
    type: storage
    investment_cost: 87624
    variable_cost: 0.01
    duration_hours: 4
    charge_efficiency: 0.92
    discharge_efficiency: 0.92

# More to ask for; remove the # to turn one on.
# seasons: {summer: [5, 6, 7, 8, 9, 10], winter: [11, 12, 1, 2, 3, 4]}
# leave_one_out: true
# calibration: {metric: lole_days, target: 1}
