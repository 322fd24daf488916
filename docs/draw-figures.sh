#!/usr/bin/env bash
# Redraws docs/figures. Run it from the top of the checkout, with hughes installed.
set -euo pipefail
hughes simulate scenarios/corridor.yaml
hughes compare scenarios/two-levels.yaml
hughes sweep scenarios/cost-slope.yaml
hughes simulate scenarios/corridor.yaml --set numerics.method=front-tracking --out outputs/tracked
hughes simulate scenarios/platform-stairs.yaml
hughes simulate scenarios/station.yaml
hughes simulate scenarios/tower.yaml
hughes simulate scenarios/hall.yaml
hughes compare scenarios/hall.yaml
hughes simulate scenarios/theatre.yaml
hughes simulate scenarios/tunnel-fire.yaml
hughes sweep scenarios/reaction-time.yaml
hughes sweep scenarios/platform.yaml --set time.target=150 --set numerics.method=front-tracking
hughes assess scenarios/platform.yaml --set time.target=140 --vary exits.left.door_width=0.6:2.6 \
    --set numerics.method=front-tracking
hughes optimize scenarios/guidance.yaml --max-runs 600
awk '/^```/ { is_code = /python/; next } is_code' docs/research.md | (cd outputs && python -)
python benchmarks/paper.py
python benchmarks/validation.py
python benchmarks/exploring.py docs/figures/explore.png

cp outputs/corridor/overview.png docs/figures/corridor.png
cp outputs/tracked/fronts.png docs/figures/
cp outputs/platform-stairs/overview.png docs/figures/platform-stairs.png
cp outputs/station/overview.png docs/figures/station.png
cp outputs/station/areas.png outputs/platform/assess.png docs/figures/
cp outputs/tower/overview.png docs/figures/tower.png
cp outputs/hall/overview.png docs/figures/hall.png
cp outputs/hall/compare.png docs/figures/compare-floor.png
cp outputs/theatre/maps.png outputs/tunnel-fire/smoke.png docs/figures/
cp outputs/reaction-time/sweep.png docs/figures/reaction-time.png
cp outputs/two-levels/compare.png docs/figures/compare.png
cp outputs/cost-slope/sweep.png docs/figures/cost-slope.png
cp outputs/platform/sweep.png docs/figures/platform-sweep.png
cp outputs/guidance/optimize.png docs/figures/guidance.png
cp outputs/faster-is-slower.png docs/figures/
cp outputs/paper/{errors,zoom,front-tracking}.png docs/figures/
