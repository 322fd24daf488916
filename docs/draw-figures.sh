#!/usr/bin/env bash
# Redraws docs/figures. Run it from the top of the checkout, with hughes installed.
set -euo pipefail
hughes simulate scenarios/corridor.yaml
hughes compare scenarios/two-levels.yaml
hughes sweep scenarios/cost-slope.yaml
hughes sweep scenarios/platform.yaml
hughes optimize scenarios/guidance.yaml
python benchmarks/paper.py

cp outputs/corridor/overview.png docs/figures/corridor.png
cp outputs/two-levels/compare.png docs/figures/compare.png
cp outputs/cost-slope/sweep.png docs/figures/cost-slope.png
cp outputs/platform/sweep.png docs/figures/platform-sweep.png
cp outputs/guidance/optimize.png docs/figures/guidance.png
cp outputs/paper/{errors,zoom,front-tracking}.png docs/figures/
