// The network, coloured by federate and shaped by engine.

const degreesMargin = {
  x: 46,
  y: 20
};

/** One dataset of broken lines for each look that an edge can have. */
function edgeDatasets({groups, edges}, points, fullRadius) {
  const most = Math.max(1, ...edges.map((edge) => edge.bytes));
  const dense = edges.length > Math.max(500, 2 * groups.length);
  const [thinnest, step] = dense ? [0.3, 0.12] : [0.8, Math.min(groups.length > 150 ? 0.4 : 0.65, fullRadius / 8)];
  const datasets = new Map();
  for (const {ends: [first, second], bytes, radio} of edges) {
    const crosses = groups[first].federate !== groups[second].federate;
    const look = {
      borderWidth: thinnest + Math.round(4 * Math.sqrt(bytes / most)) * step,
      borderColor: crosses ? ink.text :
          radio            ? ink.muted :
                             ink.link,
      borderDash: radio ? [2, 3] : [],
    };
    const key = JSON.stringify(look);
    if (!datasets.has(key))
      datasets.set(key, {...look, data: [], showLine: true, pointRadius: 0, pointHitRadius: 0, order: crosses ? 2 : 3});
    const [from, to] = [points[first], points[second]];
    // A straight link within a tier would seem to join all that stands between its ends.
    const inTier = groups[first].tier !== undefined && from.y === to.y;
    const bend = inTier ? [{x: (from.x + to.x) / 2, y: from.y - 22}] : [];
    datasets.get(key).data.push(from, ...bend, to, {x: NaN, y: NaN});
  }
  return [...datasets.values()];
}

/** The radius of the largest group. It leaves much of a short link in sight. */
function fullRadius({groups, edges}, {points, largestRadius = 10}) {
  const wanted = (groups.some((group) => group.nodes > 1) ? 90 : 55) / Math.sqrt(groups.length);
  const shortLink = quantile(edges.map(({ends}) => distance(points[ends[0]], points[ends[1]])), 0.25) ?? Infinity;
  return Math.max(1, Math.min(largestRadius, Math.max(3.5, wanted), shortLink / 3.5));
}

function groupRadii(groups, {points, rows}, full) {
  const largest = Math.max(...groups.map((group) => group.nodes));
  const radii = groups.map((group) => full * (0.4 + 0.6 * Math.sqrt(group.nodes / largest)));
  for (const row of rows ?? []) {
    const room = row.length > 1 ? 0.42 * (points[row[1]].x - points[row[0]].x) : full;
    for (const index of row) radii[index] = Math.max(1, Math.min(room, full));
  }
  return radii;
}

function groupDatasets({groups, layout}, points, radii, federates) {
  const styles = groups.map((group) => federates[group.federate]);
  const shapeRadii = radii.map((radius, index) => radius * (styles[index].shape === 'circle' ? 1 : 1.25));
  const colours = styles.map((style) => style.colour);
  const isGuessed = (index) => hasCoordinates(layout) && !groups[index].at;
  return [
    {
      data: points,
      pointRadius: shapeRadii,
      pointHoverRadius: shapeRadii,
      pointHitRadius: 3,
      pointStyle: styles.map((style) => style.shape),
      backgroundColor: colours.map((colour, index) => (isGuessed(index) ? '#fff' : colour)),
      borderColor: colours.map((colour, index) => (isGuessed(index) || radii[index] < 3 ? colour : '#fff')),
      borderWidth: radii.map((radius, index) => (isGuessed(index) || radius >= 3 ? 1 : 0.1)),
    },
    {
      data: points,
      pointRadius: groups.map((group, index) => (group.drops > 0 ? shapeRadii[index] + 2.5 : 0)),
      pointHoverRadius: 0,
      backgroundColor: 'transparent',
      borderColor: ink.alarm,
      borderWidth: 1.2,
      order: 1,
    }
  ];
}

const hasCoordinates = (layout) => layout === 'globe' || layout === 'plane';
const groupName = ({name, nodes}) => (nodes > 1 ? `${name} and ${grouped(nodes - 1)} more` : name);

/** In a tier, a group is a row of like nodes, so its name says how many more there are. */
function groupLabel({groups, layout}, index) {
  const {name, nodes} = groups[index];
  return {index, text: shortened(name, 20) + (layout === 'tiers' && nodes > 1 ? ` +${grouped(nodes - 1)}` : '')};
}

/** The groups to name, those with the most links first. A crowded tier has only its ends named. */
function groupsToName(map, {points, rows}) {
  if (rows) {
    const hasRoom = (row) =>
        row.length < 3 || points[row[1]].x - points[row[0]].x > 7.5 * groupLabel(map, row.at(-1)).text.length + 4;
    return rows.flatMap((row) => (hasRoom(row) ? row : [row[0], row.at(-1)]));
  }
  if (map.groups.length > 45 && map.layout !== 'globe') return [];
  const neighbours = neighboursOf(map);
  return [...map.groups.keys()].sort((a, b) => neighbours[b].length - neighbours[a].length);
}

/** Chart.js draws the meridians and parallels, as the grid of axes that count pixels. */
function pixelAxis(axis, length, graticule) {
  const range = {min: 0, max: length, reverse: axis === 'y'};
  if (!graticule) return {...range, display: false};
  const lines = graticule.filter((line) => line.axis === axis);
  return {
    ...range,
    afterBuildTicks: (built) => built.ticks = lines.map(({at}) => ({value: at})),
    grid: {color: ink.grid, drawBorder: false, drawTicks: false},
    ticks: {autoSkip: false, maxRotation: 0, font: {size: 10.5}, callback: (_, index) => lines[index].text},
    afterFit: (fitted) => Object.assign(
        fitted, {paddingLeft: 0, paddingRight: 0, paddingTop: 0, paddingBottom: 0},
        axis === 'x' ? {height: degreesMargin.y} : {width: degreesMargin.x}),
  };
}

function addMapChart(section, map, place, federates) {
  const margin = map.layout === 'globe' ? degreesMargin : {x: 0, y: 0};
  const width = Math.max(section.clientWidth - margin.x, 120);
  const frame = place(width);
  const {points, height, graticule} = frame;
  const full = fullRadius(map, frame);
  const label = ({dataIndex}) => {
    const group = map.groups[dataIndex];
    return `${groupName(group)}, in ${federates[group.federate].name}; ${grouped(group.drops)} dropped`;
  };
  return addChart(section, height + margin.y, {
    type: 'scatter',
    data: {
      datasets: [
        ...groupDatasets(map, points, groupRadii(map.groups, frame, full), federates),
        ...edgeDatasets(map, points, full)
      ]
    },
    plugins: [pointLabels(groupsToName(map, frame).map((index) => groupLabel(map, index)), map.edges)],
    options: {
      clip: false,
      layout: {autoPadding: false},
      scales: {x: pixelAxis('x', width, graticule), y: pixelAxis('y', height, graticule)},
      interaction: {mode: 'point'},
      plugins: {tooltip: {filter: (item) => item.datasetIndex === 0, callbacks: {label}}},
    },
  });
}

function captionMap(section, {layout, groups, edges, edges_left_out: leftOut}) {
  const nodes = sum(groups.map((group) => group.nodes));
  addCaption(
      section, hasCoordinates(layout) && 'Nodes stand at their coordinates.',
      hasCoordinates(layout) && groups.some((group) => !group.at) &&
          'Hollow ones have none, and stand near their neighbours.',
      layout === 'tiers' && 'Hosts are at the bottom, with each tier of switches above.',
      nodes > groups.length &&
          `${grouped(nodes)} nodes are drawn as ${counted(groups.length, 'group')}${
              layout === 'tiers' ? '' : ', sized by their nodes'}.`,
      edges.some((edge) => edge.bytes > 0) && 'Wider links carried more bytes.',
      edges.some(({ends}) => groups[ends[0]].federate !== groups[ends[1]].federate) &&
          'Black links cross between federates.',
      edges.some((edge) => edge.radio) &&
          'Dotted lines join stations to their access point, or to the first of an ad hoc cell.',
      groups.some((group) => group.drops > 0) && 'A red ring marks where packets were dropped.',
      leftOut > 0 && `The ${grouped(leftOut)} quietest links are left out.`);
}

function drawMap(section, {map}, federates) {
  const mostInLegend = 24;
  const entries =
      federates.slice(0, mostInLegend)
          .map(
              (federate) => element(
                  'li', swatch(federate), federate.name,
                  element(
                      'span.detail', ` ${federate.name.startsWith(federate.engine) ? '' : `${federate.engine}, `}`,
                      counted(federate.nodes, 'node'))));
  if (federates.length > mostInLegend)
    entries.push(element('li.detail', `and ${federates.length - mostInLegend} more`));
  section.querySelector('.legend').append(...entries);
  if (map.groups.length === 0) return addEmpty(section, 'This federation has no nodes.');

  const place = layouts[map.layout ?? 'links'](map);
  let chart = addMapChart(section, map, place, federates);
  captionMap(section, map);

  // Sizes and names are chosen for one width, so another width needs a new chart.
  let width = section.clientWidth;
  new ResizeObserver(() => {
    if (section.clientWidth === width) return;
    width = section.clientWidth;
    const oldFrame = chart.canvas.parentNode;
    chart.destroy();
    chart = addMapChart(section, map, place, federates);
    oldFrame.replaceWith(chart.canvas.parentNode);
  }).observe(section);
}
