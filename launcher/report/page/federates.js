// The chart of the federates' time, working and blocked.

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
