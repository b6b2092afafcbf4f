// The plots of traced flows, links and cells, which share one axis of time.

const curveColours = ['#2f6db5', '#e07b1a', '#3f9b3a', '#c2362b', '#8a55b8', '#149c9c', '#8a6a2f', '#d463a9'];

const countUnit = (name) => () => ({name, size: 1, whole: true});
const traceMeasures = {
  window: {
    title: 'Congestion window',
    label: 'Window',
    unit: (bytes) => unitFor(bytes, ['B', 'kB', 'MB', 'GB']),
    of: 'flows'
  },
  queue: {title: 'Queue', label: 'Most waiting', unit: countUnit('packets'), of: 'links', keptIfZero: true},
  rtt: {title: 'Round-trip time', label: 'Smoothed', unit: timeUnit, of: 'flows'},
  goodput: {title: 'Goodput', label: 'Payload delivered', unit: rateUnit, of: 'flows', keptIfZero: true},
  throughput: {title: 'Link throughput', label: 'Sent', unit: rateUnit, of: 'links'},
  drops: {title: 'Drops on links', label: 'So far', unit: countUnit('packets'), of: 'links'},
  marks: {title: 'ECN marks', label: 'So far', unit: countUnit('packets'), of: 'links'},
  airtime: {title: 'Airtime', label: 'On the air', unit: () => ({name: '%', size: 0.01}), of: 'cells', keptIfZero: true},
  collisions: {title: 'Collisions', label: 'So far', unit: countUnit('frames'), of: 'cells'},
};

const extremeOf = (pick, curves, coordinate) => pick(...curves.flatMap(({points}) => points.map((at) => at[coordinate])));

function addTracePlot(section, measure, curves, [begin, end]) {
  const [time, unit] = [timeUnit(end), measure.unit(extremeOf(Math.max, curves, 1) || 1)];
  const drawn = curves.map((curve, place) => ({...curve, shape: 'circle', colour: curveColours[place % curveColours.length]}))
                    .filter(({points}) => points.length > 0);
  section.append(element('ul.legend', ...drawn.map((curve) => element('li', swatch(curve), rowLabel(curve.name, 40)))));
  addChart(section, chartHeight, {
    type: 'line',
    data: {
      datasets: drawn.map(({name, points, colour}) => ({
                            label: name,
                            data: points.map(([seconds, value]) => ({x: seconds / time.size, y: value / unit.size})),
                            pointRadius: points.length < 20 ? 2 : 0,
                            borderWidth: 1.25,
                            borderJoinStyle: 'round',
                            borderColor: colour,
                            backgroundColor: colour,
                          }))
    },
    options: {
      interaction: {mode: 'nearest', intersect: false},
      scales: {
        x: axis(`Simulated time (${time.name})`, {
          beginAtZero: false,
          min: (begin < end / 10 || begin === end ? 0 : begin) / time.size,
          max: end / time.size,
          grid: {drawOnChartArea: false}
        }),
        y: axis(`${measure.label} (${unit.name})`, {grace: '4%', ticks: unit.whole ? {precision: 0} : {}}),
      },
      plugins: tooltip({
        title: ([item]) => `${item.dataset.label} at ${duration(item.raw.x * time.size, 5)}`,
        label: (item) => inUnit(item.raw.y * unit.size, unit, 4),
      }),
    },
  });
}

/** Puts a section for each plot before `next`. A count that stays at zero gets none. */
function drawTraces(next, {traces = []}) {
  const plots = traces.filter(({measure, curves}) => {
    const highest = extremeOf(Math.max, curves, 1);
    return highest > 0 || (highest === 0 && traceMeasures[measure].keptIfZero);
  });
  const span = [Math.min, Math.max].map((pick) => pick(...plots.map(({curves}) => extremeOf(pick, curves, 0))));
  plots.forEach(({measure: name, curves, curves_left_out: leftOut}, place) => {
    const measure = traceMeasures[name];
    const section = element('section', element('h2', measure.title));
    section.id = `trace-${name}`;
    section.classList.toggle('wide', place === 0 && plots.length % 2 === 1);
    next.before(section);
    addTracePlot(section, measure, curves, span);
    if (leftOut > 0) {
      addCaption(section, `The ${curves.length} busiest of ${grouped(curves.length + leftOut)}; trace_${measure.of}.csv has all.`);
    }
  });
}
