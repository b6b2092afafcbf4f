// The charts of traffic and of the federates' time.

const chartHeight = 250;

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

/** Joins bins, so that the curve shows the trend and not single packets. The last step takes what is left over. */
function throughputSteps({bin_s: binWidth, bytes}, runEnd) {
  const joined = Math.ceil(bytes.length / 128);
  const count = Math.max(1, Math.floor((bytes.length - 1) / joined));
  const steps = Array.from({length: count}, (_, step) => {
    const [first, past] = [step * joined, step + 1 < count ? (step + 1) * joined : bytes.length];
    const start = first * binWidth;
    const end = Math.min(past * binWidth, runEnd > (past - 1) * binWidth ? runEnd : Infinity);
    return {start, end, bps: (8 * sum(bytes.slice(first, past))) / (end - start)};
  });
  return {steps, width: joined * binWidth};
}

function drawThroughput(section, {throughput, results}) {
  if (sum(throughput.bytes) === 0) return addEmpty(section, 'No payload was delivered.');
  const {steps, width} = throughputSteps(throughput, results.end_time_s);
  const end = Math.max(results.end_time_s, steps.at(-1).end);
  const peak = Math.max(...steps.map((step) => step.bps));
  const [time, speed] = [timeUnit(end), rateUnit(peak)];
  const point = (seconds, bps) => ({x: seconds / time.size, y: bps / speed.size});
  addChart(section, chartHeight, {
    type: 'line',
    data: {
      datasets: [{
        data: [...steps.map((step) => point(step.start, step.bps)), point(steps.at(-1).end, 0)],
        stepped: true,
        fill: true,
        pointRadius: 0,
        borderWidth: 1.5,
        borderColor: ink.data,
        backgroundColor: `${ink.data}22`,
      }]
    },
    options: {
      interaction: {mode: 'nearest', axis: 'x', intersect: false},
      scales: {
        x: axis(`Simulated time (${time.name})`, {max: end / time.size, grid: {drawOnChartArea: false}}),
        y: axis(`Payload delivered (${speed.name})`)
      },
      plugins: tooltip({
        title: ([item]) => duration(item.raw.x * time.size),
        label: (item) => rate(item.raw.y * speed.size),
      }),
    },
  });
  addCaption(section, `All flows together, in steps of ${duration(width)}. The peak is ${rate(peak)}.`);
}

function drawCompletion(section, {completion, results}) {
  if (!completion) return addEmpty(section, 'No flow completed.');
  const {bounds_s: bounds, counts, logarithmic, percentiles_s: percentiles} = completion;
  const time = timeUnit(bounds.at(-1));
  const isRound = (value) => (bounds.at(-1) > 1e3 * bounds[0] ? /^1.0e/ : /^[125].0e/).test(value.toExponential(1));
  const logAxis = {
    type: 'logarithmic',
    ticks: {autoSkip: false, callback: (value) => (isRound(value) ? rounded(value) : null)}
  };
  addChart(section, chartHeight, {
    type: 'line',
    data: {
      datasets: [
        {
          yAxisID: 'share',
          pointRadius: 0,
          borderWidth: 1.5,
          stepped: true,
          borderColor: ink.text,
          backgroundColor: ink.text,
          data: percentiles.map((seconds, share) => ({x: seconds / time.size, y: share})),
        },
        {
          stepped: true,
          fill: true,
          pointRadius: 0,
          borderWidth: 0,
          backgroundColor: `${ink.data}99`,
          data: bounds.map((seconds, bin) => ({x: seconds / time.size, y: counts[bin] ?? 0})),
        }
      ]
    },
    options: {
      interaction: {mode: 'nearest', axis: 'x', intersect: false},
      scales: {
        x: axis(`Completion time (${time.name})`, {
          beginAtZero: false,
          min: bounds[0] / time.size,
          max: bounds.at(-1) / time.size,
          grid: {drawOnChartArea: false},
          ...(logarithmic && logAxis)
        }),
        y: axis('Flows (bars)', {ticks: {precision: 0}}),
        share: axis('Completed by then (line)', {
          position: 'right',
          max: 100,
          grid: {drawOnChartArea: false},
          ticks: {stepSize: 25, callback: (share) => `${share}%`}
        }),
      },
      plugins: tooltip({
        title: ([item]) => duration(item.raw.x * time.size, 4),
        label: ({datasetIndex, raw}) => (datasetIndex === 0 ? `${raw.y}% completed` : counted(raw.y, 'flow')),
      }),
    },
  });
  const beyond = results.flows.completed - sum(counts);
  const unfinished = results.flows.total - results.flows.completed;
  addCaption(
      section,
      `Median ${duration(percentiles[50])}, 99th percentile ${duration(percentiles[99])}, slowest ${
          duration(percentiles[100])}.`,
      beyond > 0 && `Beyond the axis: ${counted(beyond, 'flow')}.`,
      unfinished > 0 && `Not counted: ${counted(unfinished, 'unfinished flow')}.`);
}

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

/** A row is {name, value, colour, text, detail}. */
function addRanking(section, rows, valueAxis) {
  addChart(section, 60 + 21 * Math.max(rows.length, 3), {
    type: 'bar',
    data: {
      labels: rows.map((row) => shortened(row.name, 34)),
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

function channelRow(channel, federates) {
  return {
    name: channel.name,
    colour: federates[channel.federate].colour,
    detail: `${counted(channel.hops, 'hop')}, ${size(channel.bytes)}, on ${rate(channel.rate_bps)}`
  };
}

function drawBusiest(section, {channels}, federates) {
  if (channels.busiest.length === 0) return addEmpty(section, 'No link carried a packet.');
  addRanking(
      section,
      channels.busiest.map(
          (channel) =>
              ({...channelRow(channel, federates), value: 100 * channel.utilisation, text: size(channel.bytes)})),
      axis('Utilisation over the run (%)'));
  addCaption(section, 'IP bytes sent, as a share of what the rate allows. Colours are the senders’ federates.');
}

function drawDrops(section, {channels, results}, federates) {
  const {dropped, created} = results.packets;
  if (dropped === 0) return addEmpty(section, 'No packet was dropped.');
  const elsewhere = channels.drops - sum(channels.dropping.map((channel) => channel.drops));
  const rows = channels.dropping.map((channel) => ({...channelRow(channel, federates), value: channel.drops}));
  if (dropped > channels.drops) {
    rows.push({
      name: 'inside nodes',
      value: dropped - channels.drops,
      colour: ink.link,
      detail: 'No route, an expired TTL, a closed port, or an outside simulator'
    });
  }
  addRanking(
      section, rows.map((row) => ({...row, text: large(row.value)})),
      axis('Packets dropped', {ticks: {precision: 0, maxTicksLimit: 6}}));
  addCaption(
      section,
      `${large(dropped)} of ${large(created)} packets were dropped` +
          `${elsewhere > 0 ? `, ${large(elsewhere)} of them on links and cells not shown` : ''}.`);
}

/** Diagonal stripes, which tell waiting for a federate from that federate's work. */
function hatched(colour) {
  const tile = Object.assign(element('canvas'), {width: 6, height: 6}).getContext('2d');
  Object.assign(tile, {fillStyle: `${colour}26`, strokeStyle: colour, lineWidth: 0.9});
  tile.fillRect(0, 0, 6, 6);
  tile.stroke(new Path2D('M-1 7L7 -1M-1 1L1 -1M5 7L7 5'));
  return tile.createPattern(tile.canvas, 'repeat');
}

/** A federate's wall time in parts, each {seconds, fill, text}. */
function timeParts(federate, federates) {
  const waits = federate.blocked_on.map(
      ({federate: peer, seconds}) =>
          ({seconds, fill: hatched(federates[peer].colour), text: `blocked on ${federates[peer].name}`}));
  const rest = Math.max(0, federate.blocked_s - sum(waits.map((wait) => wait.seconds)));
  return [
    {seconds: federate.working_s, fill: federate.colour, text: 'working'}, ...waits,
    {seconds: rest, fill: hatched(ink.link), text: 'blocked on others'}
  ];
}

function drawFederateTimes(section, {hint}, federates) {
  const mostShown = 32;
  if (hint) section.append(element('p.notice', `${hint[0].toUpperCase()}${hint.slice(1)}.`));
  const shown = federates.length <= mostShown ?
      federates :
      [...federates].sort((a, b) => b.working_s - a.working_s).slice(0, mostShown);
  const parts = shown.map((federate) => timeParts(federate, federates));
  const time = timeUnit(Math.max(...shown.map((federate) => federate.working_s + federate.blocked_s)));
  const datasets = Array.from(
      {length: Math.max(...parts.map((row) => row.length))},
      (_, place) => ({
        data: parts.map((row) => (row[place]?.seconds ?? 0) / time.size),
        backgroundColor: parts.map((row) => row[place]?.fill ?? ink.link),
        maxBarThickness: 20,
      }));
  addChart(section, 60 + (shown.length > 8 ? 18 : 30) * shown.length, {
    type: 'bar',
    data: {labels: shown.map((federate) => shortened(federate.name, 30)), datasets},
    options: {
      indexAxis: 'y',
      scales: {x: axis(`Wall time (${time.name})`, {stacked: true, ticks: {maxTicksLimit: 14}}), y: labelAxis()},
      plugins: tooltip({
        label: (item) => `${duration(item.raw * time.size)} ${parts[item.dataIndex][item.datasetIndex]?.text}`,
      }),
    },
  });
  addCaption(
      section, 'Solid is working. Striped is blocked, in the colour of the federate waited for.',
      shown.length < federates.length && `These are the ${mostShown} that worked longest.`);
}
