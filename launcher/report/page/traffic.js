// The charts of throughput, completion times, busy links and drops.

const chartHeight = 250;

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
  addCaption(
      section, `All flows together, in steps of ${duration(width)}. The peak is ${rate(peak)}.`,
      'Bytes count when the application gets them, so one step can exceed a link’s rate.');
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

function channelRow(channel, federates) {
  return {
    name: channel.name,
    colour: federates[channel.federate].colour,
    detail: `${counted(channel.hops, 'hop')}, ${size(channel.bytes)}, on ${rate(channel.rate_bps)}`
  };
}

function drawBusiest(section, {channels}, federates) {
  if (channels.busiest.length === 0) return addEmpty(section, 'No packet hop was reported.');
  addRanking(
      section,
      channels.busiest.map(
          (channel) => ({
            ...channelRow(channel, federates),
            value: 100 * channel.utilisation,
            text: percent(channel.utilisation)
          })),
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
