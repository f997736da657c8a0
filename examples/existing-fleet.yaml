# Rate a fleet as it stands, the way an operator does: units fail at random, the system is brought to one day
# of lost load in ten years, and credits are given by unit, class and season. The fleet is made up.
#
#   firmcap run examples/existing-fleet.yaml --fleet examples/existing-fleet.csv --data weather/*.csv
#
# `firmcap init` writes synthetic weather that this runs on.

peak_load_mw: 10000

# Outage histories per weather year. Four times the draws halve the standard errors.
outages: {draws: 200, seed: 1}

# Add or remove perfect capacity until the target is met; `adjust: load_scale` scales the load instead.
calibration: {metric: lole_days, target: 0.1}

# This fleet's risk is nearly all in summer, so its winter credits come with wide errors and a warning.
seasons:
  summer: [5, 6, 7, 8, 9, 10]
  winter: [11, 12, 1, 2, 3, 4]

# Beside each class's marginal credit, the load that the class carries as a whole.
average_elcc: true

# The thermal plants are in existing-fleet.csv, and join these. Nothing has an investment_cost, so nothing is built.
resources:
  - {name: Coast wind, type: renewable, resource_class: wind, existing_mw: 1200, profile: wind1}
  - {name: Plains wind, type: renewable, resource_class: wind, existing_mw: 2500, profile: wind3}
  - {name: West solar, type: renewable, resource_class: solar, existing_mw: 2000, profile: solar3}
  - name: Batteries
    type: storage
    resource_class: storage
    existing_mw: 600
    duration_hours: 4
    charge_efficiency: 0.92
    discharge_efficiency: 0.92
