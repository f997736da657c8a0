# The study of Liu, Wang, Botterud and Anjos, "Stochastic Capacity Accreditation", with the paper's costs.
# `firmcap demo` runs it on synthetic weather. It needs in-sample and out-of-sample years.

peak_load_mw: 10000
market: {voll: 15000, price_cap: 5000}
methods: [scc, scc_no_tdf, dcc, avgcc, evcc]
assessment: {credit_rules: [up, equilibrium]}

resources:
  - name: ngct
    type: thermal
    investment_cost: 104472
    variable_cost: 30.5
    forced_outage_rate: 0.028
    outage_curve: combustion_turbine
  - name: ngcc
    type: thermal
    investment_cost: 113641
    variable_cost: 21.6
    forced_outage_rate: 0.033
    outage_curve: combined_cycle
  - name: nuclear
    type: thermal
    investment_cost: 399322
    variable_cost: 10.5
    forced_outage_rate: 0.016
    outage_curve: nuclear
  - {name: wind1, type: renewable, investment_cost: 86843, profile: wind1}
  - {name: wind2, type: renewable, investment_cost: 86843, profile: wind2}
  - {name: wind3, type: renewable, investment_cost: 86843, profile: wind3}
  - {name: solar1, type: renewable, investment_cost: 58221, profile: solar1}
  - {name: solar2, type: renewable, investment_cost: 58221, profile: solar2}
  - {name: solar3, type: renewable, investment_cost: 58221, profile: solar3}
  - name: storage
    type: storage
    investment_cost: 87624
    variable_cost: 0.01
    duration_hours: 4
    charge_efficiency: 0.92
    discharge_efficiency: 0.92
