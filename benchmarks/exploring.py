"""How soon the explorer's picture follows a change, in a real browser.

python benchmarks/exploring.py [SCREENSHOT.png]        (needs chromium)
"""

import statistics
import sys

from measuring import ROOT, SCENARIOS, print_machine, report
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(ROOT / "tests"))
from browsing import QUIET, Visit, exploring, find_chromium

# From the change in the page until the frame after the one that paints the answer. The scenarios'
# text comes after the pictures, and unlike the times it differs after every change.
_TIMED = """async ([name, change]) => {
    const named = (name) => Bokeh.documents[0].get_model_by_name(name)
    const frame = () => new Promise(requestAnimationFrame)
    const answered = new Promise((done, fail) => {
        named("scenarios").properties.data.change.connect(done)
        setTimeout(() => fail("no answer"), 10000)
    })
    const start = performance.now()
    named(name).setv(change)
    await answered
    await frame()
    await frame()
    return performance.now() - start
}"""

if __name__ == "__main__":
    print_machine()
    changes = {
        "points": [
            {"data": {"t": [0, 10], "x": [37 + n / 3, 45], "curve": [0, 0]}} for n in range(25)
        ],
        "crowd.1.people": [{"value": 100 + 4 * n} for n in range(25)],
    }
    with sync_playwright() as driver, exploring(SCENARIOS / "corridor.yaml") as (address, _):
        page = Visit(
            driver.chromium.launch(executable_path=find_chromium(), args=QUIET), address
        ).page
        if sys.argv[1:]:
            page.screenshot(path=sys.argv[1])
        for name, values in changes.items():
            times = []
            for change in values:
                times.append(page.evaluate(_TIMED, [name, change]))
                page.wait_for_timeout(200)
            what = f"ms after a change of {name}: the median (the worst is {max(times):.0f})"
            report(what, statistics.median(times), at_most=200)
