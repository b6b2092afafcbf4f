"""The pages of a report and of a sweep, as headless Chromium draws them."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

MARKUP_NAME = "</script><b>"

# Runs after the page's own script, and writes down what that drew.
PROBE = """<script>
const charts = {};
for (const canvas of document.querySelectorAll('canvas')) {
  const chart = Chart.getChart(canvas);
  const {left, top, width, height} = chart.chartArea;
  const inside = [left + 2, top + 2, width - 4, height - 4].map((length) => length * chart.currentDevicePixelRatio);
  const {data} = canvas.getContext('2d').getImageData(...inside);
  let coloured = 0;
  for (let at = 0; at < data.length; at += 4) coloured += Math.abs(data[at] - data[at + 2]) > 60;
  chart.tooltip.setActiveElements([{datasetIndex: 0, index: 0}], {x: 0, y: 0});
  const tip = [...chart.tooltip.title, ...chart.tooltip.body[0].lines].join(' ');
  const dots = chart.getDatasetMeta(0).data.map(({x, y, options}) => ({x, y, radius: options.radius}));
  chart.tooltip.setActiveElements([], {x: 0, y: 0});
  const names = [];
  chart.ctx.strokeText = function(text, x, y) {
    const box = this.measureText(text);
    names.push({text, left: x - box.actualBoundingBoxLeft, right: x + box.actualBoundingBoxRight,
                top: y - box.actualBoundingBoxAscent, bottom: y + box.actualBoundingBoxDescent});
  };
  chart.draw();
  charts[canvas.closest('section').id] = {
    coloured, tip, dots, names, width: chart.width, labels: chart.data.labels, datasets: chart.data.datasets};
}
const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.innerText);
document.body.textContent = JSON.stringify({
  charts, text: document.body.innerText, failures: texts('.failure'), bold: texts('b'), empty: texts('.empty'),
  consensus: texts('#consensus tr'), fetched: performance.getEntriesByType('resource')});
</script>"""


def drawn(folder, name="report.html", width=1180):
    """What Chromium makes of a page in a folder, moved away from the other files."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not installed")
    page = folder.parent / "probed.html"
    page.write_text((folder / name).read_text().replace("<body>", f'<body style="max-width: {width}px">', 1) + PROBE)
    done = subprocess.run(
        [chromium, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", f"--user-data-dir={folder.parent / 'chromium'}",
         *(["--no-sandbox"] if os.geteuid() == 0 else []), "--window-size=1280,900", "--dump-dom", page.as_uri()],
        capture_output=True, text=True, timeout=120, check=True)
    found = json.loads(html.unescape(re.search(r"<body[^>]*>(.*)</body>", done.stdout, re.DOTALL)[1]))
    assert found["fetched"] == []
    return found


def reported(dsb, scenario, *arguments):
    results = dsb.run(scenario, "--out", "out", *arguments)
    return results, json.loads((dsb.folder / "out/report.json").read_text())
