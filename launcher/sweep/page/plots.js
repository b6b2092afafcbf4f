// Plots of means and their confidence intervals. A point is a row of summary.csv.

const seriesColours =
    ['#1f5fa8', '#ee8a1d', '#3f9b3a', '#d1342a', '#9346ad', '#0d8b85', '#a8500f', '#df72b4', '#5b6675', '#a3a52a'];
const seriesShapes = ['circle', 'triangle', 'rect', 'rectRot'];
const distinct = (values) => [...new Set(values)];

/** A number, or a quantity such as 5ms or 10Mbps in its base unit. NaN for anything else. */
function magnitude(value) {
  if (typeof value === 'number') return value;
  const found = /^(\d*\.?\d+(?:e[-+]?\d+)?) ?([nuµmkKMGT]?)(s|bps|B)$/.exec(value);
  const prefixes = {n: 1e-9, u: 1e-6, µ: 1e-6, m: 1e-3, '': 1, k: 1e3, K: 1e3, M: 1e6, G: 1e9, T: 1e12};
  return found ? found[1] * prefixes[found[2]] : NaN;
}

/** Where each value stands: to scale if all are quantities, else evenly and in the order given. */
function horizontalScale(values) {
  const sizes = values.map(magnitude);
  const toScale = values.length > 2 && sizes.every(Number.isFinite) && distinct(sizes).length === sizes.length;
  const logarithmic = toScale && Math.min(...sizes) > 0 && Math.max(...sizes) / Math.min(...sizes) >= 50;
  const places = toScale ? sizes.map((value) => logarithmic ? Math.log10(value) : value) : values.map((_, at) => at);
  const [least, most] = [Math.min(...places), Math.max(...places)];
  const margin = toScale ? (most - least) * 0.05 : 0.5;
  return {
    values,
    places,
    toScale,
    logarithmic,
    joined: sizes.every(Number.isFinite),
    min: least - margin,
    max: most + margin
  };
}

/** Leaves out each tick whose label would touch the one before. */
function spacedTicks(scale, width, longest) {
  const ticks = [];
  let end = -Infinity;
  for (const value of [...scale.places].sort((a, b) => a - b)) {
    const middle = width * (value - scale.min) / (scale.max - scale.min);
    const half = 3.5 * Math.min(longest, String(scale.values[scale.places.indexOf(value)]).length) + 2;
    if (middle - half < end) continue;
    ticks.push({value});
    end = middle + half;
  }
  return ticks;
}

function resultUnit(result, points) {
  const largest = points.reduce((most, point) => Math.max(most, point.mean), 0);
  if (/_s(\.|$)/.test(result) && !result.endsWith('_per_s')) return timeUnit(largest);
  if (result.includes('bytes')) return unitFor(largest || 1, ['B', 'kB', 'MB', 'GB', 'TB', 'PB']);
  return largest < 1e6 ? {name: '', size: 1} : unitFor(largest, ['million', 'billion', 'trillion'], 1e6);
}

const intervalText = (point, unit) =>
    point.sd === null ? '–' : `${rounded(point.ci_low / unit.size, 4)} to ${inUnit(point.ci_high, unit, 4)}`;

const errorBars = {
  id: 'errorBars',
  beforeDatasetsDraw({ctx, data, scales}) {
    ctx.save();
    ctx.lineWidth = 1.5;
    for (const series of data.datasets) {
      ctx.strokeStyle = series.borderColor;
      ctx.beginPath();
      for (const {x, low, high} of series.data.filter((point) => point.high > point.low)) {
        const at = scales.x.getPixelForValue(x);
        const ends = [low, high].map((end) => scales.y.getPixelForValue(end));
        ctx.moveTo(at, ends[0]);
        ctx.lineTo(at, ends[1]);
        for (const end of ends) {
          ctx.moveTo(at - 4, end);
          ctx.lineTo(at + 4, end);
        }
      }
      ctx.stroke();
    }
    ctx.restore();
  },
};

/** `across` is the key on the horizontal axis, if there is one. Each combination of the `others` is a series. */
function addPlot(section, height, result, points, across, others) {
  const valueOf = (point) => across === undefined ? '' : point[across];
  const nameOf = (point) => others.map((key) => `${key}=${point[key]}`).join(', ');
  const scale = horizontalScale(distinct(points.map(valueOf)));
  const unit = resultUnit(result, points);
  const names = distinct(points.map(nameOf));
  const datasets = names.map((name, index) => {
    const aside = scale.toScale ? 0 : (index - (names.length - 1) / 2) * Math.min(0.08, 0.6 / names.length);
    const data =
        points.filter((point) => nameOf(point) === name).map((point) => ({
                                                               x: scale.places[scale.values.indexOf(valueOf(point))] +
                                                                   aside,
                                                               y: point.mean === null ? null : point.mean / unit.size,
                                                               low: (point.ci_low ?? point.mean) / unit.size,
                                                               high: (point.ci_high ?? point.mean) / unit.size,
                                                               point,
                                                             }));
    const colour = seriesColours[index % seriesColours.length];
    return {
      label: name,
      data: data.sort((a, b) => a.x - b.x),
      showLine: scale.joined,
      borderColor: colour,
      backgroundColor: colour,
      borderWidth: 1.5,
      pointRadius: 3.5,
      clip: false,
      pointStyle: seriesShapes[index % seriesShapes.length],
    };
  });
  const drawn = datasets.flatMap((series) => series.data).filter((point) => point.y !== null);
  if (drawn.length === 0) return addEmpty(section, 'No run has this result.');
  if (names.length > 1) {
    section.append(element(
        'ul.legend',
        ...datasets.map(
            (series) => element('li', swatch({shape: series.pointStyle, colour: series.borderColor}), series.label))));
  }
  const lowest = Math.min(...drawn.map((point) => point.low));
  const longest = Math.max(8, Math.floor((section.clientWidth - 70) / 8 / scale.values.length));
  addChart(section, height, {
    type: 'scatter',
    data: {datasets},
    plugins: [errorBars],
    options: {
      layout: {padding: {top: 8}},
      scales: {
        x: axis(`${shortened(across ?? '', 40)}${scale.logarithmic ? ' (logarithmic)' : ''}`, {
          beginAtZero: false,
          min: scale.min,
          max: scale.max,
          afterBuildTicks: (built) => built.ticks = spacedTicks(scale, section.clientWidth - 70, longest),
          ticks:
              {autoSkip: false, callback: (at) => shortened(String(scale.values[scale.places.indexOf(at)]), longest)},
        }),
        y: axis(unit.name, {
          beginAtZero: false,
          // No result is negative, so an interval that dips below zero gets no further step of the axis.
          [lowest < 0 ? 'min' : 'suggestedMin']: lowest,
          suggestedMax: Math.max(...drawn.map((point) => point.high)),
        }),
      },
      plugins: tooltip({
        title: ([{raw, dataset}]) => [across && `${across}=${raw.point[across]}`, dataset.label].filter(Boolean),
        label: ({raw: {point}}) =>
            [`mean ${inUnit(point.mean, unit, 4)}, of ${counted(point.n, 'run')}`,
             `95% interval ${intervalText(point, unit)}`],
      }),
    },
  });
}
