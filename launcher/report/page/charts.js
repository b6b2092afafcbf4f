// What the charts share.

function setChartDefaults() {
  Object.assign(Chart.defaults, {
    animation: false,
    maintainAspectRatio: false,
    locale: 'en-US',
    color: ink.muted,
    devicePixelRatio: Math.max(2, window.devicePixelRatio),  // Sharp in print, and when saved as an image.
  });
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Chart.defaults.plugins.legend.display = false;
  Chart.defaults.plugins.tooltip.displayColors = false;
}

function axis(title, more = {}) {
  return {
    type: 'linear',
    beginAtZero: true,
    title: {display: true, text: title},
    ...more,
    grid: {color: ink.grid, borderColor: ink.link, tickColor: ink.link, tickLength: 4, ...more.grid},
    ticks: {padding: 4, maxTicksLimit: 8, maxRotation: 0, includeBounds: false, ...more.ticks}
  };
}

const tooltip = (callbacks) => ({tooltip: {callbacks}});

const labelAxis = () =>
    ({stacked: true, grid: {display: false, borderColor: ink.link}, ticks: {autoSkip: false, color: ink.text}});

/** Writes each row's `text` after its bar. */
function barLabels(rows) {
  return {
    id: 'barLabels',
    afterDatasetsDraw(chart) {
      const {ctx} = chart;
      ctx.save();
      Object.assign(ctx, {font: `11.5px ${Chart.defaults.font.family}`, textBaseline: 'middle', fillStyle: ink.muted});
      chart.getDatasetMeta(0).data.forEach(({x, y}, index) => ctx.fillText(rows[index].text, x + 6, y));
      ctx.restore();
    },
  };
}

/** Both ends of a link stay in sight. */
function rowLabel(name, most) {
  const ends = name.split(' → ');
  if (ends.length !== 2 || [...name].length <= most) return shortened(name, most);
  const room = (other) => most - 3 - Math.min([...other].length, (most - 3) >> 1);
  return `${shortened(ends[0], room(ends[1]))} → ${shortened(ends[1], room(ends[0]))}`;
}

/** A row is {name, value, colour, text, detail}. */
function addRanking(section, rows, valueAxis) {
  const longestLabel = Math.min(40, Math.floor(section.clientWidth / 15));
  addChart(section, 60 + 21 * Math.max(rows.length, 3), {
    type: 'bar',
    data: {
      labels: rows.map((row) => rowLabel(row.name, longestLabel)),
      datasets: [{
        data: rows.map((row) => row.value),
        backgroundColor: rows.map((row) => row.colour),
        maxBarThickness: 14,
      }]
    },
    plugins: [barLabels(rows)],
    options: {
      indexAxis: 'y',
      layout: {padding: {right: 64}},
      scales: {x: valueAxis, y: labelAxis()},
      plugins: tooltip({title: ([item]) => rows[item.dataIndex].name, label: (item) => rows[item.dataIndex].detail}),
    },
  });
}
