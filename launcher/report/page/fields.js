// Each field to scale, with its radios coloured by federate.

const asPoint = ([x, y]) => ({x, y});

/** Axes in metres that fill the frame, with a metre as long across as it is up. */
function fieldScales(points, width, height) {
  const [across, up] = ['x', 'y'].map((axis) => {
    const low = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
    const high = points.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
    return {middle: (low + high) / 2, extent: Math.max(high - low, 10)};
  });
  const pad = 44;
  const [left, below] = [64, 40];
  const room = Math.max(width - left, 100);
  const perPixel = Math.max(across.extent / (room - pad), up.extent / (height - below - pad));
  const used = Math.min(height - below, Math.max(up.extent / perPixel + pad, 90));
  const scale = (middle, pixels, text, afterFit) => ({
    min: middle - perPixel * pixels / 2,
    max: middle + perPixel * pixels / 2,
    title: {display: true, text, padding: 0},
    ticks: {includeBounds: false, maxRotation: 0, maxTicksLimit: Math.max(3, Math.round(pixels / 70))},
    grid: {color: ink.grid},
    afterFit,
  });
  return {
    height: used + below,
    scales: {
      x: scale(across.middle, room, 'x, m', (axis) => Object.assign(axis, {height: below, paddingRight: 0})),
      y: scale(up.middle, used, 'y, m', (axis) => Object.assign(axis, {width: left, paddingTop: 0})),
    },
  };
}

/** A circle of the radios' range, around the one nearest to the middle. */
function rangeCircle(points, metres, {x, y}) {
  const off = (point) => Math.hypot(point.x - (x.min + x.max) / 2, point.y - (y.min + y.max) / 2);
  const centre = points.reduce((best, point) => (off(point) < off(best) ? point : best));
  const data = Array.from({length: 73}, (_, step) => ({
                                          x: centre.x + metres * Math.cos(step * Math.PI / 36),
                                          y: centre.y + metres * Math.sin(step * Math.PI / 36),
                                        }));
  const look = {borderColor: ink.data, borderWidth: 1.2, borderDash: [4, 4], clip: 0};
  return {...look, data, showLine: true, pointRadius: 0, pointHitRadius: 0, order: -1};
}

function drawField(section, {cells, time_s: time, range_m: range, radios, radios_left_out: leftOut}, federates) {
  const points = radios.map((radio) => asPoint(radio.at));
  const trails = radios.flatMap((radio) => (radio.trail ? [...radio.trail, radio.at, [NaN, NaN]] : [])).map(asPoint);
  const {height, scales} =
      fieldScales([...points, ...trails.filter((point) => !Number.isNaN(point.x))], section.clientWidth, 480);
  const radius = Math.max(1.2, Math.min(5, 60 / Math.sqrt(radios.length)));
  const dots = {
    data: points,
    pointRadius: radios.map((radio) => (radio.gateway ? Math.max(6, radius + 2) : radius)),
    pointStyle: radios.map((radio) => (radio.gateway ? 'rect' : 'circle')),
    backgroundColor: radios.map((radio) => federates[radio.federate].colour),
    borderColor: ink.text,
    borderWidth: radios.map((radio) => (radio.gateway ? 1.5 : 0)),
  };
  const lines = {
    data: trails,
    showLine: true,
    pointRadius: 0,
    pointHitRadius: 0,
    borderColor: ink.link,
    borderWidth: 0.8,
    order: 2
  };
  addChart(section, height, {
    type: 'scatter',
    data: {datasets: [dots, lines, rangeCircle(points, range, scales)]},
    plugins: radios.length <= 24 ? [pointLabels(radios.map(({name}, index) => ({index, text: shortened(name, 20)})))] :
                                   [],
    options: {
      layout: {autoPadding: false},
      scales,
      interaction: {mode: 'point'},
      plugins: {
        tooltip: {
          filter: (item) => item.datasetIndex === 0,
          callbacks: {
            label({dataIndex}) {
              const {name, federate, at: [x, y]} = radios[dataIndex];
              return `${name}, in ${federates[federate].name}, at (${x}, ${y})`;
            }
          },
        }
      },
    },
  });
  addCaption(
      section,
      `${cells.length > 1 ? 'Cells' : 'Cell'} ${shortened(cells.join(', '), 80)}: ` +
          `${counted(radios.length, 'radio')} at ${duration(time)}.`,
      `The circle is the range of one, ${rounded(range)} m.`,
      trails.length > 0 && 'Grey lines show where they came from.',
      radios.some((radio) => radio.gateway) && 'Squares are gateways and access points.',
      leftOut > 0 && `${counted(leftOut, 'more radio')} are left out.`);
}

function drawFields(section, {fields = []}, federates) {
  section.hidden = fields.length === 0;
  for (const field of fields) drawField(section, field, federates);
}
